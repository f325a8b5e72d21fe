"""Cutting the periods of real rest into windows, and those into folds."""

import math

import numpy as np

from lslsuite.decoding.training.cross_validation import BLOCKS
from lslsuite.decoding.training.cues import Cue
from lslsuite.decoding.training.false_activations import STEP_SECONDS
from lslsuite.decoding.training.held_out import Folded
from lslsuite.decoding.training.rest import Span
from lslsuite.decoding.training.trials import Trials, cut_filtered
from lslsuite.markers import REST

LEAST_SECONDS = 20.0
"""Of windows that lie wholly in real rest. Less says too little about a person's false activations."""
MOST_SECONDS = 600.0
MOST_TO_LEARN = 100


def rest_windows(runs: list[Folded], spans: list[list[Span]], window: tuple[float, float]) -> list[Folded]:
    """A window every ``STEP_SECONDS`` of the latest ``MOST_SECONDS`` of rest, for each recording.

    It is cut into blocks, which are further folds after those of the trials.
    """
    first_fold = int(max(run.folds.max(initial=0) for run in runs)) + 1
    room = round(MOST_SECONDS / STEP_SECONDS)
    cut: list[Trials] = []
    for run, periods in zip(runs[::-1], spans[::-1], strict=True):
        times = [time for period in periods for time in _cue_times(period, window, room)]
        cut.insert(0, cut_filtered(run.trials.signal, [Cue(time, REST) for time in times[:room]], window))
        room -= len(cut[0].cues)
    edges = np.cumsum([len(trials.cues) for trials in cut])
    folds = first_fold + np.arange(edges[-1]) * BLOCKS // max(edges[-1], 1)
    return list(map(Folded, cut, np.split(folds, edges[:-1])))


def rest_seconds(rest: list[Folded]) -> float:
    return sum(map(len, rest)) * STEP_SECONDS


def to_learn_from(rest: list[Folded], window: tuple[float, float], most: int = MOST_TO_LEARN) -> list[Folded]:
    """Fewer of them: neighbours overlap by half at the most."""
    share = min(2 * STEP_SECONDS / (window[1] - window[0]), most / max(sum(map(len, rest)), 1))
    return [windows.spread(math.ceil(share * len(windows))) for windows in rest]


def _cue_times(span: Span, window: tuple[float, float], most: int) -> list[float]:
    first, last = span[0] - window[0], span[1] - window[1]
    return [first + step * STEP_SECONDS for step in range(min(most, math.floor((last - first) / STEP_SECONDS) + 1))]
