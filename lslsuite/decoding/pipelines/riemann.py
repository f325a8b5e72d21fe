"""Classification in the tangent space of covariance matrices (Barachant et al., 2012)."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lslsuite.core.arrays import Floats
from lslsuite.decoding.model.pipeline import Parameters, Pipeline, Predictor, linear_probabilities
from lslsuite.decoding.pipelines.matrices import (
    matrix_function,
    shrunk_covariance,
    tangent_vector,
    telling_filters,
    triangle,
)


class Riemann(Pipeline):
    """Shrunk covariances, their tangent space and logistic regression.

    With R the Riemannian mean of the training covariances, the features of a window's covariance C are the upper
    triangle of ``log(R^-1/2 C R^-1/2)``, weighted by the square root of 2 off the diagonal.
    """

    imagery = True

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
        def predict(window: Floats) -> Floats:
            return linear_probabilities(tangent_vector(shrunk_covariance(window), parameters["whitener"]), parameters)

        return predict
