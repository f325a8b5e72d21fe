"""Settling whether a stream that names no unit is in volts or in microvolts."""

import numpy as np

from lslsuite.core.arrays import Floats
from lslsuite.dsp.blocks import Blocks
from lslsuite.electrodes.channels import looks_like_volts

_HEADROOM = 10
"""Single-ended channels carry up to 0.2 V of mains, far more than EEG in volts varies."""


class UnitGuesser:
    """Holds samples back until a block with a signal has settled it. Blocks without one come out as NaN."""

    def __init__(self, electrodes: int, rate: float) -> None:
        self.scale: float | None = None
        """Microvolts per unit."""
        self._electrodes = electrodes
        self._length = Blocks(rate).length
        self._held: tuple[Floats, Floats] | None = None

    def process(self, data: Floats, stamps: Floats) -> tuple[Floats, Floats]:
        """``data`` has the shape (samples, channels), the electrodes first."""
        if self.scale is not None:
            return data * self.scale, stamps
        if self._held:
            data, stamps = np.concatenate([self._held[0], data]), np.concatenate([self._held[1], stamps])
        blank = 0
        while self.scale is None and blank + self._length <= len(data):
            block = data[blank : blank + self._length, : self._electrodes]
            alive = block[:, np.isfinite(block).all(axis=0) & (block != block[0]).any(axis=0)]
            if alive.size:
                self.scale = 1e6 if looks_like_volts(alive / _HEADROOM) else 1.0
            else:
                blank += self._length
        end = len(data) if self.scale else blank
        self._held = data[end:], stamps[end:]
        result = data[:end] * (self.scale or 1.0)
        result[:blank] = np.nan
        return result, stamps[:end]
