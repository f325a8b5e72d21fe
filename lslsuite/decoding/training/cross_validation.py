"""Fitting a pipeline to some of the trials, and testing it on the others."""

import warnings
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import UserError, listing, one_line
from lslsuite.decoding.model.fitted import FittedPipeline
from lslsuite.decoding.model.pipeline import Parameters, Pipeline
from lslsuite.decoding.model.training_set import TrainingSet
from lslsuite.decoding.training.trials import Trials

BLOCKS = 5


class Fold(NamedTuple):
    train: Array
    test: Array


def make_folds(
    cue_times: list[list[float]], window_seconds: float, resting: Array | None = None
) -> tuple[str, list[Fold]]:
    """The method's name and its folds, as indices into the trials of all files in order.

    Neighbours in time resemble each other, so the trials are never shuffled. ``resting`` marks the trials of
    rest. Where those were given in one go, and would all but fill one block, each block gets a part of them.
    """
    files = np.concatenate([np.full(len(times), number) for number, times in enumerate(cue_times)])
    if len(used := np.unique(files)) > 1:
        return "leave one file out", [Fold(np.flatnonzero(files != n), np.flatnonzero(files == n)) for n in used]
    times = np.concatenate(cue_times)

    def fold(block: Array) -> Fold:
        """A window that shares samples with the test block stays out of training."""
        distance = np.abs(times[:, np.newaxis] - times[block]).min(axis=1)
        return Fold(np.flatnonzero(distance >= window_seconds - 1e-3), block)

    folds = [fold(block) for block in np.array_split(np.arange(len(times)), BLOCKS)]
    if resting is None or not resting.any() or all(resting[train].sum() >= 2 for train, _ in folds):
        return f"{BLOCKS} contiguous blocks", folds
    parts = zip(*(np.array_split(np.flatnonzero(kind), BLOCKS) for kind in (resting, ~resting)), strict=True)
    blocks = [np.union1d(*pair) for pair in parts]
    return f"{BLOCKS} contiguous blocks, of rest and of the tasks", [fold(block) for block in blocks if len(block)]


@dataclass(frozen=True)
class CrossValidation:
    pipeline: Pipeline
    runs: list[Trials]
    labels: Array
    classes: list[str]
    band: tuple[float, float]

    def predict(self, folds: list[Fold], fits: list[Parameters]) -> Floats:
        """Each trial's probabilities from the fit of its fold, which saw neither it nor the signal around it."""
        probabilities = np.empty((len(self.labels), len(self.classes)))
        for fold, parameters in zip(folds, fits, strict=True):
            probabilities[fold.test] = [
                row
                for trials, chosen in zip(self.runs, self._by_run(fold.test), strict=True)
                if len(chosen)
                for row in FittedPipeline(self.pipeline, parameters).predict_run(trials.run(chosen))
            ]
        return probabilities

    def fit(self, fold: Fold | None = None) -> Parameters:
        """To a fold's training trials, or to all."""
        train, test = fold or (np.arange(len(self.labels)), np.arange(0))
        labels, signal = self.labels[train], self.runs[0].signal
        scarce = [name for k, name in enumerate(self.classes) if np.sum(labels == k) < 2]
        if scarce and self.pipeline.needs_every_class:
            raise UserError(
                f"cross-validation would have to fit without {listing(scarce)} trials; "
                "record more of them, spread over the whole recording, and over more than one of several files"
            )
        runs = [
            trials.run(chosen, without=held)
            for trials, chosen, held in zip(self.runs, self._by_run(train), self._by_run(test), strict=True)
            if len(chosen)
        ]
        training = TrainingSet(runs, labels, self.classes, tuple(signal.labels.tolist()), signal.rate, self.band)
        return checked_fit(self.pipeline, training)

    def _by_run(self, trials: Array) -> list[Array]:
        """Indices into all trials as indices into each run's."""
        edges = np.cumsum([0, *(len(run.cues) for run in self.runs)])
        return [trials[(trials >= edges[n]) & (trials < edges[n + 1])] - edges[n] for n in range(len(self.runs))]


def checked_fit(pipeline: Pipeline, training: TrainingSet) -> Parameters:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            parameters = pipeline.fit(training)
        except ValueError as error:
            why = one_line(error)[:200]
            raise UserError(f"the pipeline cannot be fitted ({why}); check the channels") from error
    if not all(np.isfinite(array).all() for array in parameters.values()):
        raise UserError("the fit gave no finite result; check for dead or bridged channels, and set --channels")
    return parameters
