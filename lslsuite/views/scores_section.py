"""The report's scores: cross-validated, on new recordings, and as they were live."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure

from lslsuite.contracts.description import DECISIONS
from lslsuite.core.errors import listing
from lslsuite.decoding.model.file import Model
from lslsuite.decoding.model.provenance import Scores
from lslsuite.decoding.training.adaptation import TRIAL_BY_TRIAL
from lslsuite.decoding.training.evaluate import Predictions, score_cues
from lslsuite.files.recording import Recording
from lslsuite.markers import CANCEL, DONE, parse_event
from lslsuite.views import page
from lslsuite.views.style import BLUE, GREY, RED, grid

_NEAREST_DECISION = 0.5
_MOST_NAMED_CLASSES = 12


@dataclass(frozen=True)
class Result:
    title: str
    method: str
    scores: Scores


def gather(model: Model, predictions: list[tuple[Recording, Predictions]]) -> list[Result]:
    """Recordings that the model was trained on count through its cross-validation only.

    Nor does one that it absorbed trials from count: what is left of it are mostly the trials that it got wrong.
    """
    provenance = model.provenance
    title = "Cross-validation"
    if provenance.shuffled_labels:
        title += ", labels shuffled"
    if provenance.validation == TRIAL_BY_TRIAL:
        title = "While learning"
    elif provenance.absorbed:
        title += ", before adaptation"
    results = [Result(title, provenance.validation, provenance.scores)] if provenance.scores.trials else []
    new = [(recording, run) for recording, run in predictions if run.cues and not run.seen and not run.absorbed]
    if new:
        cues = [cue for _, run in new for cue in run.cues]
        scores = score_cues(model, cues, np.concatenate([run.probabilities for _, run in new]))
        results.append(Result("New recordings", "the model, run again on the recorded EEG", scores))
    return results + _live_results(model, new)


def _live_results(model: Model, predictions: list[tuple[Recording, Predictions]]) -> list[Result]:
    """Trials whose window was rejected have no decision to score, so their number stands beside the score."""
    cues, rows, rejected = [], [], 0
    for recording, run in predictions:
        streams = [s for s in recording.select(DECISIONS) if [c.label for c in s.description.channels] == model.classes]
        if len({stream.description.name for stream in streams}) != 1:
            continue
        stamps, values = (np.concatenate([s.stamps for s in streams]), np.concatenate([s.values for s in streams]))
        for cue in run.cues:
            distance = np.abs(stamps - cue.time - model.window[1])
            if distance.min() > _NEAREST_DECISION:
                continue
            if np.isfinite(row := values[distance.argmin()]).all():
                cues.append(cue)
                rows.append(row)
            else:
                rejected += 1
    method = "the recorded decision at the end of each window"
    if rejected:
        method += f"; {rejected} more were rejected, and are not scored"
    return [Result("Live decisions", method, score_cues(model, cues, np.array(rows)))] if cues else []


def section(results: list[Result], recordings: list[Recording]) -> list[page.Html]:
    parts = [page.tag("h2", "Scores")]
    if results:
        rows = [
            [r.title, r.scores.verdict, "-" if r.scores.auc is None else f"{r.scores.auc:.2f}", r.method]
            for r in results
        ]
        caption = (
            "Accuracy against chance, and the confusion matrices. Guessing reaches the red mark in at most 5% of "
            "runs of this length; a grey bar is within chance."
        )
        if any(result.scores.verdict.startswith("AUC") for result in results):
            caption += " Targets are rare, so here the AUC says whether there is a response, and gives the colour."
        parts += [page.table(["Test", "Result", "AUC", "Method"], rows), page.picture(_figure(results), caption)]
    else:
        parts.append(page.note("There are no scores or scalp maps without a model; give one with --model."))
    events = [parse_event(event.text) for recording in recordings for event in recording.events()]
    if hits := [fields.get("hit") == "1" for word, fields in events if word == "cursor"]:
        parts.append(page.tag("p", f"The cursor ended on the cued side in {sum(hits)} of {len(hits)} feedback trials."))
    return parts + [page.tag("p", line) for recording in recordings for line in _task_outcomes(recording)]


def _task_outcomes(recording: Recording) -> list[str]:
    """What `paradigm tasks` told the person."""
    events, name, lines = [parse_event(event.text) for event in recording.events()], recording.path.name, []
    if dropped := Counter(fields["artifact"] for word, fields in events if word == CANCEL and "artifact" in fields):
        counts = listing(f"{kind}: {count}" for kind, count in dropped.items())
        lines.append(f"{name}: the detector dropped trials, which no score includes ({counts}).")
    if shown := [fields for word, fields in events if word == DONE and "hit" in fields]:
        hits, undecided = sum(fields["hit"] == "1" for fields in shown), sum(not f.get("decoded") for f in shown)
        lines.append(f"{name}: the feedback was right in {hits} of {len(shown)} trials; {undecided} had no decision.")
    return lines


def _figure(results: list[Result]) -> Figure:
    count = len(results)
    figure, (axes,) = grid(1, count + 1, 4 + 1.9 * count, 2.5, width_ratios=[2.1] + [1] * count)
    bars, *matrices = axes
    for row, (result, matrix) in enumerate(zip(results, matrices, strict=True)):
        scores = result.scores
        bars.barh(row, 100 * scores.accuracy, 0.55, color=BLUE if scores.above_chance else GREY)
        bars.text(2, row, f"{scores.accuracy:.0%}", va="center", color="white" if scores.accuracy > 0.2 else "black")
        bars.vlines(100 * min(scores.chance_bound, 1), row - 0.4, row + 0.4, color=RED, linewidth=2.5)
        counts = np.array(scores.confusion)
        shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
        matrix.imshow(shares, cmap="Blues", vmin=0, vmax=1.2)
        matrix.set(title=result.title.partition(",")[0], xlabel="decoded", ylabel="cued" if row == 0 else "")
        if len(scores.classes) > _MOST_NAMED_CLASSES:
            matrix.set(xticks=[], yticks=[])
            continue
        for (cued, decoded), number in np.ndenumerate(counts):
            colour = "white" if shares[cued, decoded] > 0.65 else "black"
            matrix.text(decoded, cued, str(number), ha="center", va="center", color=colour)
        places = range(len(scores.classes))
        matrix.set_xticks(places, scores.classes, rotation=45 if len(places) > 2 else 0)
        matrix.set_yticks(places, scores.classes if row == 0 else [""] * len(places))
    bars.set_yticks(range(count), [result.title.partition(",")[0] for result in results])
    bars.set(xlim=(0, 101), ylim=(count - 0.4, -0.6), xlabel="accuracy (%)")
    return figure
