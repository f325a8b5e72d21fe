"""What the parsers of lines and of frames share."""

from dataclasses import dataclass

import numpy as np

from lslsuite import Array
from outlets.serial_board.profile import Profile


@dataclass(frozen=True)
class Samples:
    counts: Array
    """The converter's values, of shape (samples, channels)."""
    counters: Array
    """The board's counter or, where it has none, our own, which skips a number for each damaged sample."""


class Parser:
    """Takes bytes in pieces of any size, from any point of the stream, and never raises for what they hold."""

    def __init__(self, profile: Profile) -> None:
        self.bad = 0
        """Damaged lines or frames."""
        self.good_bytes = 0
        self._profile = profile
        self._rest = b""
        self._number = 0
        self._counter: int | None = None
        self._unconfirmed = self._nothing()

    def process(self, data: bytes) -> Samples:
        raise NotImplementedError

    def completes_a_sample(self, data: bytearray) -> bool:
        """Whether these bytes are worth processing now. A slow link delivers a sample in several pieces."""
        raise NotImplementedError

    def pause(self) -> Samples:
        """The board has fallen silent, so what it sent last is complete."""
        raise NotImplementedError

    def _nothing(self) -> Samples:
        return Samples(np.empty((0, self._profile.channels), dtype=np.int64), np.empty(0, dtype=np.int64))

    def _confirmed(self, samples: Samples) -> Samples:
        """Without a checksum, a damaged counter looks like a loss. So a jump counts once the next sample agrees."""
        wrap, waiting = self._profile.wrap, self._unconfirmed
        if not wrap or self._profile.checksum != "none" or not len(samples.counters):
            return samples
        counts = np.concatenate([waiting.counts, samples.counts])
        counters = np.concatenate([waiting.counters, samples.counters])
        previous = counters[0] - 1 if self._counter is None else self._counter
        steps = (counters - np.append(previous, counters[:-1])) % wrap
        # Between two losses, a true counter lies on the way from the one before to the one after.
        keep = (steps <= 1) | np.append((steps[:-1] + steps[1:] < wrap) & (steps[1:] > 0), False)
        keep[:-1] |= steps[1:] == 1
        decided = len(keep) if keep[-1] else len(keep) - 1
        self.bad += int(np.sum(~keep[:decided]))
        self._unconfirmed = Samples(counts[decided:], counters[decided:])
        self._counter = int(counters[decided - 1]) if decided else int(previous)
        return Samples(counts[keep], counters[keep])
