"""Learning to tell any task from rest, from real rest or else from the pauses between the trials.

Left against right says nothing of whether the person means either. This second classifier does, and only commands
depend on it, so the decisions and their scores stay as they are.

It is `auto` without learned filters, which would find the eyes, and without recentring, which would make a long rest
the norm.
"""

import math

from lslsuite.decoding.model.file import INTENT_CLASSES, INTENT_OPTIONS, INTENT_PIPELINE, Intent, as_lists
from lslsuite.decoding.model.pipeline import Parameters, Pipeline, load_pipeline
from lslsuite.decoding.training.held_out import Folded, merged, validation_of
from lslsuite.decoding.training.rest import SETTLING_SECONDS
from lslsuite.decoding.training.scores import score
from lslsuite.markers import frequency_of, has_idle_class

TASK = INTENT_CLASSES[0]
FEWEST, MOST = 8, 200
"""Windows of rest."""

WITHOUT = "The model has not learned what rest looks like, so it will give commands at rest too."


def needs_intent_check(pipeline: Pipeline, classes: list[str]) -> bool:
    """The check looks for imagery, so it would silence any other task. A class for rest does its job already."""
    imagery = pipeline.imagery
    if imagery is None:
        imagery = all(frequency_of(label) is None for label in classes)
    return imagery and not pipeline.evoked and not has_idle_class(classes)


def against_pauses(trials: list[Folded], pauses: list[Folded]) -> list[Folded] | None:
    """As many of each from each recording, so that even odds lie between them however the paradigm was timed.

    None where there are too few pauses.
    """
    counts = [min(len(tasks), len(rests)) for tasks, rests in zip(trials, pauses, strict=True)]
    if sum(counts) < FEWEST:
        return None
    counts = [math.ceil(min(1.0, MOST / sum(counts)) * count) for count in counts]
    return [
        merged(t.spread(count).labelled(TASK), p.spread(count))
        for t, p, count in zip(trials, pauses, counts, strict=True)
    ]


def against_real_rest(trials: list[Folded], rest: list[Folded]) -> list[Folded]:
    """The pauses stay out: imagery lingers in them, and would blur what rest looks like."""
    share = min(1.0, MOST / sum(map(len, trials)))
    return [merged(t.spread(math.ceil(share * len(t))).labelled(TASK), r) for t, r in zip(trials, rest, strict=True)]


def learn_intent(runs: list[Folded], band: tuple[float, float]) -> tuple[Intent, dict[int, Parameters]]:
    """The check, and its arrays without each fold. Raises a UserError where a fold leaves too little rest."""
    validation, folds = validation_of(load_pipeline(INTENT_PIPELINE, INTENT_OPTIONS), runs, INTENT_CLASSES, band)
    fits = {number: validation.fit(fold) for number, fold in folds.items()}
    probabilities = validation.predict(list(folds.values()), list(fits.values()))
    scores = score(validation.labels, probabilities, INTENT_CLASSES, by_rank=True)
    parameters = {name: array for name, array in validation.fit().items() if name not in ("filters", "patterns")}
    return Intent(scores=scores, parameters=as_lists(parameters)), fits


def too_few_pauses(pauses: list[Folded], seconds: float) -> str:
    needed = f"{FEWEST} pauses of {seconds + SETTLING_SECONDS:g} s or more"
    return f"{WITHOUT} Without real rest it needs {needed}, and there are {sum(map(len, pauses))}."
