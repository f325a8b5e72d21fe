"""The front end that training, evaluation and live decoding share."""

from itertools import pairwise

import numpy as np

from lslsuite.arrays import Array, Floats
from lslsuite.dsp.filters import CausalFilter
from lslsuite.dsp.gaps import GapDetector


class Conditioner:
    """Filters EEG and marks what must not be used.

    A sample that follows a gap, or holds a value that is not finite, comes out as NaN on every channel, and the
    filter starts afresh after it. A window is therefore sound exactly if it holds no NaN.
    """

    def __init__(self, sections: Floats, rate: float) -> None:
        self._filter = CausalFilter(sections)
        self._gaps = GapDetector(rate)

    def process(self, data: Array, stamps: Floats) -> Floats:
        """Shape (samples, channels) in and out."""
        values = np.asarray(data, dtype=np.float64)
        bad = self._gaps.process(stamps) | ~np.isfinite(values).all(axis=1)
        if not bad.any():
            return self._filter.process(values)
        result = np.full(values.shape, np.nan)
        for start, end in pairwise([0, *(np.flatnonzero(np.diff(bad)) + 1), len(bad)]):
            if bad[start]:
                self._filter.reset()
            else:
                result[start:end] = self._filter.process(values[start:end])
        return result
