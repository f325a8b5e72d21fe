"""`lslsuite evaluate`: scoring a model on recordings."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import UserError, counted, listing
from lslsuite.core.settings import split_pairs
from lslsuite.decoding.model.file import Model, check_rate, load_model
from lslsuite.decoding.model.preprocessing import other_preprocessing
from lslsuite.decoding.model.provenance import Scores
from lslsuite.decoding.online.command_rule import CommandRule
from lslsuite.decoding.online.electrode_check import ElectrodeCheck
from lslsuite.decoding.online.gate import gate_limits, gate_summary
from lslsuite.decoding.online.scale import other_scale
from lslsuite.decoding.training.command_scores import CommandScores
from lslsuite.decoding.training.copies import has_digest_of, is_copy
from lslsuite.decoding.training.cues import Cue, find_cues
from lslsuite.decoding.training.rest import find_pauses
from lslsuite.decoding.training.scores import score
from lslsuite.decoding.training.settings import EvaluateSettings, TrialSettings
from lslsuite.decoding.training.trials import cut_trials
from lslsuite.electrodes.channels import numbered
from lslsuite.files.reading import read_recording
from lslsuite.files.recording import Eeg, Recording
from lslsuite.markers import ARTIFACTS, CUE, FLASH, named_class, parse_event

ABSORBED = "{} trials are not scored, as the model learned from them. That biases the score of the others too"


@dataclass(frozen=True)
class Predictions:
    """What a model makes of one recording."""

    cues: list[Cue]
    probabilities: Floats
    """Shape (trials, classes)."""
    surges: Floats
    """What the artifact gate judges, shape (trials, 2, channels)."""
    bad_electrode: Array
    """Which trials the check of the electrodes would reject."""
    absorbed: int
    """How many more trials the recording has, which `adapt` added to the model."""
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


def _serves_another_end(model: Model, recording: Recording) -> bool:
    named = {named_class(text) for _, text, _ in recording.events() if parse_event(text)[0] in (CUE, FLASH)}
    return bool(named) and named <= {None, *ARTIFACTS} - set(model.classes)


def model_eeg(model: Model, recording: Recording, settings: TrialSettings) -> Eeg:
    eeg, source = recording.eeg(settings.stream), str(recording.path)
    check_rate(eeg.rate, model.rate, source)
    return replace(eeg.pick(model.channels, source), rate=model.rate)


def predict_trials(model: Model, recording: Recording, settings: TrialSettings, *, lenient: bool = True) -> Predictions:
    """With ``lenient``, one of free spelling or of artifact training gives no trials, and no error."""
    source, warnings = str(recording.path), list(recording.problems)
    eeg = model_eeg(model, recording, settings)
    labels = recording.eeg(settings.stream).labels
    if labels == numbered(len(labels)) and labels != model.channels:
        warnings.append("its channels have no labels, so they are taken in the model's order")
    every = [] if lenient and _serves_another_end(model, recording) else model_cues(model, recording, settings)
    cues = [cue for cue in every if cue.label in model.classes]
    if every and not cues:
        found = listing(sorted({cue.label for cue in every}))
        raise UserError(f"{source} cues {found}, but the model's classes are {listing(model.classes)}; set --events")
    check = ElectrodeCheck(model)
    trials = cut_trials(eeg, cues, model.sections, model.window, source, [check.take])
    if len(cues) < len(every):
        trials.left_out["a class that the model does not know"] = len(every) - len(cues)
    if scale := other_scale(model, trials.fingerprints()):
        warnings.append(f"its EEG is {scale}")
    new = np.flatnonzero(~trials.matching(model.provenance.absorbed))
    if difference := other_preprocessing(model, eeg.meta, "it"):
        warnings.append(f"{difference}, so `decode` would refuse it")
    faults = [check.fault(end - trials.length, end) for end in trials.ends[new]]
    for fault, count in Counter(filter(None, faults)).most_common(1):
        warnings.append(f"live, {counted(count, 'trial')} would be rejected for {fault}")
    return Predictions(
        cues=[trials.cues[index] for index in new],
        probabilities=np.array(list(model.fitted().predict_run(trials.run(new)))).reshape(-1, len(model.classes)),
        surges=trials.surges()[new],
        bad_electrode=np.array([fault is not None for fault in faults], dtype=bool),
        absorbed=len(trials.cues) - len(new),
        seen=is_copy(recording.path, eeg, trials, model.provenance.files),
        simulated=eeg.simulated,
        left_out=trials.left_out.total(),
        warnings=warnings + trials.losses(),
    )


def score_cues(model: Model, cues: list[Cue], probabilities: Floats) -> Scores:
    labels = np.array([model.classes.index(cue.label) for cue in cues])
    return score(labels, probabilities, model.classes, by_rank=model.method().evoked)


def evaluate(settings: EvaluateSettings, say: Callable[[str], None]) -> dict[str, Any]:
    model = load_model(settings.model)
    rule = CommandRule.model_construct(commands=settings.commands, intent=settings.intent)
    command_scores = None if model.method().evoked else CommandScores(model, rule)
    runs = {}
    originals: dict[bytes, Path] = {}
    for path in dict.fromkeys(settings.files):
        recording = read_recording(path, settings.rate)
        runs[path] = run = predict_trials(model, recording, settings, lenient=False)
        eeg, cues = model_eeg(model, recording, settings), model_cues(model, recording, settings)
        if (original := originals.setdefault(sha256(np.ascontiguousarray(eeg.data).data).digest(), path)) != path:
            raise UserError(f"{path} is a copy of {original}, whose trials would count twice; give each recording once")
        if command_scores:
            command_scores.add(
                eeg, find_pauses(eeg, recording.events(settings.markers), cues, model.window[1]), run.cues
            )
        if run.absorbed:
            say(f"warning: {path}: {ABSORBED.format(run.absorbed)}")
        for warning in run.warnings:
            say(f"warning: {path}: {warning}")
    for path in dict.fromkeys(settings.rest):
        eeg = model_eeg(model, read_recording(path, settings.rate), settings)
        if has_digest_of(path, eeg, model.provenance.files):
            say(f"warning: the model was trained on {path}, so its rest is not counted")
        elif command_scores:
            command_scores.add(eeg, [(eeg.stamps[0], eeg.stamps[-1])], [])
    cues = [cue for run in runs.values() for cue in run.cues]
    if not cues:
        raise UserError("no trial is usable, so there is nothing to score; `lslsuite inspect` shows a file's gaps")
    probabilities = np.concatenate([run.probabilities for run in runs.values()])
    scores = score_cues(model, cues, probabilities)
    right = np.array(model.classes)[probabilities.argmax(axis=1)] == [cue.label for cue in cues]
    surges = np.concatenate([run.surges for run in runs.values()])
    bad_electrode = np.concatenate([run.bad_electrode for run in runs.values()])
    if seen := [str(path) for path, run in runs.items() if run.seen]:
        verdict = f"Not a test: the model was trained on {listing(seen)}, so this score says nothing about new data."
        scores = scores.model_copy(update={"verdict": verdict, "above_chance": False})
        say(f"warning: the model was trained on {listing(seen)}; evaluate it on other recordings")
    return scores.model_dump() | {
        "model": str(settings.model),
        "pipeline": model.pipeline,
        "seen_in_training": seen,
        "left_out": sum(run.left_out for run in runs.values()),
        "absorbed": sum(run.absorbed for run in runs.values()),
        "gate": gate_summary(surges, gate_limits(model), right, bad_electrode),
        "rest": command_scores and command_scores.at_rest(),
        "commands": command_scores and command_scores.in_trials(),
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
