"""Looking at a key that flickers with a code: each of its flashes evokes a small wave at the back of the head."""

import math

import numpy as np

from lslsuite.markers import BIT_RATE, CODE_KEYS, FLASH, cancels_trial, ends_trial, gold_codes, parse_event
from lslsuite.simulation import Behaviour, Body, Stretch
from lslsuite.spelling import SpellingLog, capitals, split_keys, wanted_key

WAVES = ((-5.0, 0.075, 0.008), (8.0, 0.1, 0.01), (-4.0, 0.135, 0.015))
"""The N75, P100 and N135: microvolts at strength 1, latency and width in seconds."""

_OVER_SECONDS = 0.3


class CodeWatching(Behaviour):
    """The participant looks at the key that it wants, and away where it wants none. Its screen drops no frame."""

    def __init__(self, body: Body) -> None:
        super().__init__(body)
        self._log = SpellingLog()
        self._field = body.traits.strength * body.under(["Oz"])[0]
        self._code: tuple[int, ...] = ()
        self._began, self._ended = 0.0, -math.inf

    def see(self, marker: str, time: float) -> bool:
        self._log.take(marker)
        word, fields = parse_event(marker)
        if ends_trial(marker) or cancels_trial(marker):
            self._ended = min(self._ended, time)
        if word != FLASH or CODE_KEYS not in fields:
            return False
        codes = dict(zip(split_keys(fields[CODE_KEYS]), gold_codes(), strict=False))
        self._code = codes.get(wanted_key(self._log, capitals(self.body.traits.says)) or "", ())
        self._began, self._ended = time, math.inf
        return bool(self._code)

    def act(self, stretch: Stretch) -> None:
        if not (self._code and len(stretch.times)):
            return
        times, code = stretch.times - self._began, self._code
        first = max(0, int((times[0] - _OVER_SECONDS) * BIT_RATE))
        last = math.ceil(min(times[-1], self._ended - self._began) * BIT_RATE)
        rises = [bit for bit in range(first, last) if code[bit % len(code)] and not (bit and code[bit % len(code) - 1])]
        since = times[:, np.newaxis] - np.array(rises) / BIT_RATE
        for size, latency, width in WAVES:
            waves = np.exp(-0.5 * np.minimum(((since - latency) / width) ** 2, 100))
            stretch.eeg += size * np.outer(waves.sum(axis=1), self._field)
