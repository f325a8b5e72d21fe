"""The contract of a pipeline plugin."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from lslsuite import plugins
from lslsuite.arrays import Floats
from lslsuite.errors import UserError

Parameters = Mapping[str, Floats]
Predictor = Callable[[Floats], Floats]


class Pipeline(ABC):
    """A way to classify windows of band-passed EEG in microvolts.

    Fitting uses a scikit-learn estimator. What it learned is then reduced to named arrays, so a model file is
    plain data, and every score and live decision comes from those arrays.
    """

    band: tuple[float, float] = (8.0, 30.0)
    """The default pass band in Hz."""

    window: tuple[float, float] = (0.5, 3.5)
    """The default window, in seconds after the cue."""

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


def load_pipeline(name: str) -> Pipeline:
    cls = plugins.load("pipeline", name)
    if not (isinstance(cls, type) and issubclass(cls, Pipeline)):
        raise UserError(f"the pipeline '{name}' is not a subclass of lslsuite.Pipeline; tell its author")
    return cls()


def linear_probabilities(features: Floats, parameters: Parameters) -> Floats:
    """Softmax of ``weights @ features + bias``. One row of weights scores the second of two classes."""
    scores = parameters["weights"] @ features + parameters["bias"]
    if len(scores) == 1:
        scores = np.array([0.0, scores[0]])
    odds = np.exp(scores - scores.max())
    result: Floats = odds / odds.sum()
    return result
