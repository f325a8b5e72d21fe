"""What a pipeline is fitted to, and how a predictor is taken through a recording."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from lslsuite.arrays import Array, Floats

Predictor = Callable[[Floats], Floats]

OBSERVE_SECONDS = 1.0


class AdaptivePredictor(ABC):
    """A predictor that follows the signal. It is told nothing of cues, and deciding does not change it."""

    @abstractmethod
    def observe(self, window: Floats) -> None:
        """Called with a sound window every second, before any decision on a window that ends then or later."""

    @abstractmethod
    def __call__(self, window: Floats) -> Floats: ...


class PowerPredictor(ABC):
    """A predictor that needs only the power of a few weighted sums of the channels, its sources.

    A decoder may take those sums before it filters, and most of the power before the window is whole.
    """

    spatial: Floats
    """Shape (sources, channels)."""

    @abstractmethod
    def from_powers(self, powers: list[float]) -> list[float]:
        """The probabilities, from each source's mean square."""

    def from_sources(self, sources: Floats) -> Floats:
        """``sources`` has the shape (sources, samples)."""
        return np.array(self.from_powers([total / sources.shape[1] for total in np.vecdot(sources, sources).tolist()]))

    def __call__(self, window: Floats) -> Floats:
        return self.from_sources(self.spatial @ window)


class SlidingPredictor(ABC):
    """A predictor that saves work where a window overlaps the one before. It may keep that one."""

    @abstractmethod
    def after(self, window: Floats, shift: int) -> Floats:
        """``window`` is the last one moved on by ``shift`` samples; 0 where it has nothing to do with it."""

    def __call__(self, window: Floats) -> Floats:
        return self.after(window, 0)


def observed_ends(length: int, rate: float, after: int, until: int) -> range:
    """Where the windows to observe end, beyond sample count ``after`` and up to ``until``."""
    hop = max(1, round(OBSERVE_SECONDS * rate))
    return range(-(-max(after + 1, length) // hop) * hop, until + 1, hop)


@dataclass(frozen=True)
class Run:
    """One recording's windows, each of shape (channels, samples), in order of time."""

    trials: Sequence[Floats]
    background: Sequence[Floats]
    """What an adaptive predictor observes."""
    observed: Array
    """For each trial, how many background windows it had observed by then."""

    def replay(self, predictor: Predictor) -> Iterator[Floats]:
        """Each trial's probabilities, as a live decoder that started with the recording gives them."""
        done = 0
        for window, due in zip(self.trials, self.observed, strict=True):
            if isinstance(predictor, AdaptivePredictor):
                for earlier in self.background[done:due]:
                    predictor.observe(earlier)
            done = due
            yield predictor(window)


@dataclass(frozen=True)
class Lesson:
    runs: Sequence[Run]
    labels: Array
    """An index into ``classes`` for each trial of each run."""
    classes: Sequence[str]
    channels: Sequence[str]
    rate: float
    band: tuple[float, float]

    @property
    def windows(self) -> Floats:
        """Shape (trials, channels, samples)."""
        return np.array([window for run in self.runs for window in run.trials])
