"""Windows besides the cued trials, each with the fold of the cross-validation that holds it out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lslsuite.core.arrays import Array
from lslsuite.decoding.model.pipeline import Pipeline
from lslsuite.decoding.training.cross_validation import CrossValidation, Fold
from lslsuite.decoding.training.cues import Cue
from lslsuite.decoding.training.trials import Trials


@dataclass(frozen=True)
class Folded:
    """Windows of one recording, in order of time."""

    trials: Trials
    folds: Array

    def __len__(self) -> int:
        return len(self.folds)

    def take(self, chosen: Array) -> "Folded":
        cues = [self.trials.cues[index] for index in chosen]
        return Folded(replace(self.trials, cues=cues, ends=self.trials.ends[chosen]), self.folds[chosen])

    def spread(self, count: int) -> "Folded":
        """At most so many, evenly spaced."""
        return self.take(np.linspace(0, len(self) - 1, min(count, len(self))).round().astype(int))

    def labelled(self, label: str) -> "Folded":
        return Folded(replace(self.trials, cues=[Cue(cue.time, label) for cue in self.trials.cues]), self.folds)

    def beside(self, others: Trials) -> "Folded":
        """Other windows of the same recording, each in the fold of the nearest of these."""
        if not len(self):
            return Folded(others, np.zeros(len(others.ends), dtype=int))
        borders = (self.trials.ends[1:] + self.trials.ends[:-1]) / 2
        return Folded(others, self.folds[np.searchsorted(borders, others.ends)])


def fold_trials(runs: Sequence[Trials], folds: Sequence[Fold]) -> list[Folded]:
    numbers = np.zeros(sum(len(run.cues) for run in runs), dtype=int)
    for number, fold in enumerate(folds):
        numbers[fold.test] = number
    return list(map(Folded, runs, np.split(numbers, np.cumsum([len(run.cues) for run in runs])[:-1])))


def merged(*parts: Folded) -> Folded:
    cues = [cue for part in parts for cue in part.trials.cues]
    ends = np.concatenate([part.trials.ends for part in parts])
    together = Folded(replace(parts[0].trials, cues=cues, ends=ends), np.concatenate([part.folds for part in parts]))
    return together.take(np.argsort(ends, kind="stable"))


def validation_of(
    pipeline: Pipeline, runs: Sequence[Folded], classes: list[str], band: tuple[float, float]
) -> tuple[CrossValidation, dict[int, Fold]]:
    """And its folds by number. A window that shares samples with a fold's own stays out of that fold's training."""
    labels = np.array([classes.index(cue.label) for run in runs for cue in run.trials.cues])
    numbers = np.concatenate([run.folds for run in runs])
    folds = {}
    for number in np.unique(numbers).tolist():
        apart = np.concatenate([_apart(run.trials, run.trials.ends[run.folds == number]) for run in runs])
        folds[number] = Fold(np.flatnonzero(apart), np.flatnonzero(numbers == number))
    return CrossValidation(pipeline, [run.trials for run in runs], labels, classes, band), folds


def _apart(trials: Trials, held_ends: Array) -> Array:
    return np.asarray((np.abs(trials.ends[:, np.newaxis] - held_ends) >= trials.length).all(axis=1))
