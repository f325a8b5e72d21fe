"""The clock model of every device: from counters and arrival times to stamps, with each loss left as a gap.

Without a counter, a loss that is shorter than a silence leaves no trace. It is not counted, and the stamps are early by
its length for some seconds. Junk between two good frames leaves a gap too, and then they are late by a sample for some
seconds.
"""

from collections import deque
from itertools import accumulate, pairwise
from statistics import median_low
from typing import NamedTuple

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.hardware.sample_clock import SampleClock

_STALL_SECONDS = 0.2
_LONGEST_USUAL_SILENCE_SECONDS = 1.0
_ON_TIME_SECONDS = 0.03
_BEHIND_SECONDS = 0.01
_SETTLE_SECONDS = 0.5
_LONGEST_HOLD_SECONDS = 3.0


class _Burst(NamedTuple):
    """Most bursts are one sample, for which plain lists are quicker than NumPy."""

    values: Array
    steps: list[int]
    """How far the counter moved before each sample."""
    arrival: float

    @property
    def advances(self) -> list[int]:
        """A counter that stands still says nothing, so such a sample is taken to be the next."""
        return [max(step, 1) for step in self.steps]

    @property
    def jumps(self) -> list[int]:
        return [abs(step - 1) for step in self.steps]


class Stamper:
    """Numbers a device's samples and stamps them. ``wrap`` is the value at which its counter returns to zero.

    After a silence, late samples are either a backlog or the first after a loss, which a counter that wraps cannot
    tell, and a missing one even less. So they are held back: a backlog catches up, and a loss stays late. The
    first samples of all are held in the same way, since they may have waited in a buffer, and for longer if they
    keep falling behind, until the true rate shows.
    """

    def __init__(self, rate: float, wrap: int | None = None) -> None:
        self.lost = 0
        """Exact where the counter tells; otherwise by the length of the silence."""
        self._clock = SampleClock(rate)
        self._wrap = wrap
        self._counter: int | None = None
        self._number = -1
        self._arrival = -np.inf
        self._silences: deque[float] = deque(maxlen=7)
        self._held: list[_Burst] = []
        self._held_samples = 0
        self._late = self._least_late = self._mark = self._caught_up_at = 0.0

    @property
    def rate(self) -> float | None:
        """The device's true rate, once it is known."""
        return 1 / self._clock.period if self._clock.measured else None

    def process(self, values: Array, counters: Array | None, now: float) -> tuple[Array, Floats]:
        """Take all that has arrived by ``now``, of shape (samples, channels). Gives values and their stamps.

        Call it with no samples too, so that held ones come out when the device falls silent.
        """
        ready: list[tuple[Array, Floats]] = []
        if len(values):
            burst = _Burst(values, self._steps(counters, len(values)), now)
            doubtful = self._stalled(now) or (max(burst.steps) - 1) * self._clock.period > _STALL_SECONDS
            if self._arrival > -np.inf:
                self._silences.append(now - self._arrival)
            self._arrival = now
            if not (doubtful or self._held):
                return self._release([burst])
            if abs(self._hold(burst)) <= _ON_TIME_SECONDS and self._number >= 0:
                ready = [self._release(self._take())]
        if self._held and now - self._caught_up_at >= _SETTLE_SECONDS and not self._starting_slowly(now):
            ready = self._settle()
        elif self._held and now - self._held[0].arrival >= _LONGEST_HOLD_SECONDS:
            ready = [self._release(self._take())] if self._number >= 0 and self._least_late > 0 else self._settle()
        return _joined(ready) if ready else (values[:0], np.empty(0))

    def _stalled(self, now: float) -> bool:
        """A link that always delivers in long bursts has not stalled between two of them."""
        silence = now - self._arrival - self._clock.period
        if silence <= _STALL_SECONDS:
            return False
        return silence > min(2 * median_low(self._silences or [0.0]), _LONGEST_USUAL_SILENCE_SECONDS)

    def _starting_slowly(self, now: float) -> bool:
        return self._number < 0 and self._late - self._least_late > _BEHIND_SECONDS and not self._stalled(now)

    def _steps(self, counters: Array | None, count: int) -> list[int]:
        if counters is None:
            return [1] * count
        counted = list(map(int, counters.tolist()))
        former, self._counter = counted[0] - 1 if self._counter is None else self._counter, counted[-1]
        steps = [later - earlier for earlier, later in pairwise([former, *counted])]
        return [step % self._wrap for step in steps] if self._wrap else steps

    def _hold(self, burst: _Burst) -> float:
        """Returns how late the burst is."""
        self._held_samples += sum(burst.advances)
        if self._number < 0:
            late = burst.arrival - self._clock.period * self._held_samples
        else:
            late = self._clock.lateness(self._number + self._held_samples, burst.arrival)
        if not self._held or late < self._mark - _ON_TIME_SECONDS:
            self._mark, self._caught_up_at = late, burst.arrival
        self._least_late = min(late, self._least_late) if self._held else late
        self._late = late
        self._held.append(burst)
        return late

    def _take(self) -> list[_Burst]:
        held, self._held, self._held_samples = self._held, [], 0
        return held

    def _settle(self) -> list[tuple[Array, Floats]]:
        """The held samples do not catch up. Put the missing time where the counter jumped most, or else first."""
        held = self._take()
        if self._number < 0:
            return [self._release(held)]
        place = int(np.argmax([max(burst.jumps) for burst in held]))
        burst = held[place]
        cut = int(np.argmax(burst.jumps))
        before = held[:place]
        if cut:
            before.append(_Burst(burst.values[:cut], burst.steps[:cut], burst.arrival))
        ready = [self._release(before)] if before else []
        after = [_Burst(burst.values[cut:], burst.steps[cut:], burst.arrival), *held[place + 1 :]]

        numbers = self._number + np.cumsum([sum(burst.advances) for burst in after])
        late = min(self._clock.lateness(int(n), burst.arrival) for n, burst in zip(numbers, after, strict=True))
        counted = after[0].steps[0]
        timed = max(counted, 1) + late / self._clock.period
        if self._wrap:
            counted += round((timed - counted) / self._wrap) * self._wrap
        if abs(counted - timed) * self._clock.period > _ON_TIME_SECONDS:
            # The device has restarted or, if its counter runs on, paused.
            counted = 1 if self._wrap and after[0].steps[0] == 1 else round(timed)
            self._clock.restart()
        after[0].steps[0] = counted
        return [*ready, self._release(after)]

    def _release(self, bursts: list[_Burst]) -> tuple[Array, Floats]:
        numbers: list[int] = []
        for burst in bursts:
            former, *own = accumulate(burst.advances, initial=self._number)
            self._number = own[-1]
            self.lost += self._number - former - len(own)
            self._clock.observe(self._number, burst.arrival)
            numbers += own
        values = bursts[0].values if len(bursts) == 1 else np.concatenate([burst.values for burst in bursts])
        return values, self._clock.stamp(numbers, bursts[-1].arrival)


def _joined(pieces: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    if len(pieces) == 1:
        return pieces[0]
    first, second = zip(*pieces, strict=True)
    return np.concatenate(first), np.concatenate(second)
