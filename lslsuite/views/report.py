"""`lslsuite report`: one page that needs no other file and no network."""

import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import matplotlib
import mne

from lslsuite.decoding.model.pipeline import Pipeline
from lslsuite.files.identity import started
from lslsuite.files.naming import check_replaceable, save_text, unused
from lslsuite.spelling.log import read_logs
from lslsuite.views import (
    actuators_section,
    answers,
    cvep_section,
    electrodes_section,
    model_section,
    page,
    rhythms_section,
    scores_section,
    spelling_section,
    ssvep_section,
    style,
    summary_section,
    switch_section,
    timing_section,
)
from lslsuite.views.answers import Answer
from lslsuite.views.findings import Findings, find_out
from lslsuite.views.measure import copied_runs, spelling_measure
from lslsuite.views.options import ReportSettings
from lslsuite.views.rhythms_section import CuedEeg


def report(
    settings: ReportSettings, say: Callable[[str], None], notes: Sequence[tuple[str, str]] = ()
) -> dict[str, Any]:
    """``notes`` are those of the session, each with its time. They count where no recording holds them."""
    out = settings.out or unused(Path("report.html"))
    check_replaceable(out, page.SIGNATURE, "an lslsuite report")
    found = find_out(settings)
    recorded = {text for _, text in found.notes}
    found.notes += [(when, text) for when, text in notes if text not in recorded]
    for problem in found.problems:
        say(f"warning: {problem}")
    with matplotlib.rc_context(style.RC), mne.use_log_level("error"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        switched = spelling_section.section(found.recordings) + switch_section.section(found.recordings)
        expects_trials = bool(found.model) or not switched
        summary = _answers(found, expects_trials)
        parts = _head(found, summary) + switched + _sections(found, expects_trials)
    title = summary_section.title(found.identities, [started(recording.path) for recording in found.recordings])
    save_text(out, page.document(title, parts))
    return {
        "report": str(out),
        "title": title,
        "participants": found.participants,
        "model": found.model_path and str(found.model_path),
        "simulated": found.simulated,
        "answers": [{"question": a.question, "answer": a.word, "reasons": a.reasons, "next": a.steps} for a in summary],
        "notes": [text for _, text in found.notes],
        "scores": [{"title": result.title, **result.scores.model_dump()} for result in found.results],
        "problems": found.problems,
    }


def _answers(found: Findings, expects_trials: bool) -> list[Answer]:
    model, recordings, summary = found.model, found.recordings, []
    logs = [log for recording in recordings for log in read_logs(event.text for event in recording.events())]
    spelled = spelling_measure(copied_runs(logs))
    if expects_trials or spelled or found.results:
        summary.append(worked := answers.did_it_work(model, found.results, spelled))
        if model and not model.method().evoked and not model.provenance.shuffled_labels:
            summary.append(answers.may_drive(model, worked, found.model_is_anothers))
    if found.surveys:
        summary.append(answers.electrodes([survey for _, survey in found.surveys]))
    if found.runs or found.troubles:
        summary.append(answers.whole(found.troubles, any(recording.damage for recording in recordings)))
    return summary


def _head(found: Findings, summary: list[Answer]) -> list[page.Html]:
    files = [*(recording.path for recording in found.recordings), *filter(None, [found.model_path])]
    parts = [page.note(", ".join(path.name for path in files))]
    if found.simulated:
        parts.append(page.banner(page.SIMULATED))
    parts += map(page.banner, found.problems)
    return parts + summary_section.section(summary) + summary_section.notes_section(found.notes)


def _sections(found: Findings, expects_trials: bool) -> list[page.Html]:
    """The results stand open. What explains them is folded away."""
    model, recordings, runs = found.model, found.recordings, found.runs
    window = model.window if model else Pipeline.window
    shown = scores_section.section(found.results, recordings)
    shown += cvep_section.section(model) if model else []
    if ssvep_section.applies(runs, model):
        shown += ssvep_section.section(runs, model, found.results)
        runs, expects_trials = [CuedEeg(run.eeg, []) for run in runs], False  # Flicker has no ERD to show.

    details = model_section.maps_section(model) if model else []
    details += rhythms_section.section(runs, window, expects_trials) if runs else []
    details += actuators_section.section(recordings)
    details += timing_section.section(recordings) if recordings else []
    details += model_section.provenance_section(model) if model else []

    any_bad = any(survey.bad_electrodes() for _, survey in found.surveys)
    electrodes = page.folded(electrodes_section.section(found.surveys), opened=any_bad)
    return [*shown, page.tag("h2", "Details"), *electrodes, *page.folded(details)]
