"""The published pipeline of Claros Olivares, with shrinkage."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lslsuite.core.arrays import Floats
from lslsuite.decoding.model.pipeline import Parameters, Pipeline, Predictor, linear_probabilities


class CspLda(Pipeline):
    """Six common spatial patterns, log-variance and linear discriminant analysis.

    With filters W, shape (6, channels), the features of a window X are ``log(mean((W X)², over samples))``.
    The LDA uses Ledoit-Wolf shrinkage.
    """

    imagery = True

    def estimator(self, channels: Sequence[str], rate: float, classes: int) -> Any:
        from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
        from sklearn.pipeline import make_pipeline

        from lslsuite.decoding.pipelines.csp import Csp

        return make_pipeline(Csp(), LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto"))

    def export(self, estimator: Any) -> Parameters:
        csp, lda = estimator[0], estimator[-1]
        return {"filters": csp.filters_, "patterns": csp.patterns_, "weights": lda.coef_, "bias": lda.intercept_}

    def predictor(self, parameters: Parameters) -> Predictor:
        def predict(window: Floats) -> Floats:
            sources = parameters["filters"] @ window
            powers = np.vecdot(sources, sources) / window.shape[1]
            return linear_probabilities(np.log(np.where(powers > 0, powers, np.nan)), parameters)

        return predict
