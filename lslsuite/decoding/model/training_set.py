"""What a pipeline is fitted to."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from lslsuite.core.arrays import Array, Floats


@dataclass(frozen=True)
class Run:
    """One recording's windows, each of shape (channels, samples), in order of time."""

    trials: Sequence[Floats]
    background: Sequence[Floats]
    """The windows that ``Pipeline.observe`` gets from this recording: one every second, whatever the cues."""
    observed: Array
    """For each trial, how many background windows had ended by then."""
    shifted: Callable[[int, float], Floats | None] = lambda trial, seconds: None
    """The window of the trial with this index, so many seconds later. None where that is unsound or held out."""


@dataclass(frozen=True)
class TrainingSet:
    """Band-passed trials in microvolts, and what they mean."""

    runs: Sequence[Run]
    labels: Array
    """An index into ``classes`` for each trial of each run."""
    classes: Sequence[str]
    """The names of the classes, in the order of the probabilities."""
    channels: Sequence[str]
    rate: float
    band: tuple[float, float]

    @property
    def windows(self) -> Floats:
        """Shape (trials, channels, samples)."""
        return np.array([window for run in self.runs for window in run.trials])
