"""What the experimenter wants to know of a session, and what to do about it."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Literal

from lslsuite.acquisition.quality import CURES
from lslsuite.core.errors import counted, listing
from lslsuite.decoding.model.file import Model
from lslsuite.views.health import Survey, worst_of_each
from lslsuite.views.measure import Measure, measure_of
from lslsuite.views.scores_section import Result

Grade = Literal["good", "doubtful", "bad", "unknown"]

_MOST_TROUBLES = 4
_FEW_TRIALS = 40
_TRAIN_AGAIN = "Check that the cap sits as it did in calibration, and train again with these recordings added."
_STATES = {"mains": "strong mains", "missing": "no numbers"}


@dataclass(frozen=True)
class Answer:
    question: str
    grade: Grade
    word: str
    """The answer in a word or two."""
    reasons: list[str]
    steps: list[str] = field(default_factory=list)
    """What to do next."""


def did_it_work(model: Model | None, results: list[Result], spelled: Measure | None) -> Answer:
    """The test that is nearest to real use decides, among those on these recordings that are long enough to tell."""
    question = "Did it work?"
    if model and model.provenance.shuffled_labels:
        return Answer(question, "unknown", "A control", ["The labels were shuffled, so every score should be chance."])
    own = [result for result in results if not result.of_other_recordings]
    tests = [(measure_of(result.scores), f"{result.title}: {result.verdict}") for result in own]
    if spelled:
        right = round(spelled.value * spelled.trials)
        tests.append((spelled, f"Copy spelling: {right} of {spelled.trials} selections right ({spelled})."))
    if not tests:
        return _untested(question, model, results)
    telling = [test for test in tests if test[0].chance_bound <= 1]
    if not telling:
        return Answer(question, "unknown", "Too few trials", [tests[-1][1]], ["Record more trials of every class."])
    measure, sentence = telling[-1]
    if measure.above_chance:
        return Answer(question, "good", "Yes", [sentence], _weak_class(own[-1]) if own else [])
    if passed := [sentence for measure, sentence in telling if measure.above_chance]:
        step = "Run more trials: so few can hide real control." if measure.trials < _FEW_TRIALS else _TRAIN_AGAIN
        return Answer(question, "doubtful", "In part", [sentence, passed[-1]], [step])
    if any(result.scores.above_chance for result in results):
        return Answer(question, "bad", "No", [sentence, "The model did better on its own recordings."], [_TRAIN_AGAIN])
    step = "Calibrate again, and train on all the trials. If that stays within chance, try another kind of task."
    return Answer(question, "bad", "No", [sentence], [step])


def _untested(question: str, model: Model | None, results: list[Result]) -> Answer:
    if model is None:
        step = "Make a model with `lslsuite train`, or give one with `--model`."
        return Answer(question, "unknown", "Not scored", ["No model is known for these recordings."], [step])
    if results:
        reason = f"No cued trial here tests the model. On its own recordings: {results[0].scores.verdict}"
        return Answer(question, "unknown", "Not tested", [reason])
    step = "Run cued trials with `lslsuite adapt`, which scores the model as it learns."
    return Answer(question, "unknown", "Not tested", [model.provenance.scores.verdict], [step])


def _weak_class(result: Result) -> list[str]:
    """Among three classes or more, one that is found no more often than by guessing spoils the others."""
    classes, confusion = result.scores.classes, result.scores.confusion
    found = {name: confusion[k][k] / sum(confusion[k]) for k, name in enumerate(classes) if sum(confusion[k]) >= 5}
    weak = [name for name, share in found.items() if share <= 1 / len(classes)]
    if len(classes) < 3 or not weak:
        return []
    return [f"Practise or leave out these, which were found no more often than by guessing: {listing(weak, 8)}."]


def may_drive(model: Model, worked: Answer, is_anothers: bool) -> Answer:
    question, control = "May this person drive a machine?", model.control
    if is_anothers:
        step = "Train a model on this person's own recordings."
        return Answer(question, "bad", "Not with this model", ["It was trained on somebody else."], [step])
    if control is None:
        if worked.grade == "bad":
            return Answer(question, "bad", "Not yet", ["The commands would be guesses."])
        step = "Before a machine moves, record a minute or two of rest, and train again with `--rest`."
        reason = "Training had no real rest in which to count false activations."
        return Answer(question, "unknown", "Not known", [reason], [step] if worked.grade == "good" else [])
    reasons = [control.describe()]
    if model.provenance.absorbed:
        reasons.append("That was measured before the model adapted.")
    if not control.enough:
        steps = ["Practise with feedback on the screen, and train again."] if worked.grade == "good" else []
        return Answer(question, "bad", "Not yet", reasons, steps)
    if worked.grade in ("bad", "doubtful"):
        return Answer(question, "doubtful", "Not today", [*reasons, "But the latest score here is within chance."])
    step = "Try a simulated machine first, and keep an operator at the stop key."
    return Answer(question, "good", "Yes", reasons, [step])


def electrodes(surveys: list[Survey]) -> Answer:
    question, count = "Were the electrodes sound?", len({label for survey in surveys for label in survey.labels})
    bad = worst_of_each([electrode for survey in surveys for electrode in survey.bad_electrodes()])
    by_verdict = defaultdict(list)
    for electrode in bad:
        by_verdict[electrode.verdict].append(electrode)
    reasons, steps = [], []
    for verdict, found in by_verdict.items():
        shares = listing((f"{electrode.label} ({electrode.share:.0%} of a recording)" for electrode in found), 4)
        reasons.append(f"{_STATES.get(verdict, verdict).capitalize()}: {shares}.")
        which = listing((electrode.label for electrode in found), 8)
        steps.append(f"{'Each of ' if len(found) > 1 else ''}{which} {CURES[verdict]}.")
    if any(survey.hum for survey in surveys):
        reasons.append("Most electrodes have strong mains, which points to the room or the reference.")
        steps.append("Check the reference and the ground, and move power cables away.")
    if bad:
        return Answer(question, "bad", f"{len(bad)} of {count} bad", reasons, steps)
    if reasons:
        return Answer(question, "doubtful", "Mains hum", reasons, steps)
    return Answer(question, "good", "Yes", [f"None of the {count} was flat, railed, very noisy or full of mains."])


def whole(troubles: list[str], any_damaged: bool) -> Answer:
    question = "Were there gaps or faults?"
    if not troubles:
        return Answer(question, "good", "None", ["The EEG has no gap, and no app reported a fault."])
    reasons = troubles[:_MOST_TROUBLES]
    if len(troubles) > _MOST_TROUBLES:
        reasons.append(f"{len(troubles) - _MOST_TROUBLES} more are under Stream timing and gaps.")
    steps = ["Save what a damaged file holds with `lslsuite repair`."] if any_damaged else []
    return Answer(question, "doubtful", counted(len(troubles), "fault"), reasons, steps)
