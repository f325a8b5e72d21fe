"""The next decision, worked out as far as it can be before its samples arrive.

A decoder wakes with cold caches, and every call then costs about ten times as much. This leaves a dozen.
"""

from operator import le

import numpy as np

from lslsuite.arrays import Array, Floats
from lslsuite.decoding.lesson import PowerPredictor
from lslsuite.dsp.block_filter import NextBlock
from lslsuite.dsp.gaps import TOLERANCE
from lslsuite.dsp.soundness import LARGEST
from lslsuite.dsp.surges import NextLevel


class HeadStart:
    """It changes nothing of the signal, and answers only where the samples are plainly sound and pass the gate."""

    def __init__(
        self, predictor: PowerPredictor, window: Floats, last_stamp: float, band: NextBlock, gate: NextLevel | None
    ) -> None:
        """``window`` holds the sources of the next window as far as they are known, shape (sources, samples)."""
        self._predictor, self._last_stamp, self._band, self._gate = predictor, last_stamp, band, gate
        self.count = len(band.inputs)
        self._samples = gate.inputs if gate else np.empty((self.count, predictor.spatial.shape[1]))
        self._spatial = predictor.spatial.T
        length = window.shape[1] + self.count
        self._known = (np.vecdot(window, window) / length).tolist()
        self._mean = np.full(self.count, 1 / length)

    def finish(self, data: Array, stamps: list[float]) -> list[float] | None:
        """The probabilities, from the next ``count`` samples."""
        # Stamps in order that take no longer than this for either half have no step that could be a gap.
        last, middle = self._last_stamp, stamps[self.count // 2]
        if not (last <= stamps[0] and middle - last <= TOLERANCE >= stamps[-1] - middle and stamps == sorted(stamps)):
            return None
        samples, band = self._samples, self._band
        samples[...] = data
        if not np.vdot(samples, samples) < LARGEST**2:
            return None
        if gate := self._gate:
            probes = gate.matrix.dot(gate.block)
            if not all(map(le, gate.mean.dot(probes * probes).ravel().tolist(), gate.room)):
                return None
        samples.dot(self._spatial, band.inputs)
        sources = band.matrix.dot(band.block)
        new = self._mean.dot(sources * sources).tolist()
        return self._predictor.from_powers([part + known for part, known in zip(new, self._known, strict=True)])
