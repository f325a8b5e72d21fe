"""The filtered EEG and what is wrong with it. Training, evaluation and live decoding all read it from here."""

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np

from lslsuite.arrays import Array, Floats
from lslsuite.dsp.conditioning import Conditioner
from lslsuite.dsp.gaps import TOLERANCE
from lslsuite.dsp.stuck import StuckDetector
from lslsuite.dsp.surges import SurgeMeter
from lslsuite.errors import listing

GAP = "a gap or missing values in the EEG"
_PIECE = 16_384
_MISSING, _STUCK = 1, 2


class FrontEnd:
    """Samples are numbered from the first that it was given, and a stretch is ``start`` up to but not with ``end``.

    A stuck channel counts as missing, so the filter starts afresh when it returns and the step from the rail never
    rings. ``measure=False`` saves the work of ``surges``.
    """

    def __init__(self, sections: Floats, rate: float, labels: Sequence[str], *, measure: bool = True) -> None:
        self.rate = rate
        self.labels = np.array(labels)
        self.count = 0
        self._oldest = self._wanted = 0
        self._conditioner = Conditioner(sections, rate)
        self._stuck = StuckDetector(rate)
        self._meter = SurgeMeter(rate, len(labels)) if measure else None
        self._values, self._stamps = np.empty((0, len(labels))), np.empty(0)
        self._faults: Array = np.empty((0, len(labels)), dtype=np.int8)
        self._surge_samples: list[int] = []
        self._surges: list[Floats] = []

    def extend(self, data: Array, stamps: Floats) -> None:
        """``data`` has the shape (samples, channels)."""
        self._make_room(len(stamps))
        for start in range(0, len(stamps), _PIECE):
            self._add(np.asarray(data[start : start + _PIECE], dtype=np.float64), stamps[start : start + _PIECE])

    def forget(self, before: int) -> None:
        """Nobody will ask for earlier samples."""
        self._wanted = max(self._wanted, before)

    def stamp(self, sample: int) -> float:
        return float(self._stamps[sample - self._oldest])

    def locate(self, times: Floats) -> Array:
        """The sample at each time: ``count`` where it is still to come, and -1 where it is no longer or never held."""
        stamps = np.maximum.accumulate(self._stamps[self._wanted - self._oldest : self.count - self._oldest])
        found = self._wanted + np.searchsorted(stamps, times - 0.5 / self.rate)
        return np.where(times + TOLERANCE < stamps[0], -1, found) if len(stamps) else found

    def window(self, start: int, end: int) -> Floats:
        """Shape (channels, samples). It holds NaN exactly if ``fault`` names one."""
        return self._values[start - self._oldest : end - self._oldest].T

    def fault(self, start: int, end: int) -> str | None:
        if not np.isnan(self.window(start, end)[0]).any():
            return None
        faults = np.bitwise_or.reduce(self._faults[start - self._oldest : end - self._oldest], axis=0)
        if (stuck := (faults & _STUCK) > 0).any():
            return f"no signal on {listing(self.labels[stuck], 8)} (flat or railed)"
        missing = faults > 0
        return GAP if missing.all() or not missing.any() else f"{GAP} ({listing(self.labels[missing], 8)})"

    def surges(self, start: int, end: int) -> Floats:
        """The highest ratios of ``SurgeMeter`` in a stretch, shape (2, channels)."""
        inside = self._surges[bisect_left(self._surge_samples, start) : bisect_left(self._surge_samples, end)]
        return np.max(inside, axis=0) if inside else np.zeros((2, len(self.labels)))

    def _add(self, values: Floats, stamps: Floats) -> None:
        rows = slice(self.count - self._oldest, self.count - self._oldest + len(stamps))
        stuck = self._stuck.process(values)
        self._faults[rows] = _MISSING * ~np.isfinite(values) + _STUCK * stuck
        if stuck.any():
            values = np.where(stuck, np.nan, values)
        self._values[rows], self._stamps[rows] = self._conditioner.process(values, stamps), stamps
        for last, surge in self._meter.process(values, stamps) if self._meter else ():
            self._surge_samples.append(self.count + last)
            self._surges.append(surge)
        self.count += len(stamps)

    def _make_room(self, samples: int) -> None:
        if self.count - self._oldest + samples <= len(self._stamps):
            return
        kept = slice(self._wanted - self._oldest, self.count - self._oldest)
        room = samples + self.count - self._wanted
        self._values, self._stamps, self._faults = (
            np.concatenate([array[kept], np.empty((room, *array.shape[1:]), array.dtype)])
            for array in (self._values, self._stamps, self._faults)
        )
        self._oldest = self._wanted
        old = bisect_left(self._surge_samples, self._oldest)
        del self._surge_samples[:old], self._surges[:old]
