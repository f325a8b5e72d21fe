"""A pipeline as a scikit-learn classifier."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from sklearn.base import BaseEstimator, ClassifierMixin

from lslsuite.core.arrays import Array, Floats
from lslsuite.decoding.model.pipeline import Pipeline
from lslsuite.decoding.model.training_set import Run, TrainingSet


class PipelineClassifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """For windows of shape (trials, channels, samples). With no signal between them, nothing adapts."""

    def __init__(self, pipeline: Pipeline, channels: Sequence[str], rate: float) -> None:
        self.pipeline = pipeline
        self.channels = channels
        self.rate = rate

    def fit(self, X: Floats, y: Array) -> Self:
        self.classes_, labels = np.unique(y, return_inverse=True)
        run, names = Run(list(X), [], np.zeros(len(X), dtype=int)), [str(label) for label in self.classes_]
        training = TrainingSet([run], labels, names, list(self.channels), self.rate, self.pipeline.band)
        self.parameters_ = self.pipeline.fit(training)
        return self

    def predict_proba(self, X: Floats) -> Floats:
        return np.array(list(map(self.pipeline.predictor(self.parameters_), X)))

    def predict(self, X: Floats) -> Array:
        return np.asarray(self.classes_[self.predict_proba(X).argmax(axis=1)])
