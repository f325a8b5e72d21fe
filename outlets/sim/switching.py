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
DOUBLE_SECONDS = 0.45


class Switching(Behaviour):
    """The participant knows only what the markers say is on the screen, errs by missing a turn, and mends errors."""

    def __init__(self, body: Body) -> None:
        super().__init__(body)
        self._dice = body.dice("switching")
        self._closed = Episodes(1, ALPHA_RAMP_SECONDS)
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
            way = {"blink": "single", "double-blink": "double"}.get(self.body.traits.switch, "alpha")
            self._answer(fields["kind"] if cued else way, time + self._delay())
        return True

    def act(self, stretch: Stretch) -> None:
        times = stretch.times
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
        self._blinks += [(time + DOUBLE_SECONDS * number, height) for number in range(1 + (way == "double"))]

    def _delay(self) -> float:
        return max(QUICKEST, float(self._dice.normal(DELAY_SECONDS, DELAY_SPREAD)))
