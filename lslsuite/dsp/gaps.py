"""Telling lost samples from late ones, by their time stamps."""

from operator import sub

import numpy as np
from numpy.typing import NDArray

from lslsuite.core.arrays import Floats

TOLERANCE = 0.1
"""Seconds of lateness that other programs' stamps show without any loss."""

_SHORT_CHUNK = 512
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
        self._recent: list[float] = []

    def process(self, stamps: Floats) -> NDArray[np.bool_]:
        flags = self.find(stamps)
        return np.zeros(len(stamps), dtype=bool) if flags is None else flags

    def find(self, stamps: Floats) -> NDArray[np.bool_] | None:
        """The same, but None where there is no gap."""
        if len(stamps) <= _SHORT_CHUNK:
            # For the few stamps of a live chunk, plain Python is quicker than NumPy.
            new = stamps.tolist()
            steps = list(map(sub, new, [*(self._recent[-1:] or new[:1]), *new]))
            if not steps or (max(steps) <= self._tolerance and min(steps) >= -_CLOCK_RESET_SECONDS / 2):
                self._recent += new
                if len(self._recent) > 2 * self._memory:
                    del self._recent[: -self._memory]
                return None
        flags = self._search(stamps)
        return flags if flags.any() else None

    def _search(self, stamps: Floats) -> NDArray[np.bool_]:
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
        self._recent = times[max(since, len(times) - self._memory) :].tolist()
        return breaks[known:]


def find_gaps(stamps: Floats, rate: float) -> NDArray[np.bool_]:
    """The gaps of a whole stream. Where its stamps are steady, a single lost sample counts."""
    steady = len(stamps) > 1 and np.percentile(np.abs(np.diff(stamps) * rate - 1), 90) < 0.1
    hurried = len(stamps) > 1 and np.mean(np.diff(stamps) * rate < 0.5) > 0.001
    return GapDetector(rate, 0.6 / rate if steady and not hurried else TOLERANCE).process(stamps)
