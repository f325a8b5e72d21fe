"""Turning a run of decisions into a choice, once they agree for long enough."""

import math
from dataclasses import dataclass

import numpy as np

from lslsuite.contracts.commands import MAX_AGE
from lslsuite.core.arrays import Array, Floats
from lslsuite.markers import has_idle_class


@dataclass
class Evidence:
    """A leaky average of the probabilities: ``e += (1 - exp(-step / memory)) * (p - e)``.

    It starts from equal odds, and again after a rejected window or a pause. A class is chosen while its average
    is at least ``threshold`` and the newest decision still favours it, every ``repeat`` seconds at most. The newest
    must also lead the runner-up by the log-odds ``margin``.
    """

    step: float
    memory: float
    threshold: float
    repeat: float
    margin: float = 0.0

    def __post_init__(self) -> None:
        self.level: Floats | None = None
        """The average, or None where it is to start again."""
        self._last_stamp = self._last_choice = -math.inf

    def process(self, stamp: float, probabilities: Floats) -> int | None:
        """The index of the chosen class, if any."""
        if not 0 <= stamp - self._last_stamp <= self.step + MAX_AGE:
            self.level, self._last_choice = None, -math.inf
        self._last_stamp = stamp
        if np.isnan(probabilities).any():
            self.level = None
            return None
        if self.level is None:
            self.level = np.full(len(probabilities), 1 / len(probabilities))
        self.level += -math.expm1(-self.step / self.memory) * (probabilities - self.level)
        best = int(self.level.argmax())
        due = stamp - self._last_choice >= self.repeat - self.step / 2
        if not due or self.level[best] < self.threshold or probabilities.argmax() != best:
            return None
        if self.margin and leads(probabilities[np.newaxis], np.array([best]))[0] < self.margin:
            return None
        self._last_choice = stamp
        return best


def leads(probabilities: Floats, labels: Array) -> Floats:
    """The log-odds of each row's class over the likeliest other one."""
    logs = np.log(np.maximum(probabilities, 1e-300))
    own = np.arange(logs.shape[1]) == labels[:, np.newaxis]
    result: Floats = logs[own] - np.where(own, -np.inf, logs).max(axis=1)
    return result


def command_margin(probabilities: Floats, labels: Array, classes: list[str]) -> float:
    """Between rest, where no class leads, and the weakest class's typical lead in held-out trials.

    It lies half way, or up to two thirds where nine in ten trials still pass. A model with a class for rest needs none.
    """
    if has_idle_class(classes):
        return 0.0
    lead = leads(probabilities, labels)
    low, typical = np.min([np.quantile(lead[labels == label], (0.1, 0.5)) for label in np.unique(labels)], axis=0)
    return float(np.clip(low, typical / 2, typical * 2 / 3)) if typical > 0 else 0.0
