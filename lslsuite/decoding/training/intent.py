"""Learning to tell any task from rest, from the pauses between the trials.

Left against right says nothing of whether the person means either. This second classifier does, and only commands
depend on it, so the decisions and their scores stay as they are.
"""

import math
from dataclasses import replace

import numpy as np

from lslsuite.core.arrays import Array
from lslsuite.core.errors import UserError
from lslsuite.decoding.model.file import INTENT_CLASSES, INTENT_OPTIONS, INTENT_PIPELINE, Intent, as_lists
from lslsuite.decoding.model.pipeline import Pipeline, load_pipeline
from lslsuite.decoding.training.cross_validation import CrossValidation, make_folds
from lslsuite.decoding.training.cues import SETTLING_SECONDS, Cue
from lslsuite.decoding.training.scores import score
from lslsuite.decoding.training.trials import Trials
from lslsuite.markers import REST, frequency_of, has_idle_class

FEWEST, MOST = 8, 200
"""Windows of rest."""

_WITHOUT = "It cannot tell rest from intent, so it will give commands at rest too: "


def needs_intent_check(pipeline: Pipeline, classes: list[str]) -> bool:
    """The check looks for imagery, so it would silence any other task. A class for rest does its job already."""
    imagery = pipeline.imagery
    if imagery is None:
        imagery = all(frequency_of(label) is None for label in classes)
    return imagery and not pipeline.evoked and not has_idle_class(classes)


def learn_intent(
    trials: list[Trials], rests: list[Trials], band: tuple[float, float], seconds: float
) -> tuple[Intent | None, str]:
    """The check, where the pauses allow one, and a sentence on it. The lists have an item for each recording."""
    counts = [min(len(tasks.cues), len(pauses.cues)) for tasks, pauses in zip(trials, rests, strict=True)]
    if sum(counts) < FEWEST:
        needed = f"{FEWEST} pauses of {seconds + SETTLING_SECONDS:g} s or more"
        return None, f"{_WITHOUT}that needs {needed}, and there are {sum(counts)}."
    share = min(1.0, MOST / sum(counts))
    runs = list(map(_balanced, trials, rests, [math.ceil(share * count) for count in counts]))
    labels = np.array([INTENT_CLASSES.index(cue.label) for run in runs for cue in run.cues])
    validation = CrossValidation(load_pipeline(INTENT_PIPELINE, INTENT_OPTIONS), runs, labels, INTENT_CLASSES, band)
    folds = make_folds([[cue.time for cue in run.cues] for run in runs], seconds)[1]
    try:
        scores = score(labels, validation.predict(folds), INTENT_CLASSES, by_rank=True)
        parameters = {name: array for name, array in validation.fit().items() if name not in ("filters", "patterns")}
    except UserError:
        return None, f"{_WITHOUT}the pauses are not spread over the recordings."
    intent = Intent(scores=scores, parameters=as_lists(parameters))
    return intent, intent.describe()


def _balanced(tasks: Trials, rests: Trials, count: int) -> Trials:
    """As many of each, so that even odds lie between them however the paradigm was timed."""
    chosen = [
        (Cue(kind.cues[index].time, label), int(kind.ends[index]))
        for kind, label in ((tasks, INTENT_CLASSES[0]), (rests, REST))
        for index in _spread(len(kind.cues), count)
    ]
    chosen.sort()
    return replace(tasks, cues=[cue for cue, _ in chosen], ends=np.array([end for _, end in chosen], dtype=int))


def _spread(total: int, count: int) -> Array:
    return np.linspace(0, total - 1, count).round().astype(int)
