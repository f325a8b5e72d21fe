"""Classification in the tangent space of covariance matrices (Barachant et al., 2012)."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from lslsuite.arrays import Floats
from lslsuite.decoding.pipeline import Parameters, Pipeline, Predictor, linear_probabilities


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
        whitener = _apply(reference, lambda values: values**-0.5)
        # As a symmetric matrix, a weight vector has eigenvectors that act as spatial filters (Xu et al., 2020).
        rows, columns, scale = _triangle(len(reference))
        matrix = np.zeros_like(reference)
        matrix[rows, columns] = matrix[columns, rows] = regression.coef_[-1] / scale
        values, vectors = np.linalg.eigh(matrix)
        filters = vectors[:, np.argsort(-np.abs(values))[:6]].T @ whitener
        return {
            "whitener": whitener,
            "weights": regression.coef_,
            "bias": regression.intercept_,
            "filters": filters,
            "patterns": filters @ reference,
        }

    def predictor(self, parameters: Parameters) -> Predictor:
        whitener = parameters["whitener"]
        rows, columns, scale = _triangle(len(whitener))

        def predict(window: Floats) -> Floats:
            tangent = _apply(whitener @ _shrunk_covariance(window) @ whitener, np.log)
            return linear_probabilities(tangent[rows, columns] * scale, parameters)

        return predict


def _triangle(size: int) -> tuple[Any, Any, Floats]:
    rows, columns = np.triu_indices(size)
    return rows, columns, np.where(rows == columns, 1.0, np.sqrt(2.0))


def _apply(matrix: Floats, function: Callable[[Any], Any]) -> Floats:
    """A function of a symmetric matrix, through its eigenvalues."""
    values, vectors = np.linalg.eigh(matrix)
    result: Floats = (vectors * function(values)) @ vectors.T
    return result


def _shrunk_covariance(window: Floats) -> Floats:
    """Oracle approximating shrinkage, equal to scikit-learn's, which a live decoder then need not import."""
    channels, samples = window.shape
    centred = window - window.mean(axis=1, keepdims=True)
    covariance = centred @ centred.T / samples
    level, square = np.trace(covariance) / channels, np.mean(covariance**2)
    spread = (samples + 1) * (square - level**2 / channels)
    shrinkage = min((square + level**2) / spread, 1.0) if spread > 0 else 1.0
    result: Floats = (1 - shrinkage) * covariance + shrinkage * level * np.eye(channels)
    return result
