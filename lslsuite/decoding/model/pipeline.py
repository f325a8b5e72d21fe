"""The contract of a pipeline plugin."""

import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from lslsuite.core import plugins
from lslsuite.core.arrays import Floats
from lslsuite.core.errors import UserError
from lslsuite.core.settings import Settings, validate
from lslsuite.decoding.model.provenance import Scores
from lslsuite.decoding.model.thresholds import Thresholds
from lslsuite.decoding.model.training_set import TrainingSet

Parameters = Mapping[str, Floats]
Predictor = Callable[[Floats], Floats]
"""From one window, shape (channels, samples), to a probability for each class."""


class Pipeline(ABC):
    """A way to classify windows of band-passed EEG in microvolts.

    What it learns is reduced to named arrays, so a model file is plain data, and every score and live decision
    comes from those arrays. A subclass has ``predictor``, and either ``fit`` or both ``estimator`` and ``export``.
    """

    band: tuple[float, float] = (8.0, 30.0)
    """The default pass band in Hz."""

    window: tuple[float, float] = (0.5, 3.5)
    """The default window, in seconds after the cue."""

    classes: tuple[str, ...] | None = None
    """The classes, where the pipeline is for certain ones. Other cues are then ignored."""

    evoked: bool = False
    """Whether a window means something only right after a stimulus. `decode` then follows markers, not a step."""

    decision_times: Sequence[float] = ()
    """Where an ``evoked`` window grows: the seconds after its marker, up to 10, at which `decode` decides.

    Each decision is on all the EEG since the window's start, so the predictor must take any length. They stop at
    the end of the trial. Left empty, there is one decision, at the end of ``window``.
    """

    needs_cues: bool = True
    """False where ``fit`` needs only the ``background`` of each run. It gets no trials, and must set ``classes``."""

    absorbs_misses: bool = False
    """Whether `adapt` gives ``absorb`` every cued trial, and not only those that came out as cued."""

    needs_every_class: bool = True
    """False where trials of some of its ``classes`` teach it all of them."""

    imagery: bool | None = None
    """Whether its tasks change the sensorimotor rhythms, which is what the check for intent looks for.

    Left at None, that is assumed unless the pipeline is ``evoked`` or a class is a number, which is a frequency.
    """

    options: Settings = Settings()
    """The defaults of what ``--options`` may set."""

    thresholds: Thresholds = Thresholds()
    """When its decisions become commands, unless the user says otherwise."""

    def pick_channels(self, channels: Sequence[str]) -> Sequence[str]:
        """The electrodes to use where the user names none. The artifact gate watches only these."""
        return channels

    def fit(self, training: TrainingSet) -> Parameters:
        """All that ``predictor`` needs.

        The report draws ``filters`` and ``patterns``, shape (components, channels), as scalp maps.
        """
        estimator = self.estimator(training.channels, training.rate, len(training.classes))
        return self.export(estimator.fit(training.windows, training.labels))

    def estimator(self, channels: Sequence[str], rate: float, classes: int) -> Any:
        """A new scikit-learn classifier for X of shape (trials, channels, samples) and y in 0 .. classes - 1.

        A pipeline with its own ``fit`` gets one that wraps it.
        """
        from lslsuite.decoding.model.estimator import PipelineClassifier

        return PipelineClassifier(self, channels, rate)

    def export(self, estimator: Any) -> Parameters:
        """The arrays of a fitted ``estimator``."""
        return dict(estimator.parameters_)

    @abstractmethod
    def predictor(self, parameters: Parameters) -> Predictor:
        """It is made anew for each recording or stream and for new arrays, and sees its windows in order of time."""

    def sections(self, band: tuple[float, float], rate: float) -> Floats:
        """The causal filter in front of the pipeline."""
        from lslsuite.dsp.filters import band_pass

        return band_pass(*band, rate)

    def observe(self, parameters: Parameters, window: Floats) -> Parameters | None:
        """The arrays after seeing a window of no known class, or None where the pipeline does not follow the signal.

        It gets a sound window every second, before any decision on a window that ends then or later.
        """
        return None

    def absorb(self, parameters: Parameters, window: Floats, label: int) -> Parameters | None:
        """The arrays after learning one more trial, or None where the pipeline cannot do that."""
        return None

    def for_storage(self, parameters: Parameters) -> Parameters:
        """The arrays of a live run, less whatever holds only for that run."""
        return parameters

    def unused_channels(self, parameters: Parameters) -> Sequence[int]:
        """The indices of channels that cannot change a decision. Noise on those rejects no window."""
        return ()

    def remarks(self, parameters: Parameters, scores: Scores) -> list[str]:
        """Sentences for `train` to print, such as that this person shows no response."""
        return []


def load_pipeline(name: str, options: Mapping[str, Any] | None = None) -> Pipeline:
    cls = plugins.load("pipeline", name)
    if not (isinstance(cls, type) and issubclass(cls, Pipeline)):
        raise UserError(f"the pipeline '{name}' is not a subclass of lslsuite.Pipeline; tell its author")
    has_estimator = cls.estimator is not Pipeline.estimator and cls.export is not Pipeline.export
    if inspect.isabstract(cls) or (cls.fit is Pipeline.fit and not has_estimator):
        raise UserError(
            f"the pipeline '{name}' needs predictor, and either fit or both estimator and export; tell its author"
        )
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
