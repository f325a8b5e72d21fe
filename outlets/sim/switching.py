"""Working a switch: closing the eyes or blinking on cue, and for the wanted key of a scanning speller."""

import math

import numpy as np

from lslsuite.markers import BLINK, EYES, parse_event
from lslsuite.simulation import Behaviour, Body, Episodes, Stretch
from lslsuite.spelling import SCAN, SpellingLog, capitals, split_keys, wanted_key
from outlets.sim.eyelids import BLINK_SECONDS, blink

DELAY_SECONDS, DELAY_SPREAD, QUICKEST = 0.35, 0.07, 0.2
ALPHA_HZ, ALPHA_RAMP_SECONDS, CLOSED_FOR_A_CLICK = 9.5, 0.3, 1.2
PATIENCE_SECONDS = 120.0
"""How long the eyes stay closed where no marker opens them."""
VOLUNTARY, STRONG = 2.5, 4.0
"""Heights of blinks, as multiples of a spontaneous one."""
DOUBLE_SECONDS, PAUSE_SECONDS, TIMING_SPREAD = 0.45, 1.35, 0.12
"""Between the starts of blinks. In two pairs, each varies by this share."""


class Switching(Behaviour):
    """The participant knows only what the markers say is on the screen, errs by missing a turn, and mends errors."""

    def __init__(self, body: Body) -> None:
        super().__init__(body)
        self._dice = body.dice("switching")
        self._closed = Episodes(1, ALPHA_RAMP_SECONDS)
        self._patterning = Episodes(1, BLINK_SECONDS)
        self._resting = False
        self._blinks: list[tuple[float, float]] = []
        self._log = SpellingLog()
        self._field = body.traits.alpha * body.under(["O1", "O2"])

    def see(self, marker: str, time: float) -> bool:
        self._log.take(marker)
        word, fields = parse_event(marker)
        if word == EYES and fields.get("state") == "closed":
            self._closed.begin(time + self._delay(), PATIENCE_SECONDS)
            self._resting = True
            return True
        if self._resting:
            self._closed.end(time + self._delay())
            self._resting = False
        cued = word == BLINK and "kind" in fields
        if not (cued or (word == SCAN and self._wants(fields.get("stage"), split_keys(fields.get("keys", ""))))):
            return False
        if self._dice.random() >= self.body.traits.misses:
            way = {"blink": "single", "double-blink": "double"}.get(self.body.traits.switch, self.body.traits.switch)
            self._answer(fields["kind"] if cued else way, time + self._delay())
        return True

    def act(self, stretch: Stretch) -> None:
        times = stretch.times
        stretch.blinking *= 1 - self._patterning.effort(times)[:, 0]
        for start, height in self._blinks:
            stretch.eyelids += height * blink(times, start)
        if (closed := self._closed.effort(times)).any():
            # The two hemispheres wax and wane a little, and are out of step, so that O1-O2 does not cancel.
            turns = 2 * math.pi * times[:, np.newaxis]
            waves = (1 + 0.2 * np.sin(turns * (0.37, 0.53))) * np.sin(turns * ALPHA_HZ + (0, math.pi / 2))
            stretch.eeg += (closed * waves) @ self._field

    def _wants(self, stage: str | None, keys: tuple[str, ...]) -> bool:
        """``back`` lists the keys of the row that it leaves."""
        wanted = wanted_key(self._log, capitals(self.body.traits.says))
        return stage == "confirm" or (wanted is not None and (wanted in keys) != (stage == "back"))

    def _answer(self, way: str, time: float) -> None:
        if way == "alpha":
            self._closed.begin(time, CLOSED_FOR_A_CLICK)
            return
        self._blinks = [(start, height) for start, height in self._blinks if start + BLINK_SECONDS > time - 2]
        height = (STRONG if way == "strong" else VOLUNTARY) * self._dice.uniform(0.9, 1.1)
        starts = [time, time + DOUBLE_SECONDS] if way == "double" else [time]
        if way == "two-pairs":
            gaps = np.array([0, DOUBLE_SECONDS, PAUSE_SECONDS, DOUBLE_SECONDS]) * self._dice.normal(1, TIMING_SPREAD, 4)
            starts = (time + np.cumsum(gaps)).tolist()
            # Whoever attends to their eyelids does not blink unawares.
            self._patterning.begin(time, starts[-1] - time)
        self._blinks += [(start, height) for start in starts]

    def _delay(self) -> float:
        return max(QUICKEST, float(self._dice.normal(DELAY_SECONDS, DELAY_SPREAD)))
