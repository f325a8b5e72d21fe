"""Telling lost samples from late ones, by their time stamps."""

import numpy as np
from numpy.typing import NDArray

from lslsuite.arrays import Floats

TOLERANCE = 0.1
"""Seconds of lateness that other programs' stamps show without any loss."""

_MEMORY_SECONDS = 2.0
_CLOCK_RESET_SECONDS = 1.0


class GapDetector:
    """Flags each sample that follows a gap or a clock that jumped back.

    A program that stamps on arrival shows a long step before every burst, and then catches up. So sample i
    follows a gap only if it is later than every recent sample j predicts:
    ``t[i] - max(t[j] + (i - j) / rate) > tolerance``.
    """

    def __init__(self, rate: float, tolerance: float = TOLERANCE) -> None:
        self._rate = rate
        self._tolerance = tolerance
        self._memory = max(1, round(_MEMORY_SECONDS * rate))
        self._recent: Floats = np.empty(0)

    def process(self, stamps: Floats) -> NDArray[np.bool_]:
        times = np.concatenate([self._recent, stamps])
        known = len(self._recent)
        breaks = np.zeros(len(times), dtype=bool)
        first = max(known, 1)
        lateness = times[first:] - times[first - 1 : -1] - 1 / self._rate
        since = 0
        suspects = first + np.flatnonzero((lateness > self._tolerance) | (lateness < -_CLOCK_RESET_SECONDS))
        for i in map(int, suspects):
            before = np.arange(max(since, i - self._memory), i)
            late = times[i] - np.max(times[before] + (i - before) / self._rate) > self._tolerance
            if late or times[i] < times[i - 1]:
                breaks[i], since = True, i
        self._recent = times[max(since, len(times) - self._memory) :]
        return breaks[known:]


def find_gaps(stamps: Floats, rate: float) -> NDArray[np.bool_]:
    """The gaps of a whole stream. Where its stamps are steady, a single lost sample counts."""
    steady = len(stamps) > 1 and np.percentile(np.abs(np.diff(stamps) * rate - 1), 90) < 0.1
    hurried = len(stamps) > 1 and np.mean(np.diff(stamps) * rate < 0.5) > 0.001
    return GapDetector(rate, 0.6 / rate if steady and not hurried else TOLERANCE).process(stamps)
