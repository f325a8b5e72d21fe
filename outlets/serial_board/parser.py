"""What the parsers of lines and of frames share."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lslsuite import Array
from outlets.serial_board.profile import Profile


class Samples(NamedTuple):
    counts: Array
    """The converter's values, of shape (samples, channels)."""
    counters: Array
    """The board's counter or, where it has none, our own, which skips a number for each damaged sample."""


Row = tuple[int, Sequence[float]]
"""A sample's counter and its values."""


class Parser:
    """Takes bytes in pieces of any size, from any point of the stream, and never raises for what they hold.

    It works in plain Python, because most calls bring one sample, for which NumPy is slower.
    """

    def __init__(self, profile: Profile) -> None:
        self.bad = 0
        """Damaged lines or frames."""
        self.good_bytes = 0
        self._profile = profile
        self._rest = b""
        self._number = 0
        self._counter: int | None = None
        self._jump = 0
        self._unconfirmed: Row | None = None

    def process(self, data: bytes) -> Samples:
        raise NotImplementedError

    def missing(self, data: bytearray) -> int:
        """How many bytes at least must follow these to complete a sample. A slow link delivers one in pieces."""
        raise NotImplementedError

    def pause(self) -> Samples:
        """The board has fallen silent, so what it sent last is complete."""
        raise NotImplementedError

    def _samples(self, rows: list[Row]) -> Samples:
        if (wrap := self._profile.wrap) and self._profile.checksum == "none":
            rows = self._confirmed(rows, wrap)
        if not rows:
            return Samples(np.empty((0, self._profile.channels), dtype=np.int64), np.empty(0, dtype=np.int64))
        counters, counts = zip(*rows, strict=True)
        return Samples(np.array(counts), np.array(counters))

    def _confirmed(self, rows: list[Row], wrap: int) -> list[Row]:
        """Without a checksum, a damaged counter looks like a loss. So a jump counts once the next sample agrees."""
        kept = []
        for row in rows:
            step = 1 if self._counter is None else (row[0] - self._counter) % wrap
            if self._unconfirmed:
                # Between two losses, a true counter lies on the way from the one before to the one after.
                if step == 1 or (step > 0 and self._jump + step < wrap):
                    kept.append(self._unconfirmed)
                else:
                    self.bad += 1
            self._counter, self._jump, self._unconfirmed = row[0], step, row if step > 1 else None
            if step <= 1:
                kept.append(row)
        return kept
