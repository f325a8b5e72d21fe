"""What the detectors share: their result, and starting afresh after a gap."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lslsuite.core.arrays import Floats
from lslsuite.core.errors import UserError
from lslsuite.dsp.gaps import GapDetector

GAP, FLAT, ARTIFACT, LEARNING = "gap", "flat", "artifact", "learning"
LOWEST_RATE = 20.0


class Step(NamedTuple):
    stamp: float
    """Of the newest sample used."""
    on: bool = False
    level: float = math.nan
    threshold: float = math.nan
    """Both in microvolts."""
    problem: str | None = None
    """Why the level does not count."""


class Detector:
    """Gives the same steps however the signal is chunked."""

    delay = 0.0
    """Typical seconds from the person's act to the command."""

    def __init__(self, rate: float) -> None:
        self._gaps = GapDetector(rate)
        self._running = False

    def process(self, signal: Floats, stamps: Floats) -> list[Step]:
        """``signal`` is in microvolts, shape (samples,). Nothing is carried over a gap or a value that is no number."""
        bad = self._gaps.process(stamps) | ~np.isfinite(signal)
        steps: list[Step] = []
        for start, end in pairwise([0, *(np.flatnonzero(np.diff(bad)) + 1), len(bad)] if len(bad) else []):
            if bad[start]:
                if self._running:
                    self._restart()
                steps += [Step(float(stamp), problem=GAP) for stamp in stamps[start:end]]
            else:
                steps += self._advance(signal[start:end], stamps[start:end])
            self._running = not bad[start]
        return steps

    def _restart(self) -> None:
        raise NotImplementedError

    def _advance(self, signal: Floats, stamps: Floats) -> list[Step]:
        raise NotImplementedError


class Decimator:
    """Finds every ``factor``-th sample of a stream."""

    def __init__(self, factor: int) -> None:
        self.factor = factor
        self._seen = 0

    def next(self, count: int) -> slice:
        """Those among the next ``count`` samples."""
        first = (-self._seen - 1) % self.factor
        self._seen += count
        return slice(first, count, self.factor)


def check_rate(rate: float) -> None:
    if rate < LOWEST_RATE:
        raise UserError(f"{rate:g} samples a second are too few for a switch; it needs at least {LOWEST_RATE:g}")


def spells(steps: list[Step]) -> list[tuple[float, float]]:
    """When the switch went on, and off again."""
    edges = np.flatnonzero(np.diff([False, *(step.on for step in steps), False]))
    stamps = [steps[min(edge, len(steps) - 1)].stamp for edge in edges.tolist()]
    return list(zip(stamps[::2], stamps[1::2], strict=True))
