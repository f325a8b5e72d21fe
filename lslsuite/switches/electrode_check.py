"""Withholding a switch's signal while one of its electrodes is dead, weak, loose or bridged.

A loss of half the gain or less, and the beginning of drying, can pass unnoticed. An electrode that is weak but not dead
from the start may be learned as usual. A bridge between two averaged electrodes is not found; they still show real
blinks.
"""

import math
from collections import Counter
from itertools import pairwise

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.dsp.soundness import LARGEST
from lslsuite.switches.detector import check_rate
from lslsuite.switches.electrode_faults import KINDS, Fault, FaultRules, UsualLevels
from lslsuite.switches.electrode_levels import ElectrodeLevels, ElectrodeMeter

LEARNING_SECONDS = 8.0
"""Shorter than a baseline, so that the whole check works by the time that a switch does."""
RECOVERY_SECONDS = 2.0
"""How long a fault must have been gone. A pop takes about this long to die away."""


class ElectrodeCheck:
    """Without ``usual`` levels of these same electrodes, it learns them in the first seconds that show no fault.

    The same samples are withheld however the data is chunked.
    """

    def __init__(self, rules: FaultRules, rate: float, usual: UsualLevels | None = None) -> None:
        check_rate(rate)
        fits = usual is not None and usual.labels == rules.labels and math.isclose(usual.rate, rate, rel_tol=0.05)
        self.usual = usual if fits else None
        self.fault: Fault | None = None
        """Why the newest sample was withheld."""
        self.seconds: dict[Fault, float] = {}
        """For how long each fault has withheld the signal."""
        self._rules = rules
        self._rate = rate
        self._meter: ElectrodeMeter | None = None
        self._seen: Counter[Fault] = Counter()
        """In how many samples each has shown since the signal was last sound."""
        self._learned: list[Floats] = []
        self._to_learn = round(LEARNING_SECONDS * rate)
        self._since_fault = math.inf
        """Both in samples."""

    def process(self, data: Floats) -> Array:
        """From microvolts, shape (samples, electrodes), to whether each sample is withheld."""
        finite = np.asarray((np.abs(data) < LARGEST).all(axis=1))
        withheld = ~finite
        for start, end in _stretches(finite):
            if finite[start]:
                withheld[start:end] = self._advance(data[start:end])
            else:
                self._meter = None
        return withheld

    def _advance(self, data: Floats) -> Array:
        self._meter = self._meter or ElectrodeMeter(self._rate, len(self._rules.labels))
        levels = self._meter.process(self._rules.columns(data))
        found, learned_at = self._rules.at_any_time(levels), 0
        if self.usual is None:
            poor_start = self._rules.while_learning(levels)
            learned_at = self._learn(levels, self._recovering(found | poor_start))
            found[:learned_at] |= poor_start[:learned_at]
        if self.usual is not None:
            found[learned_at:] |= self._rules.beside(self.usual, levels)[learned_at:]
        withheld = self._recovering(found)
        self._name(found, withheld)
        faulty = np.flatnonzero(found.any(axis=(1, 2)))
        self._since_fault = len(data) - 1 - faulty[-1] if len(faulty) else self._since_fault + len(data)
        return withheld

    def _recovering(self, found: Array) -> Array:
        """Whether each sample has a fault, or follows one closely."""
        places = np.arange(len(found))
        latest = np.maximum.accumulate(np.where(found.any(axis=(1, 2)), places, -1 - self._since_fault))
        return np.asarray(places - latest < RECOVERY_SECONDS * self._rate)

    def _learn(self, levels: ElectrodeLevels, withheld: Array) -> int:
        """Returns the sample from which the usual levels hold, or the length if there are none yet."""
        sound = np.flatnonzero(~withheld & np.isfinite(levels.lasting[:, 0]))[: self._to_learn]
        if len(sound):
            bands = (levels.lasting, levels.eeg, levels.middle, levels.hiss, levels.mains)
            self._learned.append(np.array([band[sound] for band in bands]))
            self._to_learn -= len(sound)
        if self._to_learn:
            return len(withheld)
        lasting, *others = np.concatenate(self._learned, axis=1)
        quartile, medians = np.percentile(lasting, 25, axis=0), np.median(others, axis=1)
        self.usual = UsualLevels(self._rules.labels, self._rate, quartile, *medians)
        return int(sound[-1]) + 1

    def _name(self, found: Array, withheld: Array) -> None:
        """A withheld stretch is named after the fault that has shown longest in it."""
        labels = self._rules.labels
        for start, end in _stretches(withheld):
            if not withheld[start]:
                self.fault = None
                self._seen.clear()
                continue
            flags = found[start:end].reshape(end - start, -1)
            for first, count in Counter(flags[flags.any(axis=1)].argmax(axis=1).tolist()).items():
                kind, column = divmod(first, len(labels))
                self._seen[Fault(labels[column], KINDS[kind])] += count
            self.fault = self._seen.most_common(1)[0][0]
            self.seconds[self.fault] = self.seconds.get(self.fault, 0.0) + (end - start) / self._rate


def _stretches(flags: Array) -> list[tuple[int, int]]:
    """The start and end of each run of equal flags."""
    return list(pairwise([0, *(np.flatnonzero(np.diff(flags)) + 1).tolist(), len(flags)])) if len(flags) else []
