"""The probabilistic neural network (Specht, 1990) as a scikit-learn classifier, and feature selection by it."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from lslsuite.core.arrays import Array, Floats
from lslsuite.decoding.pipelines.networks import held_out_likelihood, pnn_probabilities, squared_distances

_WIDTHS = 2.0 ** np.arange(-3.5, 1.1, 0.5)


class ProbabilisticNeuralNetwork(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """Stores every trial, and gives each class the mean of Gaussian kernels on its trials.

    ``sigma`` is the kernels' width. Without one, the first fit takes that which best predicts each trial from
    the others. ``partial_fit`` only stores more trials.
    """

    def __init__(self, sigma: float | None = None) -> None:
        self.sigma = sigma

    def fit(self, X: Any, y: Any) -> Self:
        return self._store(X, y, None, first=True)

    def partial_fit(self, X: Any, y: Any, classes: Any = None) -> Self:
        """The first call needs ``classes`` unless it has a trial of each."""
        return self._store(X, y, classes, first=not hasattr(self, "exemplars_"))

    def predict_proba(self, X: Any) -> Floats:
        check_is_fitted(self)
        distances = squared_distances(validate_data(self, X, reset=False, dtype=np.float64), self.exemplars_)
        return pnn_probabilities(distances, self.labels_, len(self.classes_), self.sigma_)

    def predict(self, X: Any) -> Array:
        best = self.predict_proba(X).argmax(axis=1)
        return np.asarray(self.classes_[best])

    def _store(self, X: Any, y: Any, classes: Any, first: bool) -> Self:
        if self.sigma is not None and not self.sigma > 0:
            raise ValueError(f"sigma must be above zero, not {self.sigma}")
        X, y = validate_data(self, X, y, reset=first, dtype=np.float64)
        check_classification_targets(y)
        if first:
            self.classes_ = np.unique(y if classes is None else classes)
            self.exemplars_: Floats = X[:0]
            self.labels_: Array = np.arange(0)
        if len(unknown := np.setdiff1d(y, self.classes_)):
            raise ValueError(f"the classes {unknown} were not among those of the first fit, {self.classes_}")
        self.exemplars_ = np.concatenate([self.exemplars_, X])
        self.labels_ = np.concatenate([self.labels_, np.searchsorted(self.classes_, y)])
        if first:
            self.sigma_ = self.sigma or width_for(X, X, self.labels_)
        return self


def width_for(points: Floats, exemplars: Floats, labels: Array) -> float:
    """The width at which each trial's point is best predicted by the exemplars of the other trials."""
    spread = float(np.sqrt(exemplars.var(axis=0).mean()))
    if not spread:
        return 1.0
    distances = squared_distances(points, exemplars)
    return float(max(spread * _WIDTHS, key=lambda width: held_out_likelihood(distances, labels, width)))


def select_features(features: Floats, labels: Array, count: int) -> Array:
    """The columns that, added one at a time, most help a PNN to predict each trial from the others.

    ``features`` are standardised. The kernels have Scott's width, ``trials ** (-1 / (columns + 4))``.
    """
    chosen: list[int] = []
    distances = np.zeros((len(labels), len(labels)))

    def with_column(column: int) -> Floats:
        result: Floats = distances + np.subtract.outer(features[:, column], features[:, column]) ** 2
        return result

    def merit(column: int) -> float:
        return held_out_likelihood(with_column(column), labels, len(labels) ** (-1 / (len(chosen) + 5)))

    while len(chosen) < min(count, features.shape[1]):
        chosen.append(max((column for column in range(features.shape[1]) if column not in chosen), key=merit))
        distances = with_column(chosen[-1])
    return np.array(chosen)
