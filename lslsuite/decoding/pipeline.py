"""The contract of a pipeline plugin."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lslsuite import plugins
from lslsuite.arrays import Floats
from lslsuite.decoding.lesson import Lesson
from lslsuite.decoding.lesson import Predictor as Predictor
from lslsuite.errors import UserError
from lslsuite.settings import Settings, validate

Parameters = Mapping[str, Floats]


class Pipeline(ABC):
    """A way to classify windows of band-passed EEG in microvolts.

    Fitting uses a scikit-learn estimator. What it learned is then reduced to named arrays, so a model file is
    plain data, and every score and live decision comes from those arrays.
    """

    band: tuple[float, float] = (8.0, 30.0)
    """The default pass band in Hz."""

    window: tuple[float, float] = (0.5, 3.5)
    """The default window, in seconds after the cue."""

    classes: tuple[str, ...] | None = None
    """The classes, where the pipeline is for certain ones. Other cues are then ignored."""

    evoked: bool = False
    """Whether a window means something only right after a stimulus. `decode` then follows markers, not a step."""

    options: Settings = Settings()
    """The defaults of what ``--options`` may set."""

    @abstractmethod
    def estimator(self, channels: Sequence[str], rate: float, classes: int) -> Any:
        """A new scikit-learn classifier for X of shape (trials, channels, samples) and y in 0 .. classes - 1."""

    @abstractmethod
    def export(self, estimator: Any) -> Parameters:
        """All that ``predictor`` needs of a fitted estimator.

        The report draws ``filters`` and ``patterns``, shape (components, channels), as scalp maps.
        """

    @abstractmethod
    def predictor(self, parameters: Parameters) -> Predictor:
        """A function from one window, shape (channels, samples), to a probability for each class.

        It is made anew for each recording or stream, and sees its windows in order of time.
        """

    def sections(self, band: tuple[float, float], rate: float) -> Floats:
        """The causal filter in front of the pipeline."""
        from lslsuite.dsp.filters import band_pass

        return band_pass(*band, rate)

    def fit(self, lesson: Lesson) -> Parameters:
        """Override this where a fit needs more than the trials' windows."""
        estimator = self.estimator(lesson.channels, lesson.rate, len(lesson.classes))
        return self.export(estimator.fit(lesson.windows, lesson.labels))

    def absorb(self, parameters: Parameters, window: Floats, label: int) -> Parameters | None:
        """The parameters after learning one more trial, or None where the pipeline cannot do that."""
        return None


def load_pipeline(name: str, options: Mapping[str, Any] | None = None) -> Pipeline:
    cls = plugins.load("pipeline", name)
    if not (isinstance(cls, type) and issubclass(cls, Pipeline)):
        raise UserError(f"the pipeline '{name}' is not a subclass of lslsuite.Pipeline; tell its author")
    pipeline = cls()
    if options:
        pipeline.options = validate(type(pipeline.options), options, lambda key: f"the option '{key}' of {name}")
    return pipeline


def linear_probabilities(features: Floats, parameters: Parameters) -> Floats:
    """Softmax of ``weights @ features + bias``. One row of weights scores the second of two classes."""
    scores = parameters["weights"] @ features + parameters["bias"]
    if len(scores) == 1:
        scores = np.array([0.0, scores[0]])
    return softmax(scores)


def softmax(scores: Floats) -> Floats:
    """Along the last axis."""
    odds = np.exp(scores - scores.max(axis=-1, keepdims=True))
    result: Floats = odds / odds.sum(axis=-1, keepdims=True)
    return result
