"""Learning to tell any task from rest, from the pauses between the trials and from real rest.

Left against right says nothing of whether the person means either. This second classifier does, and only commands
depend on it, so the decisions and their scores stay as they are.
"""

import math

from lslsuite.decoding.model.file import INTENT_CLASSES, INTENT_OPTIONS, INTENT_PIPELINE, Intent, as_lists
from lslsuite.decoding.model.pipeline import Parameters, Pipeline, load_pipeline
from lslsuite.decoding.training.cross_validation import CrossValidation, Fold
from lslsuite.decoding.training.held_out import Folded, merged, validation_of
from lslsuite.decoding.training.rest import SETTLING_SECONDS
from lslsuite.decoding.training.scores import score
from lslsuite.markers import frequency_of, has_idle_class

TASK = INTENT_CLASSES[0]
FEWEST, MOST = 8, 200
"""Windows of rest."""

WITHOUT = "It cannot tell rest from intent, so it will give commands at rest too: "


def needs_intent_check(pipeline: Pipeline, classes: list[str]) -> bool:
    """The check looks for imagery, so it would silence any other task. A class for rest does its job already."""
    imagery = pipeline.imagery
    if imagery is None:
        imagery = all(frequency_of(label) is None for label in classes)
    return imagery and not pipeline.evoked and not has_idle_class(classes)


def intent_validation(
    trials: list[Folded], pauses: list[Folded], real_rest: list[Folded], band: tuple[float, float]
) -> tuple[CrossValidation, dict[int, Fold]] | None:
    """The lists have an item for each recording. None where there is too little rest.

    From pauses alone it takes as many tasks as rests, so that even odds lie between them however the paradigm was
    timed. With real rest it takes every trial, because the threshold is then found for the person.
    """
    counts = [min(len(tasks), len(rests)) for tasks, rests in zip(trials, pauses, strict=True)]
    has_real_rest = any(map(len, real_rest))
    if sum(counts) < FEWEST and not has_real_rest:
        return None
    task_counts = list(map(len, trials)) if has_real_rest else counts
    share = min(1.0, MOST / sum(task_counts))
    runs = [
        merged(tasks.spread(math.ceil(share * taken)).labelled(TASK), between.spread(math.ceil(share * count)), rest)
        for tasks, between, rest, taken, count in zip(trials, pauses, real_rest, task_counts, counts, strict=True)
    ]
    return validation_of(load_pipeline(INTENT_PIPELINE, INTENT_OPTIONS), runs, INTENT_CLASSES, band)


def learn_intent(validation: CrossValidation, folds: dict[int, Fold]) -> tuple[Intent, dict[int, Parameters]]:
    """The check, and its arrays without each fold. Raises a UserError where a fold leaves too little rest."""
    fits = {number: validation.fit(fold) for number, fold in folds.items()}
    probabilities = validation.predict(list(folds.values()), list(fits.values()))
    scores = score(validation.labels, probabilities, INTENT_CLASSES, by_rank=True)
    parameters = {name: array for name, array in validation.fit().items() if name not in ("filters", "patterns")}
    return Intent(scores=scores, parameters=as_lists(parameters)), fits


def too_few_pauses(pauses: list[Folded], seconds: float) -> str:
    needed = f"{FEWEST} pauses of {seconds + SETTLING_SECONDS:g} s or more"
    return f"{WITHOUT}that needs {needed}, and there are {sum(map(len, pauses))}."
