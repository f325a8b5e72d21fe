"""The default pipeline for imagery."""

from dataclasses import replace

import numpy as np

from lslsuite.arrays import Floats
from lslsuite.decoding.lesson import AdaptivePredictor, Lesson, Run
from lslsuite.decoding.pipeline import Parameters, Predictor, softmax
from lslsuite.decoding.pipelines.direct import DirectPipeline
from lslsuite.decoding.pipelines.recentring import BandCovariances, Centre, tangents
from lslsuite.settings import Settings, option


class AutoOptions(Settings):
    recentre: bool = option(True, "follow drift; without it a task that is held does not fade")
    learn_filters: bool = option(True, "let CSP replace the sensorimotor sites where it is clearly better")


class Auto(DirectPipeline):
    """Sensorimotor sites, three bands, tangent space, causal recentring and calibrated probabilities.

    With T the tangent matrices of a window and M their running mean over the signal so far, the probabilities
    are ``softmax(weights · (T - M) + bias)``.
    """

    options: AutoOptions = AutoOptions()

    def fit(self, lesson: Lesson) -> Parameters:
        from lslsuite.decoding.pipelines.auto_fit import fit_auto

        if not self.options.recentre:
            lesson = replace(lesson, runs=[Run(run.trials, [], np.zeros_like(run.observed)) for run in lesson.runs])
        return fit_auto(lesson, self.options.learn_filters)

    def predictor(self, parameters: Parameters) -> Predictor:
        predict = Recentred(parameters)
        # A bare function is never asked to observe.
        return predict if self.options.recentre else predict.__call__


class Recentred(AdaptivePredictor):
    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        self._covariances = BandCovariances(parameters["spatial"], parameters["bins"])
        self._centre = Centre(parameters["centre"], float(parameters["reach"]))

    def observe(self, window: Floats) -> None:
        self._centre.observe(self._tangents(window))

    def __call__(self, window: Floats) -> Floats:
        scores = np.tensordot(self._parameters["weights"], self._tangents(window) - self._centre.value, 3)
        return softmax(scores + self._parameters["bias"])

    def _tangents(self, window: Floats) -> Floats:
        return tangents(self._covariances(window), self._parameters["whiteners"])
