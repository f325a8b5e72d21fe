"""Finding channels that have stopped changing: unplugged, switched off, or at the converter's rail."""

from collections import deque

import numpy as np

from lslsuite.core.arrays import Array, Floats

STUCK_SECONDS = 0.25


class StuckDetector:
    """Flags each sample that has had exactly the same value for ``STUCK_SECONDS``. It keeps the arrays it is given."""

    def __init__(self, rate: float) -> None:
        self._needed = max(4, round(STUCK_SECONDS * rate))
        self._recent: deque[Floats] = deque()
        self._held = 0

    def process(self, data: Floats) -> Array | None:
        """Shape (samples, channels) in and out. None where no sample is stuck."""
        if not len(data):
            return None
        stuck = self._search(data) if self._suspect(data) else None
        self._recent.append(data)
        self._held += len(data)
        while self._held - len(self._recent[0]) >= self._needed:
            self._held -= len(self._recent.popleft())
        return stuck

    def _suspect(self, data: Floats) -> bool:
        """A run that is long enough by any sample of a short chunk spans the start of it and of the chunk before."""
        if not self._recent or len(data) + len(self._recent[-1]) > self._needed:
            return True
        return bool(np.count_nonzero(data[0] == self._recent[-1][0]))

    def _search(self, data: Floats) -> Array | None:
        joined = np.concatenate([*(part[-self._needed :] for part in self._recent), data])
        earlier, later = joined[: -self._needed], joined[self._needed :]
        columns = np.flatnonzero((earlier == later)[-len(data) :].any(axis=0))
        if not len(columns):
            return None
        rows = np.arange(len(joined))[:, np.newaxis]
        changed = np.vstack([np.ones(len(columns), bool), joined[1:, columns] != joined[:-1, columns]])
        stuck = np.zeros(data.shape, dtype=bool)
        stuck[:, columns] = (rows - np.maximum.accumulate(rows * changed, axis=0) >= self._needed)[-len(data) :]
        return stuck if stuck.any() else None
