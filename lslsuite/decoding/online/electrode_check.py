"""Holding each electrode against its level in training, all the time and in both directions.

Imagery takes power away, and so does a bad electrode, so a pipeline cannot tell them apart. But imagery weakens only
the mu and beta rhythms, and an electrode that fails changes every band.
"""

from bisect import bisect_left
from collections import deque

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import listing
from lslsuite.decoding.model.file import Model
from lslsuite.decoding.model.levels import Levels
from lslsuite.decoding.online.level_survey import (
    RECENT_FRAMES,
    LevelSurvey,
    correlations,
    distances,
    median,
    sum_covariances,
)
from lslsuite.dsp.frames import Frame

# Limits on a channel's RMS over that in training. "Overall" is the geometric mean over the bands.
DEAD = np.log(0.2)
"""Overall, in one frame."""
WEAK_IN_ALL, WEAK_OVERALL = np.log(0.55), np.log(0.3)
LOUD_IN_ALL, LOUD_OVERALL = np.log(2.2), np.log(4.0)
MAINS_RISE, MAINS_OVER_EEG = np.log(5.0), np.log(10.0)
"""Mains must exceed both. The band-pass deals with less."""
BRIDGED = 0.1
"""The power of a pair's difference, over the least that either had with any channel in training."""
SWAPPED, NOT_SWAPPED = 2.5, 1.0
"""How many times better the correlations fit training with two channels exchanged."""

_LONGER_FRAMES, _FEWEST_FOR_A_SWAP = 16, 11
_CORRELATION_NOISE = 0.05
_VOLTS = np.log(1e6)

# What a model without levels is held to.
_BELOW_PEERS = np.log(0.4)
_SAME_SIGNAL = 1e-6
_FRAMES_TO_LEARN = 80


