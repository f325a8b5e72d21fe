"""Recognising a recording that a model was trained on, also as a copy in another format or with other filters."""

from pathlib import Path

import numpy as np

from lslsuite.contracts.preprocessing import ORIGIN
from lslsuite.core.arrays import Array, Floats
from lslsuite.decoding.model.provenance import TrainingFile
from lslsuite.decoding.training.trials import Trials
from lslsuite.files.digest import content_digest
from lslsuite.files.reading import file_digest
from lslsuite.files.recording import Eeg

_FEWEST_TO_RANK = 12
_SAME_RANKS = 0.9


def training_file(path: Path, eeg: Eeg, trials: Trials, participant: str | None) -> TrainingFile:
    return TrainingFile(
        name=path.name,
        sha256=file_digest(path),
        trials=len(trials.cues),
        fingerprints=trials.fingerprints().tolist(),
        origin=eeg.meta.get(ORIGIN),
        participant=participant,
    )


def has_digest_of(path: Path, eeg: Eeg, files: list[TrainingFile]) -> bool:
    """Whether it is one of the files, or `preprocess` made either from the other, or both from a third."""
    digests = {content_digest(path), eeg.meta.get(ORIGIN)} - {None}
    return any(digests & {file.sha256, file.origin} for file in files)


def is_copy(path: Path, eeg: Eeg, trials: Trials, files: list[TrainingFile]) -> bool:
    """Whether these trials are those of one of the files."""
    ours, labels = trials.fingerprints(), np.array([cue.label for cue in trials.cues])
    return has_digest_of(path, eeg, files) or any(
        _same_sizes(ours, file.fingerprints) or _same_course(ours, np.array(file.fingerprints), labels)
        for file in files
    )


def _same_sizes(ours: Floats, theirs: list[float]) -> bool:
    """Whether more trials have exactly the same RMS than coincidence explains."""
    known = np.isclose(ours[:, np.newaxis], theirs, rtol=1e-6, atol=0).any(axis=1)
    return bool(known.sum() > min(len(ours), len(theirs)) / 4)


def _same_course(ours: Floats, theirs: Floats, labels: Array) -> bool:
    """Whether the RMS rises and falls alike from trial to trial, as it still does behind a notch or another gain.

    Two runs may share their order of classes and a slow drift, so both are taken out first.
    """
    from scipy.stats import spearmanr

    if len(ours) != len(theirs) or len(ours) < _FEWEST_TO_RANK or min(ours.min(), theirs.min()) <= 0:
        return False
    sizes = np.log([ours, theirs])
    for label in np.unique(labels):
        sizes[:, labels == label] -= sizes[:, labels == label].mean(axis=1, keepdims=True)
    steps = np.diff(sizes)
    return bool(np.ptp(steps, axis=1).all() and spearmanr(*steps).statistic > _SAME_RANKS)
