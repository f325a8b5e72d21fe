"""The filtered EEG and what is wrong with it. Training, evaluation and live decoding all read it from here."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import listing
from lslsuite.dsp.block_filter import BlockFilter
from lslsuite.dsp.frames import Frame, FrameMeter
from lslsuite.dsp.gaps import TOLERANCE
from lslsuite.dsp.soundness import STUCK, SoundnessCheck
from lslsuite.dsp.surges import SurgeMeter

GAP = "a gap or missing values in the EEG"
_PIECE = 16_384

FrameWatcher = Callable[[int, Frame], None]


class FrontEnd:
    """Samples are numbered from the first that it was given, and a stretch is ``start`` up to but not with ``end``.

    A stuck channel counts as missing, so the filter starts afresh when it returns and the step from the rail never
    rings. ``measure=False`` saves the work of ``surges``. Each of ``watchers`` gets every sound frame of the unfiltered
    signal, with the number of its last sample.
    """

    def __init__(
        self,
        sections: Floats,
        rate: float,
        labels: Sequence[str],
        *,
        measure: bool = True,
        watchers: Sequence[FrameWatcher] = (),
    ) -> None:
        self.rate = rate
        self.labels = np.array(labels)
        self.count = 0
        self._oldest = self._wanted = 0
        self._check = SoundnessCheck(rate)
        self._filter = BlockFilter(sections)
        self._meter = SurgeMeter(rate, len(labels)) if measure else None
        self._watchers, self._frames = watchers, FrameMeter(rate, len(labels))
        self._values, self._stamps = np.empty((len(labels), 0)), np.empty(0)
        self._fault_starts: list[int] = []
        self._fault_ends: list[int] = []
        self._faults: list[Array] = []
        """For each unsound stretch, every channel's flags."""
        self._surge_samples: list[int] = []
        self._surges: list[Floats] = []
        """Ratios of power."""

    def extend(self, data: Array, stamps: Floats) -> None:
        """``data`` has the shape (samples, channels)."""
        place = self.count - self._oldest
        if place + len(stamps) > len(self._stamps):
            place = self._make_room(len(stamps))
        self._stamps[place : place + len(stamps)] = stamps
        for start in range(0, len(stamps), _PIECE):
            values = np.array(data[start : start + _PIECE], np.float64, order="C")
            flags = self._check.process(values, self._stamps[place + start : place + start + len(values)])
            if flags is None:
                self._add(values)
            else:
                self._add_flagged(values, flags)

    def forget(self, before: int) -> None:
        """Nobody will ask for earlier samples."""
        self._wanted = max(self._wanted, before)

    def stamp(self, sample: int) -> float:
        return self._stamps.item(sample - self._oldest)

    def locate(self, times: Floats) -> Array:
        """The sample at each time: ``count`` where it is still to come, and -1 where it is no longer or never held."""
        stamps = np.maximum.accumulate(self._stamps[self._wanted - self._oldest : self.count - self._oldest])
        found = self._wanted + np.searchsorted(stamps, times - 0.5 / self.rate)
        return np.where(times + TOLERANCE < stamps[0], -1, found) if len(stamps) else found

    def window(self, start: int, end: int) -> Floats:
        """Shape (channels, samples). It holds NaN exactly if ``fault`` names one."""
        return self._values[:, start - self._oldest : end - self._oldest]

    def fault(self, start: int, end: int) -> str | None:
        inside = self._faults[bisect_right(self._fault_ends, start) : bisect_left(self._fault_starts, end)]
        if not inside:
            return None
        faults = np.bitwise_or.reduce(inside)
        if (stuck := (faults & STUCK) > 0).any():
            return f"no signal on {listing(self.labels[stuck], 8)} (flat or railed); check the lead and its plug"
        return GAP if faults.all() else f"{GAP} ({listing(self.labels[faults > 0], 8)})"

    def surges(self, start: int, end: int) -> Floats:
        """The highest RMS in a stretch over its baseline, as ``SurgeMeter`` finds it, shape (2, channels)."""
        inside = self._surges[bisect_left(self._surge_samples, start) : bisect_left(self._surge_samples, end)]
        return np.sqrt(np.max(inside, axis=0)) if inside else np.zeros((2, len(self.labels)))

    def last_surge(self, start: int, end: int, limits: Floats) -> int:
        """The last sample of a stretch at which a ratio of power was over its limit, or -1."""
        for place in range(bisect_left(self._surge_samples, end) - 1, bisect_left(self._surge_samples, start) - 1, -1):
            if np.count_nonzero(self._surges[place] > limits):
                return self._surge_samples[place]
        return -1

    def _add(self, values: Floats) -> None:
        place = self.count - self._oldest
        self._values[:, place : place + len(values)] = self._filter.process(values.T)
        for last, surge in self._meter.process(values) if self._meter else ():
            self._surge_samples.append(self.count + last)
            self._surges.append(surge)
        for last, frame in self._frames.process(values) if self._watchers else ():
            for watcher in self._watchers:
                watcher(self.count + last, frame)
        self.count += len(values)

    def _add_flagged(self, values: Floats, flags: Array) -> None:
        changes = np.flatnonzero((flags[1:] != flags[:-1]).any(axis=1)) + 1
        for start, end in pairwise([0, *changes.tolist(), len(values)]):
            if not flags[start].any():
                self._add(values[start:end])
                continue
            self._fault_starts.append(self.count)
            self.count += end - start
            self._fault_ends.append(self.count)
            self._faults.append(flags[start].copy())
            self.window(self._fault_starts[-1], self.count)[:] = np.nan
            self._filter.reset()
            self._frames.reset()
            if self._meter:
                self._meter.skip(end - start)

    def _make_room(self, samples: int) -> int:
        """Returns where the next sample goes."""
        kept = slice(self._wanted - self._oldest, self.count - self._oldest)
        held = self.count - self._wanted
        values, stamps = np.empty((len(self._values), samples + 2 * held)), np.empty(samples + 2 * held)
        values[:, :held], stamps[:held] = self._values[:, kept], self._stamps[kept]
        self._values, self._stamps, self._oldest = values, stamps, self._wanted
        old = bisect_left(self._surge_samples, self._oldest)
        del self._surge_samples[:old], self._surges[:old]
        old = bisect_right(self._fault_ends, self._oldest)
        del self._fault_starts[:old], self._fault_ends[:old], self._faults[:old]
        return held
