"""The published pipeline of Claros Olivares, with shrinkage."""

import math
from collections.abc import Sequence
from operator import mul
from typing import Any

from lslsuite.decoding.lesson import PowerPredictor
from lslsuite.decoding.pipeline import Parameters, Pipeline, Predictor


class CspLda(Pipeline):
    """Six common spatial patterns, log-variance and linear discriminant analysis.

    With filters W, shape (6, channels), the features of a window X are ``log(mean((W X)², over samples))``.
    The LDA uses Ledoit-Wolf shrinkage.
    """

    def estimator(self, channels: Sequence[str], rate: float, classes: int) -> Any:
        from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
        from sklearn.pipeline import make_pipeline

        from lslsuite.decoding.pipelines.csp import Csp

        return make_pipeline(Csp(), LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto"))

    def export(self, estimator: Any) -> Parameters:
        csp, lda = estimator[0], estimator[-1]
        return {"filters": csp.filters_, "patterns": csp.patterns_, "weights": lda.coef_, "bias": lda.intercept_}

    def predictor(self, parameters: Parameters) -> Predictor:
        return _LogVariance(parameters)


class _LogVariance(PowerPredictor):
    """With six features, plain Python is quicker than NumPy."""

    def __init__(self, parameters: Parameters) -> None:
        self.spatial = parameters["filters"]
        weights, bias = parameters["weights"], parameters["bias"]
        if weights.shape != (len(bias), len(self.spatial)):
            raise ValueError("the weights do not fit the filters")
        # One row of weights scores the second of two classes.
        self._rows = [([0.0], 0.0)] * (len(bias) == 1) + list(zip(weights.tolist(), bias.tolist(), strict=True))

    def from_powers(self, powers: list[float]) -> list[float]:
        features = [math.log(power) if power > 0 else math.nan for power in powers]
        scores = [sum(map(mul, weights, features), bias) for weights, bias in self._rows]
        top = max(scores)
        odds = [math.exp(score - top) for score in scores]
        total = sum(odds)
        return [odd / total for odd in odds]
