"""Cutting a stream into fixed blocks, so that what adapts once a block does not depend on the chunks."""

from collections.abc import Iterator

BLOCK_SECONDS = 0.25


class Blocks:
    def __init__(self, rate: float) -> None:
        self.length = max(8, round(BLOCK_SECONDS * rate))
        self._filled = 0

    def split(self, count: int) -> Iterator[tuple[slice, slice]]:
        """For the next ``count`` samples, piece by piece: its rows in the chunk, and its rows in the block.

        A block is complete when the second slice stops at ``length``.
        """
        start = 0
        while start < count:
            size = min(count - start, self.length - self._filled)
            within = slice(self._filled, self._filled + size)
            self._filled = within.stop % self.length
            yield slice(start, start + size), within
            start += size
