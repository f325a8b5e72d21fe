"""Measuring blinks, movement and muscle against the signal's own recent past, which needs no labelled trials."""

from collections import deque

import numpy as np

from lslsuite.arrays import Floats
from lslsuite.dsp.conditioning import Conditioner
from lslsuite.dsp.filters import band_pass
from lslsuite.dsp.windows import SlidingWindows

SLOW_BAND, FAST_BAND = (1.0, 5.0), (30.0, 45.0)
"""Eyes and movement lie below the rhythms that we decode, and muscle between them and the mains."""

STEP_SECONDS = 0.1
_STEPS_A_LEVEL = 3
_STEPS_A_BASELINE = 10
_MEMORY_LEVELS = 200
_FIRST_GUESS, _GUESSED_LEVELS = 8.0, 9


class SurgeMeter:
    """Every 0.1 s, the RMS of the last 0.3 s in each band and channel, over its lower quartile in the last minute.

    The quartile holds while artifacts fill up to three quarters of that minute. That minute starts with under
    three seconds of an ordinary 8 µV, or a stream that opens with blinks would take them for its baseline.
    """

    def __init__(self, rate: float, channels: int) -> None:
        top = min(FAST_BAND[1], 0.45 * rate)
        slow = band_pass(min(SLOW_BAND[0], top / 10), min(SLOW_BAND[1], top / 2), rate, order=2)
        self._bands = [Conditioner(slow, rate), Conditioner(band_pass(top * 2 / 3, top, rate), rate)]
        step = max(1, round(STEP_SECONDS * rate))
        self._windows = SlidingWindows(_STEPS_A_LEVEL * step, step)
        self._baseline: Floats = np.full((2, channels), _FIRST_GUESS)
        self._levels: deque[Floats] = deque([self._baseline] * _GUESSED_LEVELS, maxlen=_MEMORY_LEVELS)
        self._measured = 0

    def process(self, data: Floats, stamps: Floats) -> list[tuple[int, Floats]]:
        """For each level that ends in ``data``: the index of its last sample, and ratios of shape (2, channels)."""
        power = np.stack([band.process(data, stamps) for band in self._bands], axis=1) ** 2
        surges = []
        for last, window in self._windows.process(power):
            level = np.sqrt(window.mean(axis=0))
            if np.isnan(level[0, 0]):
                continue
            self._measured += 1
            if self._measured % _STEPS_A_LEVEL == 0:
                self._levels.append(level)
            if self._measured % _STEPS_A_BASELINE == 0:
                quartile = len(self._levels) // 4
                self._baseline = np.maximum(np.partition(np.array(self._levels), quartile, axis=0)[quartile], 1e-30)
            surges.append((last, level / self._baseline))
        return surges
