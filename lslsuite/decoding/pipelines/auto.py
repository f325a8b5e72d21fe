"""The default pipeline for imagery.

It takes the 21 FC, C and CP sites, filled up with the nearest others on a smaller cap. CSP on all channels replaces
them where an inner cross-validation makes the labels 20 times as likely with it, and where over 21 channels have no
10-05 names. The features are the whitened, shrunk covariances of the whole band and of its parts below and above 13 Hz,
in the tangent space, less their running mean. The classifier is a Bayesian linear regression, calibrated on held-out
trials.

The running mean cannot tell drift from a task that is held. So a held task fades to half within 20 s after the start,
and within about 80 s later on.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lslsuite.core.arrays import Floats
from lslsuite.core.settings import Settings, option
from lslsuite.decoding.model.pipeline import Parameters, Pipeline, Predictor, softmax
from lslsuite.decoding.model.thresholds import Thresholds
from lslsuite.decoding.model.training_set import Run, TrainingSet
from lslsuite.decoding.pipelines.recentring import TRAINING_WEIGHT, Centre, band_covariances, tangents


class AutoOptions(Settings):
    recentre: bool = option(True, "follow drift; without it a task that is held does not fade")
    learn_filters: bool = option(True, "let CSP replace the sensorimotor sites where it is clearly better")
    prior: str = option("shipped", "where left against right hand starts from: shipped, none or a file", min_length=1)


class TangentPipeline(Pipeline):
    """Tangent space in three bands, causal recentring and calibrated probabilities.

    With T the tangent matrices of a window and M their running mean over the signal so far, the probabilities
    are ``softmax(weights · (T - M) + bias)``.
    """

    imagery = True
    absorbs_misses = True
    thresholds = Thresholds(recent=1.0)

    def predictor(self, parameters: Parameters) -> Predictor:
        def predict(window: Floats) -> Floats:
            centred = _tangents(window, parameters) - parameters["centre"]
            return softmax(np.tensordot(parameters["weights"], centred, 3) + parameters["bias"])

        return predict

    def observe(self, parameters: Parameters, window: Floats) -> Parameters | None:
        weight = int(parameters.get("centre_weight", TRAINING_WEIGHT))
        centre = Centre(parameters["centre"], float(parameters["reach"]), weight)
        centre.observe(_tangents(window, parameters))
        return {**parameters, "centre": centre.value, "centre_weight": np.array(centre.weight)}

    def absorb(self, parameters: Parameters, window: Floats, label: int) -> Parameters | None:
        from lslsuite.decoding.pipelines.absorbing import absorb_trial

        return absorb_trial(parameters, _tangents(window, parameters) - parameters["centre"], label)

    def for_storage(self, parameters: Parameters) -> Parameters:
        """The centre must be quick to move again on another day."""
        return {name: array for name, array in parameters.items() if name != "centre_weight"}

    def unused_channels(self, parameters: Parameters) -> Sequence[int]:
        return [int(column) for column in np.flatnonzero(~parameters["spatial"].any(axis=0))]


class Auto(TangentPipeline):
    """The sensorimotor sites, or learned filters. For left against right it starts from other people's weights."""

    options: AutoOptions = AutoOptions()

    def fit(self, training: TrainingSet) -> Parameters:
        from lslsuite.decoding.pipelines.auto_fit import fit_auto
        from lslsuite.decoding.pipelines.pool import load_pool

        if not self.options.recentre:
            training = replace(
                training, runs=[Run(run.trials, [], np.zeros_like(run.observed)) for run in training.runs]
            )
        return fit_auto(training, self.options.learn_filters, load_pool(self.options.prior))

    def observe(self, parameters: Parameters, window: Floats) -> Parameters | None:
        return super().observe(parameters, window) if self.options.recentre else None


def _tangents(window: Floats, parameters: Parameters) -> Floats:
    return tangents(band_covariances(window, parameters["spatial"], parameters["bins"]), parameters["whiteners"])
