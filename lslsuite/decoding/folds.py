"""Splitting trials for cross-validation. Neighbours in time resemble each other, so they are never shuffled."""

from typing import NamedTuple

import numpy as np

from lslsuite.arrays import Array

BLOCKS = 5


class Fold(NamedTuple):
    train: Array
    test: Array


def make_folds(cue_times: list[list[float]], window_seconds: float) -> tuple[str, list[Fold]]:
    """The method's name and its folds, as indices into the trials of all files in order."""
    files = np.concatenate([np.full(len(times), number) for number, times in enumerate(cue_times)])
    if len(used := np.unique(files)) > 1:
        return "leave one file out", [Fold(np.flatnonzero(files != n), np.flatnonzero(files == n)) for n in used]
    times = np.concatenate(cue_times)
    folds = []
    for block in np.array_split(np.arange(len(times)), BLOCKS):
        # A window that shares samples with the test block stays out of training.
        apart = np.maximum(times[block[0]] - times, times - times[block[-1]]) >= window_seconds - 1e-3
        folds.append(Fold(np.flatnonzero(apart), block))
    return f"{BLOCKS} contiguous blocks", folds
