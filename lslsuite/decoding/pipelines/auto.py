"""The default pipeline for imagery."""

import numpy as np

from lslsuite.arrays import Floats
from lslsuite.decoding.lesson import AdaptivePredictor, Lesson
from lslsuite.decoding.pipeline import Parameters, Predictor, softmax
from lslsuite.decoding.pipelines.direct import DirectPipeline
from lslsuite.decoding.pipelines.recentring import BandCovariances, Centre, tangents


class Auto(DirectPipeline):
    """Sensorimotor sites, three bands, tangent space, causal recentring and calibrated probabilities.

    With T the tangent matrices of a window and M their running mean over the signal so far, the probabilities
    are ``softmax(weights · (T - M) + bias)``.
    """

    def fit(self, lesson: Lesson) -> Parameters:
        from lslsuite.decoding.pipelines.auto_fit import fit_auto

        return fit_auto(lesson)

    def predictor(self, parameters: Parameters) -> Predictor:
        return Recentred(parameters)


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
