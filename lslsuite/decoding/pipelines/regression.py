"""Bayesian linear regression on tangent matrices, which `auto` uses to fit and to learn trial by trial."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.decoding.pipelines.sites import SitePrior

# Prior variances, against 1 for all the tangent weights together.
NOISE, LATERALITY, BIAS = 0.5, 0.05, 0.05
DOUBT = 1.0
"""The variance of a factor on the expected scores. Its mean is 1, and for a reversed person it turns negative."""


def one_against_rest(labels: Array, classes: int) -> Floats:
    """The targets, shape (trials, classes): 1 for a trial's class and -1 for the others."""
    return np.where(labels[:, np.newaxis] == np.arange(classes), 1.0, -1.0)


@dataclass(frozen=True)
class Linear:
    """A score for each class. The weights have the shape (classes, bands, n, n)."""

    weights: Floats
    bias: Floats

    def scores(self, trials: Floats) -> Floats:
        result: Floats = np.tensordot(trials, self.weights, ((1, 2, 3), (1, 2, 3))) + self.bias
        return result

    def times(self, factor: float) -> "Linear":
        return Linear(factor * self.weights, factor * self.bias)


@dataclass(frozen=True)
class Spread:
    """The prior covariance of the weights: how far, and in which directions, a person may differ from the expected."""

    sites: SitePrior
    band_variances: Floats
    laterality_variances: Floats

    @classmethod
    def of(cls, sites: SitePrior, centred: Floats) -> Self:
        """Scaled to these windows, so that every band gets an equal share."""
        bands = centred.shape[1]
        energies = np.sum(sites.shape(centred) ** 2, axis=(2, 3)).mean(axis=0)
        lateral = np.zeros(bands)
        if sites.laterality is not None:
            along = np.diagonal(centred, axis1=2, axis2=3) @ sites.laterality
            lateral = LATERALITY / bands / np.maximum(np.mean(along**2, axis=0), 1e-300)
        return cls(sites, 1 / bands / energies, lateral)

    def apply(self, trials: Floats) -> Floats:
        """The covariance times each trial."""
        result: Floats = self.sites.shape(self.sites.shape(trials)) * self.band_variances[:, np.newaxis, np.newaxis]
        if self.sites.laterality is not None:
            along = np.diagonal(trials, axis1=2, axis2=3) @ self.sites.laterality
            result += np.multiply.outer(along * self.laterality_variances, np.diag(self.sites.laterality))
        return result


class Regression:
    """The scores are ``factor * expected + own``, where the factor and the own weights are learned from the trials.

    It is solved in the dual form, as trials are fewer than weights.
    """

    def __init__(self, trials: Floats, targets: Floats, expected: Linear, spread: Spread, noise: float = NOISE) -> None:
        self._targets, self._expected = targets, expected
        self._spread_trials = spread.apply(trials)
        self._expected_scores = expected.scores(trials)
        self._doubt = DOUBT / targets.shape[1]
        own = trials.reshape(len(trials), -1) @ self._spread_trials.reshape(len(trials), -1).T
        kernel = own + BIAS + self._doubt * self._expected_scores @ self._expected_scores.T
        self._precision = np.linalg.inv(kernel + noise * np.eye(len(trials)))
        self._duals = self._precision @ (targets - self._expected_scores)

    def leave_one_out(self) -> Floats:
        """Each trial's scores by a regression on all the others."""
        result: Floats = self._targets - self._duals / np.diag(self._precision)[:, np.newaxis]
        return result

    def solve(self) -> Linear:
        factors = np.eye(len(self._expected.bias)) + self._doubt * self._duals.T @ self._expected_scores
        return Linear(
            np.tensordot(factors, self._expected.weights, 1) + np.tensordot(self._duals.T, self._spread_trials, 1),
            factors @ self._expected.bias + BIAS * self._duals.sum(axis=0),
        )
