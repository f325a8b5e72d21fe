"""The report's scores: cross-validated, on new recordings, and as they were live."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from lslsuite.core.errors import counted, listing
from lslsuite.decoding.model.file import Model
from lslsuite.decoding.model.provenance import Scores
from lslsuite.decoding.training.adaptation import TRIAL_BY_TRIAL
from lslsuite.decoding.training.evaluate import Predictions, score_cues
from lslsuite.files.recording import Recording
from lslsuite.markers import CANCEL, DONE, parse_event
from lslsuite.views import page
from lslsuite.views.measure import Measure, measure_of
from lslsuite.views.recorded_decisions import LiveTrials, live_trials, pooled

_MOST_NAMED_CLASSES = 12


@dataclass(frozen=True)
class Result:
    title: str
    method: str
    scores: Scores
    of_other_recordings: bool = False
    """Whether the model brought it along, from another day for instance."""
    rejected: int = 0
    """How many more trials had their window rejected live, and so are not scored."""

    @property
    def verdict(self) -> str:
        if not self.rejected:
            return self.scores.verdict
        return f"{self.scores.verdict} Not scored: {counted(self.rejected, 'rejected trial')}."


def gather(model: Model, predictions: list[tuple[Recording, Predictions]]) -> list[Result]:
    """Recordings that the model was trained on count through its cross-validation only.

    Nor does one that it absorbed trials from count: what is left of it are mostly the trials that it got wrong.
    """
    results = [_own_result(model, [run for _, run in predictions])] if model.provenance.scores.trials else []
    new = [(recording, run) for recording, run in predictions if run.cues and not run.seen and not run.absorbed]
    if new:
        cues = [cue for _, run in new for cue in run.cues]
        scores = score_cues(model, cues, np.concatenate([run.probabilities for _, run in new]))
        results.append(Result("New recordings", "the model, run again on the recorded EEG", scores))
    live = [live_trials(recording, run.cues, model.classes, model.window[1]) for recording, run in new]
    return results + live_results(live)


def live_results(runs: list[LiveTrials | None]) -> list[Result]:
    trials = pooled([run for run in runs if run])
    if trials is None or not trials.labels:
        return []
    method = "the recorded decision at the end of each window"
    return [Result("Live decisions", method, trials.scores(), rejected=trials.rejected)]


def _own_result(model: Model, runs: list[Predictions]) -> Result:
    provenance, title = model.provenance, "Cross-validation"
    if provenance.validation == TRIAL_BY_TRIAL:
        return Result("While learning", TRIAL_BY_TRIAL, provenance.scores, not any(run.absorbed for run in runs))
    if provenance.shuffled_labels:
        title += ", labels shuffled"
    if provenance.absorbed:
        title += ", before adaptation"
    return Result(title, provenance.validation, provenance.scores, not any(run.seen for run in runs))


def section(results: list[Result], recordings: list[Recording]) -> list[page.Html]:
    parts = []
    if results:
        caption = "Guessing reaches the red mark in at most 5% of runs of this length; a grey bar is within chance."
        by_count = [result for result in results if measure_of(result.scores).name == "accuracy"]
        if len(by_count) < len(results):
            caption += " Targets are rare, so the measure is the AUC: 0.5 is guessing, and 1 is perfect."
        parts += [page.tag("table", *map(_row, results), kind="scores"), page.note(caption)]
        if by_count:
            parts += [
                page.tag("div", *map(_matrix, by_count), kind="matrices"),
                page.note("The confusion matrices have a row for what was cued, and a column for what was decoded."),
            ]
    events = [parse_event(event.text) for recording in recordings for event in recording.events()]
    if hits := [fields.get("hit") == "1" for word, fields in events if word == "cursor"]:
        parts.append(page.tag("p", f"The cursor ended on the cued side in {sum(hits)} of {len(hits)} feedback trials."))
    parts += [page.tag("p", line) for recording in recordings for line in _task_outcomes(recording)]
    return [page.tag("h2", "Scores"), *parts] if parts else []


def _row(result: Result) -> page.Html:
    scores, measure = result.scores, measure_of(result.scores)
    details = [result.method[:1].upper() + result.method[1:]]
    if result.of_other_recordings:
        details.append("on other recordings than these")
    if scores.auc is not None and measure.name != "AUC":
        details.append(f"AUC {scores.auc:.2f}")
    return page.tag(
        "tr",
        page.tag("td", result.title),
        page.tag("td", _bar(measure)),
        page.tag("td", result.verdict, page.tag("div", "; ".join(details) + ".", kind="note")),
    )


def _bar(measure: Measure) -> page.Html:
    filled = page.tag("div", kind="above" if measure.above_chance else "", style=f"width: {measure.value:.1%}")
    bound = page.tag("div", kind="bound", style=f"left: {min(measure.chance_bound, 1):.1%}")
    return page.tag("div", filled, bound, kind="bar")


def _matrix(result: Result) -> page.Html:
    """A table, whose columns widen to fit any names. With many classes only the shades are left."""
    classes, named = result.scores.classes, len(result.scores.classes) <= _MOST_NAMED_CLASSES
    rows = [page.tag("tr", *(page.tag("th", name) for name in ["", *classes]))] if named else []
    for cued, counts in zip(classes, result.scores.confusion, strict=True):
        cells = [page.tag("th", cued)] if named else []
        for count in counts:
            share = count / max(sum(counts), 1)
            shade = f"background: rgba(43, 108, 176, {0.05 + 0.95 * share:.2f})"
            cells.append(page.tag("td", count if named else "", kind="dark" if share > 0.7 else "", style=shade))
        rows.append(page.tag("tr", *cells))
    caption = page.tag("caption", result.title.partition(",")[0])
    return page.tag("table", caption, *rows, kind="matrix" if named else "matrix dense")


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
