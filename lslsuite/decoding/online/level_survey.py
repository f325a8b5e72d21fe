"""Finding each electrode's usual level in a recording."""

from collections import deque

import numpy as np

from lslsuite.core.arrays import Floats
from lslsuite.decoding.model.levels import Levels
from lslsuite.dsp.frames import Frame

RECENT_FRAMES = 5
"""A level is the median of so many frames, which a blink does not move."""
FEWEST_FRAMES = 40

_MOST_ABOVE_PEERS = np.log(1.5)
"""A channel that was louder than this beside the others was blinking or tense, and need not stay so."""


class LevelSurvey:
    def __init__(self) -> None:
        self._recent: deque[Frame] = deque(maxlen=RECENT_FRAMES)
        self._levels: list[Floats] = []
        self._mains: list[Floats] = []
        self._nearest: list[Floats] = []
        self._covariance: Floats | float = 0.0

    def __len__(self) -> int:
        return len(self._levels)

    def take(self, last: int, frame: Frame) -> None:
        self._recent.append(frame)
        self._covariance = self._covariance + frame.covariance
        if len(self._recent) == RECENT_FRAMES:
            self._levels.append(median([frame.levels for frame in self._recent]))
            self._mains.append(frame.mains)
            self._nearest.append(distances(sum_covariances(self._recent) / RECENT_FRAMES).min(axis=1))

    def levels(self) -> Levels | None:
        """None where there was too little signal."""
        if len(self) < FEWEST_FRAMES or not self._levels[0].size:
            return None
        low, high = np.quantile(self._levels, (0.25, 0.75), axis=0)
        low = np.minimum(low, np.median(low, axis=1, keepdims=True) + _MOST_ABOVE_PEERS)
        return Levels(
            low=np.exp(low).tolist(),
            high=np.exp(high).tolist(),
            mains=np.exp(np.quantile(self._mains, 0.75, axis=0)).tolist(),
            nearest=np.quantile(self._nearest, 0.05, axis=0).clip(0).tolist(),
            correlations=correlations(np.asarray(self._covariance)).round(3).tolist(),
        )


def median(arrays: list[Floats]) -> Floats:
    """Of an odd number of arrays, or the upper one of an even number. It is much quicker than ``np.median``."""
    middle: Floats = np.sort(arrays, axis=0)[len(arrays) // 2]
    return middle


def sum_covariances(frames: deque[Frame]) -> Floats:
    total: Floats = np.sum([frame.covariance for frame in frames], axis=0)
    return total


def distances(covariance: Floats) -> Floats:
    """The power of the difference of each two channels. A channel's own is set so high that it is never the least."""
    powers = np.diag(covariance)
    result: Floats = powers[:, np.newaxis] + powers - 2 * covariance
    np.fill_diagonal(result, 4 * powers.max() + 1)
    return result


def correlations(covariance: Floats) -> Floats:
    sizes = np.sqrt(np.diag(covariance)) + 1e-30
    result: Floats = covariance / np.outer(sizes, sizes)
    return result