class ElectrodeCheck:
    """Takes every frame of a signal, and remembers which had a bad electrode.

    For a model without levels, a channel is held against the others, and after 20 s also against its own start.
    """

    def __init__(self, model: Model, *, unit_known: bool = True) -> None:
        labels, levels = model.channels, model.levels
        self._labels = np.array(labels)
        self._in_use = ~np.isin(np.arange(len(labels)), model.method().unused_channels(model.arrays()))
        self._gain = 0.0 if unit_known else None
        self._trained = self._reference = _Reference(levels) if levels else None
        self._start = None if levels else LevelSurvey()
        self._recent: deque[Frame] = deque(maxlen=RECENT_FRAMES)
        self._longer: deque[Frame] = deque(maxlen=_LONGER_FRAMES)
        self._weak = self._loud = np.zeros(len(labels), dtype=bool)
        self._swapped: tuple[int, int] | None = None
        self._samples: list[int] = []
        self._faults: list[str] = []

    def take(self, last: int, frame: Frame) -> None:
        """``last`` is the number of the frame's last sample."""
        if not frame.levels.size:
            return
        if self._gain is None:
            self._gain = _VOLTS if np.median(frame.levels) < -_VOLTS / 2 else 0.0
        frame = Frame(frame.levels + self._gain, frame.mains + self._gain, frame.covariance)
        self._recent.append(frame)
        self._longer.append(frame)
        levels = median([frame.levels for frame in self._recent])
        # Each has a state to keep up, so all of them run.
        faults = [self._too_low(frame, levels), self._too_high(), self._bridge(), self._swap()]
        if fault := next(filter(None, faults), None):
            self._samples.append(last)
            self._faults.append(fault)
        elif self._start is not None:
            self._learn(self._start, last, frame)

    def fault(self, start: int, end: int) -> str | None:
        """The latest in a stretch of samples, with its cure."""
        place = bisect_left(self._samples, end) - 1
        return self._faults[place] if place >= 0 and self._samples[place] >= start else None

    def forget(self, before: int) -> None:
        old = bisect_left(self._samples, before)
        del self._samples[:old], self._faults[:old]

    def _too_low(self, frame: Frame, levels: Floats) -> str | None:
        # Without levels, only a channel that is far below the others can be told from one beside the reference.
        low = self._reference.expected_low(levels) if self._reference else np.full_like(levels, -np.inf)
        least = low if self._trained else np.maximum(low, np.median(levels, axis=1, keepdims=True) + _BELOW_PEERS)
        dead = (frame.levels - least).mean(axis=0) < DEAD
        if len(self._recent) == RECENT_FRAMES:
            still = self._weak & ((levels - low).mean(axis=0) < WEAK_IN_ALL)
            in_all, overall = (levels - low).max(axis=0) < WEAK_IN_ALL, (levels - least).mean(axis=0) < WEAK_OVERALL
            self._weak = still | in_all | overall
        if (dead | self._weak).mean() > 0.5 and len(self._labels) > 2:
            return "the EEG is under half as large as it should be; check the reference, the gain and the unit"
        if dead.any():
            return f"almost no signal on {self._names(dead)}; check the lead and its plug"
        if self._weak.any():
            return f"a weak signal on {self._names(self._weak)}; reseat and wet the electrode, or train again"
        return None

    def _too_high(self) -> str | None:
        """It must last, because a burst is for the artifact gate to judge."""
        if (trained := self._trained) is None or len(self._recent) < RECENT_FRAMES:
            return None
        excess = median([frame.levels for frame in self._longer]) - trained.high
        overall, least_loud = excess.mean(axis=0), excess.min(axis=0)
        still = self._loud & (overall > LOUD_IN_ALL)
        self._loud = still | (least_loud > LOUD_IN_ALL) | (overall > LOUD_OVERALL)
        if self._loud.mean() > 0.5:
            return "the EEG is over 2 times as large as in training; keep still, or check the reference, gain and unit"
        if (noisy := self._loud & self._in_use).any():
            return f"a noisy signal on {self._names(noisy)}; relax, or reseat and wet the electrode"
        mains = (median([frame.mains for frame in self._recent]) > trained.most_mains) & self._in_use
        if mains.any():
            return f"strong mains on {self._names(mains)}; wet the electrode, and move power cables away"
        return None

    def _bridge(self) -> str | None:
        if len(self._recent) < RECENT_FRAMES:
            return None
        least = self._reference.least_distances if self._reference else _SAME_SIGNAL
        margins = distances(sum_covariances(self._recent) / RECENT_FRAMES) - least
        if margins.min() >= 0:
            return None
        pair = np.unravel_index(margins.argmin(), margins.shape)
        return f"the same signal on {self._pair(*pair)}; wipe away the gel between them, and check their plugs"

    def _swap(self) -> str | None:
        if self._trained is None or len(self._longer) < _FEWEST_FOR_A_SWAP:
            return None
        merits = swap_merits(correlations(sum_covariances(self._longer)), self._trained.correlations)
        if merits.max() > SWAPPED:
            one, other = np.unravel_index(merits.argmax(), merits.shape)
            self._swapped = int(one), int(other)
        elif self._swapped and merits[self._swapped] < NOT_SWAPPED:
            self._swapped = None
        return f"{self._pair(*self._swapped)} seem swapped since training; check their plugs" if self._swapped else None

    def _learn(self, survey: LevelSurvey, last: int, frame: Frame) -> None:
        survey.take(last, frame)
        if len(survey) >= _FRAMES_TO_LEARN and (levels := survey.levels()):
            self._start, self._reference = None, _Reference(levels)

    def _names(self, channels: Array) -> str:
        return listing(self._labels[channels], 8)

    def _pair(self, one: int | np.intp, other: int | np.intp) -> str:
        return " and ".join(self._labels[np.sort([one, other])])


class _Reference:
    def __init__(self, levels: Levels) -> None:
        self.low, self.high = np.log(levels.low), np.log(levels.high)
        self.most_mains = np.maximum(np.log(levels.mains) + MAINS_RISE, self.high.max(axis=0) + MAINS_OVER_EEG)
        self.least_distances = BRIDGED * np.minimum.outer(levels.nearest, levels.nearest)
        self.correlations = np.array(levels.correlations)

    def expected_low(self, levels: Floats) -> Floats:
        """In a band where most channels are louder than in training, as in a tense person, each should be."""
        rise: Floats = np.maximum(np.median(levels - (self.low + self.high) / 2, axis=1, keepdims=True), 0)
        return self.low + rise


def swap_merits(now: Floats, trained: Floats) -> Floats:
    """For each pair of channels: the misfit of their correlations with all others, over that with the two exchanged."""
    # misfits[i, j] is that of row i now against row j in training, over every column.
    misfits = np.sum(now**2, axis=1)[:, np.newaxis] + np.sum(trained**2, axis=1) - 2 * now @ trained.T
    as_they_are = np.diag(misfits)[:, np.newaxis] - (now - trained) ** 2
    exchanged = misfits - (1 - trained) ** 2 - (now - 1) ** 2
    noise = 2 * len(now) * _CORRELATION_NOISE**2
    merits: Floats = (as_they_are + as_they_are.T) / (exchanged + exchanged.T + noise)
    np.fill_diagonal(merits, 0)
    return merits
