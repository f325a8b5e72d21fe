"""From a classifier's held-out scores to probabilities that mean what they say."""

from typing import NamedTuple

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.decoding.model.pipeline import softmax

_SLOPES = np.linspace(0.025, 20, 400)
EXPECTED_SLOPE = 3.0


class Calibration(NamedTuple):
    slope: float
    """The probabilities are ``softmax(slope * scores)``."""
    evidence: float
    """The log-probability of the labels given the scores, by which classifiers can be compared."""


def calibrate(scores: Floats, labels: Array, expected_slope: float = EXPECTED_SLOPE) -> Calibration:
    """``scores`` has the shape (trials, classes) and aims at 1 for the right class and -1 for the others.

    The slope is its posterior mean under an exponential prior. Unlike the likeliest slope, that stays finite
    where a few trials happen to be all right, and above zero where they are at chance.
    """
    own = softmax(_SLOPES[:, np.newaxis, np.newaxis] * scores)[:, np.arange(len(labels)), labels]
    logs = np.log(np.maximum(own, 1e-300)).sum(axis=1) - _SLOPES / expected_slope
    return Calibration(float(softmax(logs) @ _SLOPES), float(np.logaddexp.reduce(logs)))


def inner_folds(labels: Array, count: int = 5) -> list[Array]:
    """Masks of held-out trials: each takes a contiguous part of every class."""
    fold = np.empty(len(labels), dtype=int)
    for label in np.unique(labels):
        members = np.flatnonzero(labels == label)
        fold[members] = np.arange(len(members)) * count // len(members)
    return [fold == number for number in np.unique(fold)]
