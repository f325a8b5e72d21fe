"""What a model remembers of each electrode's signal in training."""

import pydantic

from lslsuite.decoding.model.provenance import Stored

_Row = list[pydantic.PositiveFloat]


class Levels(Stored):
    """Sizes are RMS in microvolts, for each channel."""

    low: list[_Row]
    """The lower quartile in each band."""
    high: list[_Row]
    """The upper quartile in each band."""
    mains: _Row
    """The upper quartile of the mains."""
    nearest: list[pydantic.NonNegativeFloat]
    """The power of the difference from the most similar other channel, as a share of a channel's mean power."""
    correlations: list[list[float]]

    def fits(self, channels: int, bands: int) -> bool:
        rows = [*self.low, *self.high, self.mains, self.nearest, *self.correlations]
        counts = len(self.low), len(self.high), len(self.correlations)
        return counts == (bands, bands, channels) and all(len(row) == channels for row in rows)
