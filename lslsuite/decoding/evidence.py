"""Turning a run of decisions into a choice, once they agree for long enough."""

import math
from dataclasses import dataclass

import numpy as np

from lslsuite.arrays import Floats


@dataclass
class Evidence:
    """A leaky average of the probabilities: ``e += (1 - exp(-step / memory)) * (p - e)``.

    It starts from equal odds, and again after a rejected window or a pause. A class is chosen while its average
    is at least ``threshold`` and the newest decision still favours it, every ``repeat`` seconds at most.
    """

    step: float
    memory: float
    threshold: float
    repeat: float

    def __post_init__(self) -> None:
        self._level: Floats | None = None
        self._last_stamp = self._last_choice = -math.inf

    def process(self, stamp: float, probabilities: Floats) -> int | None:
        """The index of the chosen class, if any."""
        if not 0 <= stamp - self._last_stamp <= self.step + 0.5:
            self._level, self._last_choice = None, -math.inf
        self._last_stamp = stamp
        if np.isnan(probabilities).any():
            self._level = None
            return None
        if self._level is None:
            self._level = np.full(len(probabilities), 1 / len(probabilities))
        self._level += -math.expm1(-self.step / self.memory) * (probabilities - self._level)
        best = int(self._level.argmax())
        due = stamp - self._last_choice >= self.repeat - self.step / 2
        if not due or self._level[best] < self.threshold or probabilities.argmax() != best:
            return None
        self._last_choice = stamp
        return best
