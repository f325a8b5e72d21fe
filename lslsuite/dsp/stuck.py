"""Finding channels that have stopped changing: unplugged, switched off, or at the converter's rail."""

import numpy as np

from lslsuite.arrays import Array, Floats

STUCK_SECONDS = 0.25


class StuckDetector:
    """Flags each sample that has had exactly the same value for ``STUCK_SECONDS``."""

    def __init__(self, rate: float) -> None:
        self._needed = max(4, round(STUCK_SECONDS * rate))
        self._last: Floats | None = None
        self._repeats: Array | int = 0

    def process(self, data: Floats) -> Array:
        """Shape (samples, channels) in and out."""
        if not len(data):
            return np.zeros(data.shape, dtype=bool)
        same: Array = data == np.vstack(
            [np.full(data.shape[1], np.nan) if self._last is None else self._last, data[:-1]]
        )
        self._last = data[-1].copy()
        if not same.any():
            self._repeats = 0
            return same
        rows = np.arange(len(data))[:, np.newaxis]
        repeats: Array = rows - np.maximum.accumulate(np.where(same, -1 - self._repeats, rows), axis=0)
        self._repeats = repeats[-1]
        return repeats >= self._needed
