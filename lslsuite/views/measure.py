"""The one figure of a test by which it is judged, and what guessing would give."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal

import numpy as np

from lslsuite.decoding.model.provenance import Scores
from lslsuite.decoding.training.scores import SIGNIFICANCE, binomial_tail
from lslsuite.spelling.log import SpellingLog


@dataclass(frozen=True)
class Measure:
    name: Literal["accuracy", "AUC"]
    value: float
    chance_bound: float
    """What guessing reaches in at most 5% of tries. Above 1 where trials are too few."""
    trials: int
    above_chance: bool

    def __str__(self) -> str:
        return f"AUC {self.value:.2f}" if self.name == "AUC" else f"{self.value:.0%}"


def measure_of(scores: Scores) -> Measure:
    """The AUC where that was tested against chance, as for rare targets, and else the accuracy."""
    if scores.auc is None or not scores.verdict.startswith("AUC"):
        return Measure("accuracy", scores.accuracy, scores.chance_bound, scores.trials, scores.above_chance)
    # The spread of the Mann-Whitney U, as a share of all pairs of a target and a non-target.
    pairs = math.prod(sum(row) for row in scores.confusion)
    spread = math.sqrt((scores.trials + 1) / (12 * max(pairs, 1)))
    bound = 0.5 + NormalDist().inv_cdf(1 - SIGNIFICANCE) * spread
    return Measure("AUC", scores.auc, bound, scores.trials, scores.above_chance)


@dataclass(frozen=True)
class Copied:
    """A run of copy spelling."""

    right: int
    selections: int
    choices: int


def copied_runs(logs: list[SpellingLog]) -> list[Copied]:
    return [
        Copied(sum(s.key == s.target for s in log.selections), len(log.selections), int(choices))
        for log in logs
        if log.facts["mode"] == "copy" and log.selections
        if (choices := log.facts.get("choices", "")).isdecimal() and int(choices) > 1
    ]


def spelling_measure(runs: list[Copied]) -> Measure | None:
    """Against guessing among the keys of the smallest keyboard."""
    if not runs:
        return None
    right, selections = sum(run.right for run in runs), sum(run.selections for run in runs)
    needed = int(np.argmax(binomial_tail(selections, 1 / min(run.choices for run in runs)) <= SIGNIFICANCE))
    return Measure("accuracy", right / selections, needed / selections, selections, right >= needed)
