"""Pipelines that fit their arrays directly, and their scikit-learn face."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

from lslsuite.decoding.lesson import Lesson
from lslsuite.decoding.pipeline import Parameters, Pipeline


class DirectPipeline(Pipeline):
    """``fit`` makes the arrays. The estimator wraps it, for use on bare windows in scikit-learn."""

    @abstractmethod
    def fit(self, lesson: Lesson) -> Parameters: ...

    def estimator(self, channels: Sequence[str], rate: float, classes: int) -> Any:
        from lslsuite.decoding.pipelines.estimator import PipelineClassifier

        return PipelineClassifier(self, channels, rate)

    def export(self, estimator: Any) -> Parameters:
        return dict(estimator.parameters_)
