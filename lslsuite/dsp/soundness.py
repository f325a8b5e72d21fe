"""Finding the samples that must not be used."""

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.dsp.gaps import GapDetector
from lslsuite.dsp.stuck import StuckDetector

MISSING, STUCK = 1, 2
LARGEST = 1e30
"""Beyond this a value counts as missing, so that no later square can overflow."""


class SoundnessCheck:
    """Nearly every chunk is sound, so that is found out with as few operations as possible."""

    def __init__(self, rate: float) -> None:
        self._gaps = GapDetector(rate)
        self._stuck = StuckDetector(rate)

    def process(self, data: Floats, stamps: Floats) -> Array | None:
        """None where all is sound. Otherwise flags of shape (samples, channels); after a gap, all are ``MISSING``."""
        after_gap, stuck = self._gaps.find(stamps), self._stuck.process(data)
        if after_gap is None and stuck is None and np.vdot(data, data) < LARGEST**2:
            return None
        flags = np.where(np.abs(data) < LARGEST, 0, MISSING).astype(np.int8)
        if after_gap is not None:
            flags[after_gap] = MISSING
        if stuck is not None:
            flags[stuck] |= STUCK
        return flags
