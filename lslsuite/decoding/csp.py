"""Common spatial patterns as a scikit-learn transformer."""

from typing import Self

import numpy as np
from pyriemann.estimation import Covariances
from scipy.linalg import eigh
from sklearn.base import BaseEstimator, TransformerMixin

from lslsuite.arrays import Array, Floats


class Csp(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """From windows, shape (trials, channels, samples), to the log-variance of their common spatial patterns.

    Each trial's covariance is shrunk and divided by its trace, so that one loud trial cannot steer the filters;
    MNE's and pyRiemann's CSP do not offer that. With A and B the mean covariances of a class and of the rest, the
    filters are the ``per_end`` solutions of ``A w = λ (A + B) w`` from each end of λ. More than two classes get
    such a set each.
    """

    def __init__(self, per_end: int = 3) -> None:
        self.per_end = per_end

    def fit(self, X: Floats, y: Array) -> Self:
        covariances = Covariances("oas").transform(X)
        covariances /= np.trace(covariances, axis1=1, axis2=2)[:, np.newaxis, np.newaxis]
        labels, classes = np.asarray(y), np.unique(y)
        ends = [end for rank in range(self.per_end) for end in (-1 - rank, rank)][: X.shape[1]]
        filters, patterns = [], []
        for label in classes if len(classes) > 2 else classes[:1]:
            own, rest = covariances[labels == label].mean(axis=0), covariances[labels != label].mean(axis=0)
            filters.append(eigh(own, own + rest)[1][:, ends].T)
            patterns.append(filters[-1] @ (own + rest))
        # The most telling components of every class come first.
        self.filters_, self.patterns_ = (np.stack(a, axis=1).reshape(-1, X.shape[1]) for a in (filters, patterns))
        return self

    def transform(self, X: Floats) -> Floats:
        result: Floats = np.log(np.mean((self.filters_ @ X) ** 2, axis=2))
        return result
