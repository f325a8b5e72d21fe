"""Common spatial patterns as a scikit-learn transformer."""

from collections.abc import Iterable
from typing import Self

import numpy as np
from scipy.linalg import eigh
from sklearn.base import BaseEstimator, TransformerMixin

from lslsuite.core.arrays import Array, Floats
from lslsuite.decoding.pipelines.matrices import shrunk_covariance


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
        self.filters_, self.patterns_ = common_patterns(unit_covariances(X), np.asarray(y), self.per_end)
        return self

    def transform(self, X: Floats) -> Floats:
        result: Floats = np.log(np.mean((self.filters_ @ X) ** 2, axis=2))
        return result


def unit_covariances(windows: Iterable[Floats]) -> Floats:
    """Scikit-learn's estimator gives the same, but inverts every matrix too, which is slow with many channels."""
    covariances = np.array([shrunk_covariance(window) for window in windows])
    covariances /= np.trace(covariances, axis1=1, axis2=2)[:, np.newaxis, np.newaxis]
    return covariances


def common_patterns(covariances: Floats, labels: Array, per_end: int) -> tuple[Floats, Floats]:
    """The filters and the patterns, each of shape (components, channels)."""
    classes, channels = np.unique(labels), covariances.shape[1]
    ends = [end for rank in range(per_end) for end in (-1 - rank, rank)][:channels]
    filters, patterns = [], []
    for label in classes if len(classes) > 2 else classes[:1]:
        own, rest = covariances[labels == label].mean(axis=0), covariances[labels != label].mean(axis=0)
        filters.append(eigh(own, own + rest)[1][:, ends].T)
        patterns.append(filters[-1] @ (own + rest))
    # The most telling components of every class come first.
    return np.stack(filters, axis=1).reshape(-1, channels), np.stack(patterns, axis=1).reshape(-1, channels)
