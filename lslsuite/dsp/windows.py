"""Cutting a stream into overlapping windows."""

import numpy as np

from lslsuite.arrays import Floats


class SlidingWindows:
    """Windows of ``length`` samples that end on every ``step``-th sample, however the data is chunked."""

    def __init__(self, length: int, step: int) -> None:
        self._length = length
        self._step = step
        self._seen = 0
        self._tail: Floats | None = None

    def process(self, data: Floats) -> list[tuple[int, Floats]]:
        """For each window that ends in ``data``: the index of its last sample, and a (length, channels) view."""
        joined = data if self._tail is None else np.concatenate([self._tail, data])
        kept = len(joined) - len(data)
        first = -(-max(self._seen + 1, self._length) // self._step) * self._step - self._seen
        self._seen += len(data)
        self._tail = joined[-self._length :].copy()
        ends = range(first, len(data) + 1, self._step)
        return [(end - 1, joined[kept + end - self._length : kept + end]) for end in ends]
