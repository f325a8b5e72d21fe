"""Which classes a model gets, and whether there are enough trials of them."""

from collections import Counter

from lslsuite.core.errors import UserError, listing
from lslsuite.decoding.model.pipeline import Pipeline
from lslsuite.decoding.training.trials import Trials
from lslsuite.markers import REST

MIN_TRIALS_PER_CLASS = 4


def choose_classes(pipeline: Pipeline, runs: list[Trials], named: list[str], learn_rest: bool) -> list[str]:
    """``named`` are those of ``--events``."""
    counts, named = Counter(cue.label for run in runs for cue in run.cues), list(pipeline.classes or named)
    if not pipeline.needs_every_class:
        if counts.total() < 2 * MIN_TRIALS_PER_CLASS:
            raise UserError(
                f"training needs at least {2 * MIN_TRIALS_PER_CLASS} usable trials of classes such as {named[0]}, "
                f"and has {counts.total()}; record the calibration of this pipeline's paradigm, or check --events"
            )
        return named
    classes = list(dict.fromkeys(named)) or sorted(counts, key=lambda name: (name == REST, name))
    if learn_rest and REST not in classes:
        classes.append(REST)
    if len(classes) < 2 or min(counts[label] for label in classes) < MIN_TRIALS_PER_CLASS:
        found = listing(f"{counts[label]} of '{label}'" for label in classes) or "none"
        raise UserError(
            f"training needs at least {MIN_TRIALS_PER_CLASS} usable trials in each of two or more classes, "
            f"and has {found}; record more, or check --events, --window and --channels"
        )
    return classes
