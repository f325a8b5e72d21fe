"""`lslsuite report`: one page that needs no other file and no network."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib
import mne

from lslsuite.core.errors import UserError
from lslsuite.core.settings import split_pairs
from lslsuite.decoding.model.file import Model, is_model, load_model
from lslsuite.decoding.model.pipeline import Pipeline
from lslsuite.decoding.training.cues import find_cues
from lslsuite.decoding.training.evaluate import model_cues, predict_trials
from lslsuite.files.naming import check_replaceable, save_text, unused
from lslsuite.files.reading import read_recording
from lslsuite.files.recording import Recording
from lslsuite.views import (
    actuators_section,
    model_section,
    page,
    rhythms_section,
    scores_section,
    spelling_section,
    ssvep_section,
    style,
    switch_section,
    timing_section,
)
from lslsuite.views.options import ReportSettings
from lslsuite.views.rhythms_section import CuedEeg


def report(settings: ReportSettings, say: Callable[[str], None]) -> dict[str, Any]:
    out = settings.out or unused(Path("report.html"))
    check_replaceable(out, page.SIGNATURE, "an lslsuite report")
    model_path = settings.model or next((path for path in settings.files if is_model(path)), None)
    model = load_model(model_path) if model_path else None
    recordings = [read_recording(path, settings.rate) for path in dict.fromkeys(settings.files) if path != model_path]

    # A recording that cannot be scored is the one whose timing somebody needs to see, so the page is still made.
    problems: list[str] = []
    runs, predictions = [], []
    for recording in recordings:
        try:
            runs.append(_cued_eeg(recording, model, settings))
            if model:
                predictions.append((recording, run := predict_trials(model, recording, settings)))
                problems += [f"{recording.path.name}: {warning}" for warning in run.warnings]
        except UserError as error:
            problems.append(str(error))
    for problem in problems:
        say(f"warning: {problem}")
    results = scores_section.gather(model, predictions) if model else []
    simulated = any(run.eeg.simulated for run in runs) or bool(model and model.provenance.simulated)

    parts = [page.note(", ".join(recording.path.name for recording in recordings))]
    if simulated:
        parts.append(
            page.banner("Simulated EEG. These results show that the software works, and nothing about a person.")
        )
    parts += map(page.banner, problems)
    with matplotlib.rc_context(style.RC), mne.use_log_level("error"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        switched = spelling_section.section(recordings) + switch_section.section(recordings)
        parts += switched
        expects_trials, window = bool(model) or not switched, model.window if model else Pipeline.window
        parts += scores_section.section(results, recordings) if expects_trials else []
        parts += model_section.maps_section(model) if model else []
        if ssvep_section.applies(runs, model):
            parts += ssvep_section.section(runs, model, results)
            runs, expects_trials = [CuedEeg(run.eeg, []) for run in runs], False  # Flicker has no ERD to show.
        parts += rhythms_section.section(runs, window, expects_trials) if runs else []
        parts += actuators_section.section(recordings)
        parts += timing_section.section(recordings) if recordings else []
        parts += model_section.provenance_section(model) if model else []
    save_text(out, page.document("Session report", parts))
    return {
        "report": str(out),
        "simulated": simulated,
        "scores": [{"title": result.title, **result.scores.model_dump()} for result in results],
        "problems": problems,
    }


def _cued_eeg(recording: Recording, model: Model | None, settings: ReportSettings) -> CuedEeg:
    eeg = recording.eeg(settings.stream)
    try:
        if model:
            return CuedEeg(eeg, model_cues(model, recording, settings))
        return CuedEeg(eeg, find_cues(recording, split_pairs(settings.events or ""), settings.markers))
    except UserError:
        return CuedEeg(eeg, [])
