"""`lslsuite evaluate`: scoring a model on recordings."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lslsuite.arrays import Floats
from lslsuite.channels import numbered
from lslsuite.decoding.model import Model, check_rate, load_model
from lslsuite.decoding.options import EvaluateSettings, TrialSettings
from lslsuite.decoding.scores import Scores, score
from lslsuite.decoding.trials import Cue, cut_trials, find_cues
from lslsuite.errors import UserError, listing
from lslsuite.files.reading import file_digest, read_recording
from lslsuite.files.recording import Recording
from lslsuite.settings import split_pairs


@dataclass(frozen=True)
class Predictions:
    """What a model makes of one recording."""

    cues: list[Cue]
    probabilities: Floats
    """Shape (trials, classes)."""
    seen: bool
    """Whether the model was trained on these trials, so that a score on them means nothing."""
    simulated: bool
    left_out: int
    warnings: list[str]


def model_cues(model: Model, recording: Recording, settings: TrialSettings) -> list[Cue]:
    """The cues by ``--events``, or else by the markers of training, or else by the Graz codes."""
    if settings.events:
        events = split_pairs(settings.events)
        if unknown := sorted(set(events.values()) - set(model.classes)):
            raise UserError(f"--events names {listing(unknown)}, but the model's classes are {listing(model.classes)}")
        return find_cues(recording, events, settings.markers)
    try:
        return find_cues(recording, model.events, settings.markers)
    except UserError:
        if not model.events:
            raise
        return find_cues(recording, {}, settings.markers)


def predict_trials(model: Model, recording: Recording, settings: TrialSettings) -> Predictions:
    source = str(recording.path)
    eeg = recording.eeg(settings.stream)
    check_rate(eeg.rate, model.rate, source)
    warnings = list(recording.damage)
    if eeg.labels != model.channels and eeg.labels == numbered(len(model.channels)):
        warnings.append("its channels have no labels, so they are taken in the model's order")
    eeg = replace(eeg.pick(model.channels, source), rate=model.rate)
    every = model_cues(model, recording, settings)
    cues = [cue for cue in every if cue.label in model.classes]
    if not cues:
        found = listing(sorted({cue.label for cue in every}))
        raise UserError(f"{source} cues {found}, but the model's classes are {listing(model.classes)}; set --events")
    trials = cut_trials(eeg, cues, model.sections, model.window, source)
    if len(cues) < len(every):
        trials.left_out["a class that the model does not know"] = len(every) - len(cues)
    predict = model.predictor()
    digest = file_digest(recording.path)
    return Predictions(
        cues=trials.cues,
        probabilities=np.array([predict(window) for window in trials.windows]).reshape(-1, len(model.classes)),
        seen=any(file.sha256 == digest or trials.among(file.fingerprints) for file in model.provenance.files),
        simulated=eeg.simulated,
        left_out=trials.left_out.total(),
        warnings=warnings + trials.losses(),
    )


def score_cues(model: Model, cues: list[Cue], probabilities: Floats) -> Scores:
    return score(np.array([model.classes.index(cue.label) for cue in cues]), probabilities, model.classes)


def evaluate(settings: EvaluateSettings, say: Callable[[str], None]) -> dict[str, Any]:
    model = load_model(settings.model)
    runs = {}
    for path in dict.fromkeys(settings.files):
        runs[path] = run = predict_trials(model, read_recording(path), settings)
        for warning in run.warnings:
            say(f"warning: {path}: {warning}")
    cues = [cue for run in runs.values() for cue in run.cues]
    if not cues:
        raise UserError("no trial is usable, so there is nothing to score; `lslsuite inspect` shows a file's gaps")
    scores = score_cues(model, cues, np.concatenate([run.probabilities for run in runs.values()]))
    if seen := [str(path) for path, run in runs.items() if run.seen]:
        verdict = f"Not a test: the model was trained on {listing(seen)}, so this score says nothing about new data."
        scores = scores.model_copy(update={"verdict": verdict, "above_chance": False})
        say(f"warning: the model was trained on {listing(seen)}; evaluate it on other recordings")
    return scores.model_dump() | {
        "model": str(settings.model),
        "pipeline": model.pipeline,
        "seen_in_training": seen,
        "left_out": sum(run.left_out for run in runs.values()),
        "simulated": any(run.simulated for run in runs.values()),
        "predictions": [
            {
                "file": str(path),
                "time": cue.time,
                "cue": cue.label,
                "predicted": model.classes[int(row.argmax())],
                "probabilities": row.tolist(),
            }
            for path, run in runs.items()
            for cue, row in zip(run.cues, run.probabilities, strict=True)
        ],
    }
