"""Fit the prior for left against right hand to a folder of PhysioNet's EEG Motor Movement/Imagery recordings.

    python -m lslsuite.decoding.training.fit_prior FOLDER prior.json

It takes every file named like S001R04.edf of the runs 3, 4, 7, 8, 11 and 12, also from subfolders.
"""

import argparse
import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.linear_model import Ridge
from sklearn.model_selection import GroupKFold, cross_val_predict

from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import UserError
from lslsuite.decoding.model.pipeline import Pipeline
from lslsuite.decoding.model.training_set import TrainingSet
from lslsuite.decoding.pipelines.calibration import calibrate
from lslsuite.decoding.pipelines.csp import unit_covariances
from lslsuite.decoding.pipelines.matrices import triangle
from lslsuite.decoding.pipelines.pool import SIGNATURE, Pool
from lslsuite.decoding.pipelines.recentring import band_edges
from lslsuite.decoding.pipelines.sites import STRIP, site_prior
from lslsuite.decoding.pipelines.tangent_trials import TangentTrials
from lslsuite.decoding.training.cues import find_cues
from lslsuite.decoding.training.trials import cut_trials
from lslsuite.dsp.filters import band_pass
from lslsuite.electrodes import montage
from lslsuite.files.naming import check_replaceable
from lslsuite.files.reading import read_recording

CREDIT = (
    "Fitted to the EEG Motor Movement/Imagery Dataset 1.0.0 (Schalk et al. 2004) from PhysioNet "
    "(Goldberger et al. 2000), which is made available under the Open Data Commons Attribution License."
)
MOVED, IMAGINED = (3, 7, 11), (4, 8, 12)
HANDS = {"T1": "left", "T2": "right"}
SITES = sorted(STRIP)
RIDGE = 30.0
"""Against a mean squared norm of 1 for the features of a trial."""

_FEWEST_PEOPLE, _FOLDS = 3, 10


@dataclass(frozen=True)
class Person:
    name: str
    trials: Floats
    """Recentred tangent matrices on ``SITES``, whitened by the person's own EEG."""
    signs: Floats
    """-1 for left and 1 for right."""
    imagined: Array
    cap: tuple[str, ...]
    covariance: Floats


def read_people(folder: Path) -> list[Person]:
    files: dict[str, dict[int, Path]] = {}
    for path in sorted(folder.rglob("*")):
        named = re.fullmatch(r"(S\d+)R(\d+)\.EDF", path.name.upper())
        if named and int(named[2]) in (*MOVED, *IMAGINED):
            files.setdefault(named[1], {})[int(named[2])] = path
    people: list[Person] = []
    for name, runs in files.items():
        people.append(_read_person(name, runs, people[0].cap if people else None))
    return people


def fit_pool(people: Sequence[Person]) -> Pool:
    """Ridge regression over all trials, scaled and calibrated on the imagined trials of people that a fit left out."""
    if sum(person.imagined.any() for person in people) < _FEWEST_PEOPLE:
        raise UserError(f"a prior needs imagined runs of {_FEWEST_PEOPLE} people or more, in files like S001R04.edf")
    sites = site_prior(SITES, lateral=True)
    assert sites is not None
    trials, signs = np.concatenate([p.trials for p in people]), np.concatenate([p.signs for p in people])
    # To add each trial's mirror image with the other label is to fit only what changes its sign in the mirror.
    lateral = (trials - trials[..., sites.mirror, :][..., sites.mirror]) / 2
    gains = np.outer(sites.gains, sites.gains)
    energies = np.sum((lateral * gains) ** 2, axis=(2, 3), keepdims=True).mean(axis=0)
    scales = gains / np.sqrt(len(energies) * energies)
    rows, columns, norms = triangle(len(SITES))
    features = ((lateral * scales)[..., rows, columns] * norms).reshape(len(signs), -1)

    ridge, groups = Ridge(RIDGE, fit_intercept=False), [p.name for p in people for _ in p.signs]
    scores = cross_val_predict(ridge, features, signs, groups=groups, cv=GroupKFold(min(len(people), _FOLDS)))
    imagined = np.concatenate([person.imagined for person in people])
    scores, truth = scores[imagined], signs[imagined]
    factor = scores @ truth / (scores @ scores)
    if factor <= 0:
        raise UserError("these people's weights do not carry over to one another; fit the prior to more people")
    weights = np.zeros_like(scales)
    upper = ridge.fit(features, signs).coef_.reshape(len(scales), -1) / norms
    weights[:, rows, columns] = weights[:, columns, rows] = upper
    return Pool(
        credit=CREDIT,
        people=[person.name for person in people],
        trials=len(signs),
        held_out_accuracy=round(float(np.mean(scores * truth > 0)), 3),
        slope=round(calibrate(np.outer(factor * scores, (-1, 1)), (truth > 0).astype(int)).slope, 3),
        bands=band_edges(Pipeline.band),
        sites=SITES,
        weights=_rounded(factor * weights * scales),
        cap=list(people[0].cap),
        covariance=_rounded(np.mean([person.covariance for person in people], axis=0)),
    )


def _read_person(name: str, files: dict[int, Path], cap: tuple[str, ...] | None) -> Person:
    """Each run is a recording of its own, as for `train`, and all share the person's whiteners."""
    runs, signs, imagined, covariances = [], [], [], []
    for number, path in files.items():
        recording = read_recording(path)
        eeg = recording.eeg()
        cap = cap or (*SITES, *(label for label in eeg.labels if label in montage.positions() and label not in STRIP))
        cues, sections = find_cues(recording, HANDS, None), band_pass(*Pipeline.band, eeg.rate)
        trials = cut_trials(eeg.pick(cap, str(path)), cues, sections, Pipeline.window, str(path))
        if trials.cues:
            runs.append(trials.run())
            signs += [1.0 if cue.label == "right" else -1.0 for cue in trials.cues]
            imagined += [number in IMAGINED] * len(trials.cues)
            covariances.append(unit_covariances(trials.windows))
    if not runs or cap is None:
        raise UserError(f"{name} has no usable trial; take that person's files out of the folder")
    training = TrainingSet(runs, np.greater(signs, 0).astype(int), list(HANDS.values()), cap, eeg.rate, Pipeline.band)
    features = TangentTrials.of(training, np.eye(len(SITES), len(cap)))
    covariance = len(cap) * np.concatenate(covariances).mean(axis=0)
    return Person(name, features.trials, np.array(signs), np.array(imagined), cap, covariance)


def _rounded(values: Floats) -> Any:
    return (np.round(values, 5) + 0.0).tolist()


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="of the recordings")
    parser.add_argument("out", type=Path, help="the prior to write")
    parser.add_argument("--without", nargs="+", default=[], metavar="PERSON", help="people to leave out, such as S001")
    settings = parser.parse_args(arguments)
    try:
        check_replaceable(settings.out, SIGNATURE, "an lslsuite prior")
        people = read_people(settings.folder)
        if unknown := set(settings.without) - {person.name for person in people}:
            raise UserError(f"{settings.folder} has no runs of {min(unknown)}; name people as in S001")
        pool = fit_pool([person for person in people if person.name not in settings.without])
        pool.save(settings.out)
    except UserError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    print(f"{len(pool.people)} people, {pool.trials} trials; {pool.held_out_accuracy:.0%} right on people left out.")
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
