"""Fitting `auto` and `starter`: choosing the spatial filters, and what to expect of the weights."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import UserError, listing
from lslsuite.decoding.model.pipeline import Parameters
from lslsuite.decoding.model.training_set import TrainingSet
from lslsuite.decoding.pipelines.absorbing import learning_arrays
from lslsuite.decoding.pipelines.calibration import EXPECTED_SLOPE, Calibration, calibrate, inner_folds
from lslsuite.decoding.pipelines.csp import common_patterns, unit_covariances
from lslsuite.decoding.pipelines.matrices import telling_filters
from lslsuite.decoding.pipelines.pool import Pool, hand_signs
from lslsuite.decoding.pipelines.recentring import band_edges
from lslsuite.decoding.pipelines.regression import Linear, Regression, Spread, one_against_rest
from lslsuite.decoding.pipelines.sites import STRIP, SitePrior, no_prior, site_prior
from lslsuite.decoding.pipelines.tangent_trials import TangentTrials

HANDICAP = 3.0
"""Learned filters replace the sensorimotor sites only if their held-out evidence is this many nats better."""
FEWEST_WINDOWS = 25
"""For `starter`, which gets one a second."""

_FEWEST_FOR_CSP = 8
_LEAST_COVERAGE = 0.2
"""`starter` needs weights of this norm on a montage, as a share of that on the pool's own sites."""


def fit_auto(training: TrainingSet, learn_filters: bool = True, pool: Pool | None = None) -> Parameters:
    """Without ``learn_filters``, CSP serves only where there are no sites to go by."""
    labels, count = training.labels, len(training.channels)
    targets = one_against_rest(labels, len(training.classes))
    lateral = all("left" in name.casefold() or "right" in name.casefold() for name in training.classes)
    covariances = unit_covariances(window for run in training.runs for window in run.trials)
    calibration = Calibration(0.0, -np.inf)
    usual_slope = pool.slope if pool and hand_signs(training.classes) is not None else EXPECTED_SLOPE

    def through_csp(chosen: Array) -> _View:
        filters = common_patterns(covariances[chosen], labels[chosen], 3 if len(training.classes) == 2 else 1)[0]
        return _View.of(training, filters, no_prior(len(filters)))

    # Among many channels of unknown place, no few have a claim.
    if sites := site_prior(training.channels, lateral) or (no_prior(count) if count <= len(STRIP) else None):
        view = _View.of(training, np.eye(count)[sites.columns], sites, _pooled_weights(training, sites, pool))
        calibration = calibrate(view.regression(targets).leave_one_out(), labels, usual_slope)
    if count >= _FEWEST_FOR_CSP and (learn_filters or not sites):
        scores = np.empty_like(targets)
        for held in inner_folds(labels):
            inner = through_csp(~held)
            scores[held] = inner.regression(targets, ~held).solve().scores(inner.centred[held])
        if (rival := calibrate(scores, labels, usual_slope)).evidence > calibration.evidence + HANDICAP:
            view, calibration = through_csp(np.arange(len(labels))), rival
    learned = view.regression(targets).solve().times(calibration.slope)
    bias = learned.bias - np.tensordot(learned.weights, view.features.trials.mean(axis=0), 3)
    learning = learning_arrays(view.spread, calibration.slope)
    return _arrays(view.features, Linear(learned.weights, bias), covariances) | learning


def fit_starter(training: TrainingSet, pool: Pool) -> Parameters:
    """The pooled weights, behind this person's whiteners and centre. It uses no label."""
    background = [window for run in training.runs for window in run.background]
    if len(background) < FEWEST_WINDOWS:
        raise UserError(
            f"starter needs half a minute of sound EEG, and has about {len(background)} s; record a minute or two"
        )
    sites = site_prior(training.channels, lateral=True)
    weights = _pooled_weights(training, sites, pool) if sites else None
    if sites is None or weights is None or np.linalg.norm(weights[0]) < _LEAST_COVERAGE * np.linalg.norm(pool.weights):
        raise UserError(
            "starter needs electrodes with 10-05 names near C3 and C4, and a band within 8 to 30 Hz, but has "
            f"{listing(training.channels)}; name the electrodes, or record cued trials and use --pipeline auto"
        )
    features = TangentTrials.of(training, np.eye(len(training.channels))[sites.columns])
    # The maps of the report need no more windows than these.
    covariances = unit_covariances(background[:: len(background) // FEWEST_WINDOWS])
    pooled = Linear(weights, np.zeros(len(weights))).times(pool.slope)
    learning = learning_arrays(Spread.of(sites, features.windows), pool.slope) | {"caution": np.array(1.0)}
    return _arrays(features, pooled, covariances) | learning


def _pooled_weights(training: TrainingSet, sites: SitePrior, pool: Pool | None) -> Floats | None:
    """Shape (classes, bands, n, n)."""
    if pool is None or (signs := hand_signs(training.classes)) is None:
        return None
    channels = [training.channels[column] for column in sites.columns]
    return np.multiply.outer(signs, pool.weights_for(channels, band_edges(training.band)))


def _arrays(features: TangentTrials, model: Linear, covariances: Floats) -> dict[str, Floats]:
    filters = telling_filters(model.weights[-1, 0], features.whiteners[0] @ features.spatial)
    maps = {"filters": filters, "patterns": filters @ covariances.mean(axis=0)}
    return features.arrays() | {"weights": model.weights, "bias": model.bias} | maps


@dataclass(frozen=True)
class _View:
    """The trials through one set of spatial filters, and the prior on their weights."""

    features: TangentTrials
    centred: Floats
    expected: Linear
    spread: Spread

    @classmethod
    def of(cls, training: TrainingSet, spatial: Floats, sites: SitePrior, weights: Floats | None = None) -> Self:
        features, classes = TangentTrials.of(training, spatial), len(training.classes)
        centred = features.trials - features.trials.mean(axis=0)
        weights = np.zeros((classes, *centred.shape[1:])) if weights is None else weights
        return cls(features, centred, Linear(weights, np.zeros(classes)), Spread.of(sites, centred))

    def regression(self, targets: Floats, chosen: Array | slice = slice(None)) -> Regression:
        return Regression(self.centred[chosen], targets[chosen], self.expected, self.spread)
