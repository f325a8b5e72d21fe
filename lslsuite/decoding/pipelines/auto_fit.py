"""Fitting `auto`: Bayesian linear regression on recentred tangent matrices."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.decoding.model.pipeline import Parameters
from lslsuite.decoding.model.training_set import TrainingSet
from lslsuite.decoding.pipelines.calibration import Calibration, calibrate, inner_folds
from lslsuite.decoding.pipelines.csp import common_patterns, unit_covariances
from lslsuite.decoding.pipelines.matrices import matrix_function, telling_filters
from lslsuite.decoding.pipelines.recentring import Centre, band_bins, band_covariances, shrunk, tangents, typical
from lslsuite.decoding.pipelines.sites import STRIP, SitePrior, no_prior, site_prior

# Prior variances, against 1 for all the tangent weights together.
NOISE, LATERALITY, BIAS = 0.5, 0.05, 0.05
HANDICAP = 3.0
"""Learned filters replace the sensorimotor sites only if their held-out evidence is this many nats better."""

_FEWEST_FOR_CSP = 8


def fit_auto(training: TrainingSet, learn_filters: bool = True) -> Parameters:
    """Without ``learn_filters``, CSP serves only where there are no sites to go by."""
    labels, count = training.labels, len(training.channels)
    targets = np.where(labels[:, np.newaxis] == np.arange(len(training.classes)), 1.0, -1.0)
    lateral = all("left" in name.casefold() or "right" in name.casefold() for name in training.classes)
    covariances, calibration = unit_covariances(training.windows), Calibration(0.0, -np.inf)

    def through_csp(chosen: Array) -> _View:
        filters = common_patterns(covariances[chosen], labels[chosen], 3 if len(training.classes) == 2 else 1)[0]
        return _View.of(training, filters, no_prior(len(filters)))

    # Among many channels of unknown place, no few have a claim.
    if prior := site_prior(training.channels, lateral) or (no_prior(count) if count <= len(STRIP) else None):
        view = _View.of(training, np.eye(count)[prior.columns], prior)
        calibration = calibrate(_leave_one_out(view.kernel(), targets), labels)
    if count >= _FEWEST_FOR_CSP and (learn_filters or not prior):
        scores = np.empty_like(targets)
        for held in inner_folds(labels):
            kernel = through_csp(~held).kernel()
            scores[held] = kernel[held][:, ~held] @ _precision(kernel[~held][:, ~held]) @ targets[~held]
        if (rival := calibrate(scores, labels)).evidence > calibration.evidence + HANDICAP:
            view, calibration = through_csp(np.arange(len(labels))), rival
    parameters = view.solve(calibration.slope * targets)
    filters = telling_filters(parameters["weights"][-1, 0], view.whiteners[0] @ view.spatial)
    return {**parameters, "filters": filters, "patterns": filters @ covariances.mean(axis=0)}


def _precision(kernel: Floats) -> Floats:
    return np.asarray(np.linalg.inv(kernel + NOISE * np.eye(len(kernel))), dtype=np.float64)


def _leave_one_out(kernel: Floats, targets: Floats) -> Floats:
    precision = _precision(kernel)
    result: Floats = targets - precision @ targets / np.diag(precision)[:, np.newaxis]
    return result


@dataclass(frozen=True)
class _View:
    """The trials through one set of spatial filters. No label goes into anything else of it."""

    spatial: Floats
    bins: Floats
    whiteners: Floats
    start: Centre
    trials: Floats
    """Each less the centre at its time, shape (trials, bands, n, n)."""
    prior: SitePrior

    @classmethod
    def of(cls, training: TrainingSet, spatial: Floats, prior: SitePrior) -> Self:
        bins = band_bins(training.band, training.rate, training.runs[0].trials[0].shape[1])
        # Each run's background, then its trials.
        runs = [
            np.array([band_covariances(window, spatial, bins) for window in (*run.background, *run.trials)])
            for run in training.runs
        ]
        whiteners = matrix_function(shrunk(typical(np.concatenate(runs)), 1e-4), lambda values: values**-0.5)
        runs = [tangents(covariances, whiteners) for covariances in runs]
        every = np.concatenate(runs)
        mean = every.mean(axis=0)
        reach = 2 * float(np.median(np.linalg.norm((every - mean).reshape(len(every), -1), axis=1)))
        trials = []
        for run, matrices in zip(training.runs, runs, strict=True):
            centre, done = Centre(mean, reach), 0
            for matrix, due in zip(matrices[len(run.background) :], run.observed, strict=True):
                for earlier in matrices[done:due]:
                    centre.observe(earlier)
                done = due
                trials.append(matrix - centre.value)
        return cls(spatial, bins, whiteners, Centre(mean, reach), np.array(trials), prior)

    def kernel(self) -> Floats:
        flat = (self.trials - self.trials.mean(axis=0)).reshape(len(self.trials), -1)
        result: Floats = flat @ self._prior_times_trials().reshape(len(flat), -1).T + BIAS
        return result

    def solve(self, targets: Floats) -> dict[str, Floats]:
        duals = _precision(self.kernel()) @ targets
        weights = np.tensordot(duals.T, self._prior_times_trials(), 1)
        return {
            "spatial": self.spatial,
            "bins": self.bins,
            "whiteners": self.whiteners,
            "centre": self.start.value,
            "reach": np.array(self.start.reach),
            "weights": weights,
            "bias": BIAS * duals.sum(axis=0) - np.tensordot(weights, self.trials.mean(axis=0), 3),
        }

    def _prior_times_trials(self) -> Floats:
        """The prior covariance of the weights, applied to each centred trial. Every band gets an equal share."""
        centred = self.trials - self.trials.mean(axis=0)
        shaped = self.prior.shape(centred)
        result = self.prior.shape(shaped) / np.sum(shaped**2, axis=(2, 3), keepdims=True).mean(axis=0)
        if self.prior.laterality is not None:
            direction = np.diag(self.prior.laterality)
            along = np.sum(centred * direction, axis=(2, 3), keepdims=True)
            result += LATERALITY * along * direction / np.maximum(np.mean(along**2, axis=0), 1e-300)
        return np.asarray(result / len(self.bins))
