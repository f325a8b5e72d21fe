"""Telling lost samples from late ones, by their time stamps."""

from operator import sub

import numpy as np
from numpy.typing import NDArray

from lslsuite.core.arrays import Array, Floats

TOLERANCE = 0.1
"""Seconds of lateness that other programs' stamps show without any loss."""

_SHORT_CHUNK = 512
_MEMORY_SECONDS = 2.0
_CLOCK_RESET_SECONDS = 1.0
_LONGEST_HOLD_UP = 30.0
_HURRIED = 0.8
"""The share of a period within which samples follow each other while they catch up."""
_LIVE_PATIENCE = 0.25
"""Seconds for which live samples are held back after a pause, to see whether they catch up."""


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
    tolerance = _tolerance(stamps, rate)
    return GapDetector(rate, tolerance).process(_caught_up(stamps, rate, tolerance, _MEMORY_SECONDS))


def on_time(stamps: Floats, rate: float) -> Floats:
    """The stamps of a whole stream, with samples that were merely held up put back to when they were taken."""
    return _caught_up(stamps, rate, _tolerance(stamps, rate), _MEMORY_SECONDS)


class LateDelivery:
    """``on_time`` for a live stream. After a pause it holds samples back until they catch up, or plainly will not."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._last: float | None = None
        self._held: tuple[Array, Floats] | None = None
        self._gaps = GapDetector(rate)
        self._deadline = -np.inf

    def process(self, values: Array, stamps: Floats) -> tuple[Array, Floats]:
        """Either may come out empty."""
        if not len(stamps):
            return values, stamps
        after_pause = self._gaps.find(stamps)
        if after_pause is None and self._held is None:
            self._last = stamps[-1]
            return values, stamps
        if self._held is not None:
            values, stamps = np.concatenate([self._held[0], values]), np.concatenate([self._held[1], stamps])
        elif after_pause is not None:
            self._deadline = stamps[after_pause][-1] + _LIVE_PATIENCE
        before = stamps[:1] if self._last is None else [self._last]
        mended = _caught_up(np.concatenate([before, stamps]), self._rate, TOLERANCE, _LIVE_PATIENCE)
        is_behind = np.diff(mended).max() > TOLERANCE + 1 / self._rate
        is_hurrying = stamps[-1] - stamps[-2:][0] < 0.5 / self._rate
        if (is_behind or is_hurrying) and 0 < self._deadline - stamps[-1] <= 2 * _LIVE_PATIENCE:
            self._held = values, stamps
            return values[:0], stamps[:0]
        self._held, self._last, self._gaps = None, mended[-1], GapDetector(self._rate)
        self._gaps.find(mended)
        return values, mended[1:]


def _tolerance(stamps: Floats, rate: float) -> float:
    if len(stamps) < 2:
        return TOLERANCE
    periods = np.diff(stamps) * rate
    steady = np.percentile(np.abs(periods - 1), 90) < 0.1 or skips_samples(stamps, rate)
    hurried = np.mean(periods < 0.5) > 0.001
    return 0.6 / rate if steady and not hurried else TOLERANCE


def skips_samples(stamps: Floats, rate: float) -> bool:
    """Whether the stamps keep to the rate's own grid, and leave places out at uneven intervals, as loss does."""
    periods = np.diff(stamps) * rate
    whole = np.maximum(np.round(periods), 1)
    on_grid, skips = np.abs(periods - whole) < 0.1, whole > 1
    if on_grid.mean() < 0.95 or skips.mean() > 0.6 or abs(periods[~skips].mean() - 1) > 0.01:
        return False
    intervals = np.diff(np.flatnonzero(skips))
    return len(intervals) < 3 or bool(on_grid[skips].mean() > 0.8 and intervals.std() > 0.2 * intervals.mean())


def _caught_up(stamps: Floats, rate: float, tolerance: float, patience: float) -> Floats:
    """No sample was taken later than one that follows it allows: ``t[j] <= t[k] - (k - j) / rate``."""
    result = stamps
    if not np.any(np.diff(stamps) < _HURRIED / rate):
        return result
    for first in np.flatnonzero(GapDetector(rate, tolerance).process(stamps)):
        ahead = result[first : first + round((patience + _LONGEST_HOLD_UP) * rate)]
        ahead = ahead[np.logical_and.accumulate(np.abs(ahead - ahead[0]) <= patience)]
        if not len(ahead) or ahead[0] < result[first - 1] or not np.any(np.diff(ahead) < _HURRIED / rate):
            continue
        due = np.arange(1, len(ahead) + 1) / rate
        lateness = ahead - due
        least = max(lateness.min(), result[first - 1])
        if lateness[0] - least > tolerance / 2:
            count = int(np.argmax(lateness <= least + 0.5 / rate))
            result = stamps.copy() if result is stamps else result
            result[first : first + count] = np.minimum(ahead, least + due)[:count]
    return result
