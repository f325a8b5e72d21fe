"""From BrainFlow's package numbers, which mean something else on each board, to a count of samples.

Where a number is only known to rise, a loss just where it wraps goes uncounted. Where a Daisy loses the second packet
of one sample and the first of the next, BrainFlow joins halves of two samples, which nothing shows.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lslsuite import Floats

_MOST_SKIPS = 32
"""No usable link loses a package between every two of so many that arrive."""


@dataclass(frozen=True)
class Packages:
    """How a board numbers what it sends."""

    wrap: int | None = None
    """The number at which it starts again. Where that is not known, a step back is taken for the next package."""
    step: int = 1
    """How far the number rises with each package."""
    samples: int = 1
    """How many share one number."""
    stale_repeats: bool = False
    """Whether a number that comes again marks a sample with old values in some channels."""

    @property
    def cycle(self) -> int | None:
        """In samples."""
        return self.wrap // self.step * self.samples if self.wrap else None


class Numbering:
    """Gives each sample a counter that rises by one with every sample taken, whether or not it has arrived."""

    def __init__(self, packages: Packages) -> None:
        self.trusted = True
        """False once the numbers have shown that they follow another rule. Then the samples are only counted."""
        self._packages = packages
        self._last: int | None = None
        self._counter = self._skips = 0

    def process(self, numbers: Floats) -> tuple[NDArray[np.bool_], NDArray[np.int64]]:
        """Which of the samples to keep, and the counters of those. A package may be split between two calls."""
        advance = self._advance(numbers.astype(np.int64))
        self._review(advance[advance > 0])
        if not self.trusted:
            advance = np.ones_like(advance)
        kept = advance > 0 if self._packages.stale_repeats else np.ones(len(advance), dtype=bool)
        missed = np.maximum(advance[kept] - 1, 0) * self._packages.samples
        counters = self._counter + np.cumsum(missed + 1)
        if len(counters):
            self._counter = int(counters[-1])
        return kept, counters

    def _advance(self, numbers: NDArray[np.int64]) -> NDArray[np.int64]:
        """By how many packages each sample is ahead of the one before it."""
        if not len(numbers):
            return numbers
        wrap, step = self._packages.wrap, self._packages.step
        rises = np.diff(numbers, prepend=numbers[0] - step if self._last is None else self._last)
        self._last = int(numbers[-1])
        if wrap:
            rises %= wrap
        else:
            rises[rises < 0] = step
        return (rises // step).astype(np.int64)

    def _review(self, advances: NDArray[np.int64]) -> None:
        regular = np.flatnonzero(advances == 1)
        self._skips = len(advances) - int(regular[-1]) - 1 if len(regular) else self._skips + len(advances)
        if self._skips >= _MOST_SKIPS:
            self.trusted = False
