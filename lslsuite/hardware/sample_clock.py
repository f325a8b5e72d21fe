"""A device's sample numbers fitted to the clock of the PC that receives them."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from lslsuite.core.arrays import Floats

Point = tuple[int, float]
"""A sample's number, and the time at which it had arrived."""

_BIN_SECONDS = 0.5
_BINS = 240
_SETTLED_BINS = 8
_STEP_SECONDS = 0.01
_STEP_BINS = 4
_SLEW = 0.02
_LEAP_SECONDS = 0.1


class SampleClock:
    """The line ``time = origin + period * number`` that runs just below the arrivals of the last two minutes.

    Buffers and busy PCs make a sample late, never early. So the earliest arrivals carry the device's clock, and a
    mean would carry the bursts. The line is the edge of their lower convex hull that passes over their middle,
    which of all lines below them has the least summed distance. The link's shortest delay stays in the stamps.
    """

    def __init__(self, rate: float) -> None:
        self.period = 1 / rate
        self.measured = False
        """Whether ``period`` rests on several seconds of arrivals."""
        self._points: deque[Point] = deque(maxlen=_BINS)
        self._late: deque[Point] = deque(maxlen=_STEP_BINS)
        self._earliest: Point | None = None
        self._bin_end = 0.0
        self._origin = np.inf
        self._last: Point | None = None
        self._broken = True

    def lateness(self, number: int, arrival: float) -> float:
        return arrival - self._origin - self.period * number

    def restart(self) -> None:
        """Forget the line but for its slope, because the numbers do not continue the earlier ones exactly."""
        self._points.clear()
        self._late.clear()
        self._earliest, self._origin, self._broken = None, np.inf, True

    def observe(self, number: int, arrival: float) -> None:
        """Note that the sample ``number`` had arrived by this time."""
        if self._earliest and arrival >= self._bin_end:
            self._fit(self._earliest)
            self._earliest = None
        if self._earliest is None:
            self._earliest, self._bin_end = (number, arrival), arrival + _BIN_SECONDS
        elif self.lateness(number, arrival) < self.lateness(*self._earliest):
            self._earliest = (number, arrival)
        if len(self._points) < _SETTLED_BINS:
            self._origin = min(self._origin, arrival - self.period * number)

    def stamp(self, numbers: Sequence[int], arrival: float) -> Floats:
        """Stamps for rising numbers. They rise too, and do not pass ``arrival``.

        Where the line has moved, they glide to it by stretching their spacing by 2% at most.
        """
        newest = numbers[-1]
        end = min(self._origin + self.period * newest, arrival)
        if self._last:
            number, time = self._last
            span = self.period * (newest - number)
            error = end - time - span
            if error < 0 or not (self._broken or error > _LEAP_SECONDS):
                glide = -span / 2 if self._broken or error < -_LEAP_SECONDS else -_SLEW * span
                end = min(time + span + min(max(error, glide), _SLEW * span), arrival)
                spacing = max((end - time) / (newest - number), 1e-6)
                return self._emit(newest, [time + spacing * (each - number) for each in numbers])
        return self._emit(newest, [end - self.period * (newest - each) for each in numbers])

    def _emit(self, newest: int, stamps: list[float]) -> Floats:
        self._last, self._broken = (newest, stamps[-1]), False
        return np.array(stamps)

    def _fit(self, newest: Point) -> None:
        # A step that lasts is a new delay, or a loss that no counter showed. It must not tilt the line.
        points, late = self._points, self.lateness(*newest) if len(self._points) >= _SETTLED_BINS else 0.0
        if late > _STEP_SECONDS:
            self._late.append(newest)
            catching_up = self.lateness(*self._late[0]) - late > _STEP_SECONDS
            if len(self._late) < _STEP_BINS or catching_up:
                return
        if abs(late) > _STEP_SECONDS:
            points.clear()
        points.extend(self._late if late > _STEP_SECONDS else [newest])
        self._late.clear()
        numbers, arrivals = np.array(list(zip(*points, strict=True)))
        if len(points) > 2:
            slope = _hull_slope(numbers, arrivals)
            settled = len(points) >= _SETTLED_BINS
            if settled or abs(slope - self.period) * (newest[0] - points[0][0]) > 2 * _STEP_SECONDS:
                self.period = slope
            self.measured |= settled
        self._origin = float(np.min(arrivals - self.period * numbers))


def _hull_slope(numbers: Floats, arrivals: Floats) -> float:
    """The slope of the lower convex hull of the points, at their mean number.

    From each point on the left, take the lowest line to a point on the right. The hull's edge is the steepest of those.
    """
    left = numbers <= numbers.mean()
    rises = arrivals[~left] - arrivals[left, None]
    runs = numbers[~left] - numbers[left, None]
    return float((rises / runs).min(axis=1).max())
