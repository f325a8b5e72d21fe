"""Classification in the tangent space of covariance matrices (Barachant et al., 2012)."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lslsuite.arrays import Floats
from lslsuite.decoding.lesson import SlidingPredictor
from lslsuite.decoding.pipeline import Parameters, Pipeline, Predictor, linear_probabilities
from lslsuite.decoding.pipelines.matrices import (
    matrix_function,
    shrunk_moments,
    tangent_vectors,
    telling_filters,
    triangle,
)


class Riemann(Pipeline):
    """Shrunk covariances, their tangent space and logistic regression.

    With R the Riemannian mean of the training covariances, the features of a window's covariance C are the upper
    triangle of ``log(R^-1/2 C R^-1/2)``, weighted by the square root of 2 off the diagonal.
    """

    def estimator(self, channels: Sequence[str], rate: float, classes: int) -> Any:
        from pyriemann.estimation import Covariances
        from pyriemann.tangentspace import TangentSpace
        from sklearn.linear_model import LogisticRegression
        from sklearn.pipeline import make_pipeline

        return make_pipeline(Covariances("oas"), TangentSpace(), LogisticRegression(max_iter=1000))

    def export(self, estimator: Any) -> Parameters:
        reference, regression = estimator[1].reference_, estimator[-1]
        whitener = matrix_function(reference, lambda values: values**-0.5)
        rows, columns, scale = triangle(len(reference))
        matrix = np.zeros_like(reference)
        matrix[rows, columns] = matrix[columns, rows] = regression.coef_[-1] / scale
        filters = telling_filters(matrix, whitener)
        return {
            "whitener": whitener,
            "weights": regression.coef_,
            "bias": regression.intercept_,
            "filters": filters,
            "patterns": filters @ reference,
        }

    def predictor(self, parameters: Parameters) -> Predictor:
        return _Tangent(parameters)


class _Tangent(SlidingPredictor):
    """The window's sums are kept, and changed by the samples that enter and leave it."""

    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        self._window = self._products = self._sums = np.empty(0)
        self._moved = 0

    def after(self, window: Floats, shift: int) -> Floats:
        self._moved += shift
        # Afresh once a window's length, so that the rounding error of a huge artifact does not stay.
        if shift and self._moved < window.shape[1]:
            new, old = window[:, -shift:], self._window[:, :shift]
            self._products += new @ new.T - old @ old.T
            self._sums += new.sum(axis=1) - old.sum(axis=1)
        else:
            self._products, self._sums, self._moved = window @ window.T, window.sum(axis=1), 0
        self._window = window
        covariance = shrunk_moments(self._products, self._sums, window.shape[1])
        return linear_probabilities(tangent_vectors(covariance, self._parameters["whitener"]), self._parameters)
