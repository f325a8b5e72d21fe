"""`lslsuite train`: fitting a pipeline, and cross-validating it honestly."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from lslsuite import __version__
from lslsuite.contracts.preprocessing import declared_steps
from lslsuite.core.arrays import Array
from lslsuite.core.errors import UserError, listing
from lslsuite.core.settings import split_pairs, split_words
from lslsuite.decoding.model.file import SIGNATURE, Filter, Model, as_lists, check_rate
from lslsuite.decoding.model.pipeline import Pipeline, load_pipeline
from lslsuite.decoding.model.preprocessing import describe_steps
from lslsuite.decoding.model.provenance import Provenance, TrainingFile
from lslsuite.decoding.online.evidence import command_margin
from lslsuite.decoding.online.gate import gate_summary, usual_limits
from lslsuite.decoding.online.level_survey import LevelSurvey
from lslsuite.decoding.training.copies import is_copy, training_file
from lslsuite.decoding.training.cross_validation import CrossValidation, make_folds
from lslsuite.decoding.training.cues import find_cues, rest_cues
from lslsuite.decoding.training.intent import learn_intent, needs_intent_check
from lslsuite.decoding.training.scores import score
from lslsuite.decoding.training.settings import TrainSettings
from lslsuite.decoding.training.trials import Trials, cut_filtered, cut_trials
from lslsuite.dsp.stuck import StuckDetector
from lslsuite.electrodes.channels import canonical
from lslsuite.files.naming import check_replaceable
from lslsuite.files.reading import read_recording
from lslsuite.files.recording import Eeg
from lslsuite.markers import REST

MIN_TRIALS_PER_CLASS = 4
_ROUNDING = 1e-5

Say = Callable[[str], None]


def train(settings: TrainSettings, say: Say) -> dict[str, Any]:
    """Write the model. The scores come from trials that the scoring fit had not seen."""
    check_replaceable(settings.out, SIGNATURE, "an lslsuite model")
    options = split_pairs(settings.options or "")
    pipeline = load_pipeline(settings.pipeline, options)
    band, window = settings.band or pipeline.band, settings.window or pipeline.window
    events = split_pairs(settings.events or "")
    recordings = [read_recording(path, settings.rate) for path in settings.files]
    cues = [find_cues(recording, events, settings.markers) for recording in recordings]
    signals = _common_channels(settings, pipeline, [recording.eeg(settings.stream) for recording in recordings], say)
    channels, rate = signals[0].labels, signals[0].rate
    if band[1] >= rate / 2:
        raise UserError(
            f"the band reaches {band[1]:g} Hz, but at {rate:g} Hz it must end below {rate / 2:g}; set --band"
        )
    sections = pipeline.sections(band, rate)
    runs, rests, survey = [], [], LevelSurvey()
    for recording, eeg, found in zip(recordings, signals, cues, strict=True):
        pauses = [] if pipeline.evoked else rest_cues(eeg, recording.events(settings.markers), found, window)
        found = sorted([*found, *pauses]) if settings.learn_rest else found
        found = [cue for cue in found if pipeline.classes is None or cue.label in pipeline.classes]
        runs.append(run := cut_trials(eeg, found, sections, window, str(recording.path), [survey.take]))
        rests.append(cut_filtered(run.signal, pauses, window))
        for problem in [*recording.damage, *run.losses()]:
            say(f"warning: {recording.path}: {problem}")
    files = _training_files(settings.files, signals, runs)
    preprocessing = _common_preprocessing(settings.files, signals)

    named = [*(pipeline.classes or events.values())]
    classes = _classes(runs, named, settings.learn_rest) if pipeline.needs_every_class else _any_classes(runs, named)
    labels = np.array([classes.index(cue.label) for run in runs for cue in run.cues])
    if settings.shuffle_labels is not None:
        labels = np.random.default_rng(settings.shuffle_labels).permutation(labels)
    validation = CrossValidation(pipeline, runs, labels, classes, band)
    method, folds = make_folds([[cue.time for cue in run.cues] for run in runs], window[1] - window[0])
    probabilities = validation.predict(folds)
    scores = score(labels, probabilities, classes, by_rank=pipeline.evoked)
    surges = np.concatenate([run.surges() for run in runs])
    limits = np.empty_like(surges)
    for fold in folds:
        limits[fold.test] = usual_limits(surges[fold.train], labels[fold.train])
    intent = remark = None
    if needs_intent_check(pipeline, classes) and settings.shuffle_labels is None:
        intent, remark = learn_intent(runs, rests, band, window[1] - window[0])
    provenance = Provenance(
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        software={"lslsuite": __version__}
        | {n: version(n) for n in ("numpy", "scipy", "scikit-learn", "mne", "pyriemann")},
        files=files,
        simulated=any(eeg.simulated for eeg in signals),
        shuffled_labels=settings.shuffle_labels is not None,
        validation=method,
        scores=scores,
    )
    parameters = validation.fit()
    Model(
        pipeline=settings.pipeline,
        classes=classes,
        channels=channels,
        rate=rate,
        window=window,
        events=events,
        options=options,
        margin=command_margin(probabilities, labels, classes),
        thresholds=pipeline.thresholds,
        gate=usual_limits(surges, labels).tolist(),
        filter=Filter(band=band, sections=sections.tolist()),
        levels=survey.levels(),
        preprocessing=preprocessing,
        provenance=provenance,
        parameters=as_lists(parameters),
        intent=intent,
    ).save(settings.out)
    right = probabilities.argmax(axis=1) == labels
    return scores.model_dump() | {
        "model": str(settings.out),
        "pipeline": settings.pipeline,
        "channels": channels,
        "rate": rate,
        "validation": method,
        "folds": [float(right[fold.test].mean()) for fold in folds],
        "left_out": sum(run.left_out.total() for run in runs),
        "gate": gate_summary(surges, limits, right),
        "intent": remark and {"learned": intent is not None, "verdict": remark},
        "remarks": pipeline.remarks(parameters, scores),
        "simulated": provenance.simulated,
    }


def _common_channels(settings: TrainSettings, pipeline: Pipeline, signals: list[Eeg], say: Say) -> list[Eeg]:
    """Every file with the same channels in the same order, less those that are dead in any."""
    wanted = tuple(dict.fromkeys(map(canonical, split_words(settings.channels or ""))))
    wanted = wanted or tuple(pipeline.pick_channels(signals[0].labels))
    picked = []
    for path, eeg in zip(settings.files, signals, strict=True):
        check_rate(eeg.rate, signals[0].rate, str(path))
        picked.append(replace(eeg.pick(wanted, str(path)), rate=signals[0].rate))
    alive = np.all([_alive(eeg) for eeg in picked], axis=0)
    usable = tuple(label for label, ok in zip(wanted, alive, strict=True) if ok)
    if len(usable) < 2:
        raise UserError(
            f"training needs two channels with a signal, and has {listing(usable) or 'none'}; "
            "`lslsuite gate` shows where a file's channels are flat or railed"
        )
    if not alive.all():
        dead = listing(label for label in wanted if label not in usable)
        say(f"warning: leaving out {dead}: flat, railed or empty")
    return [eeg.pick(usable, eeg.name) for eeg in picked]


def _alive(eeg: Eeg) -> Array:
    """The channels that are neither missing nor stuck for most of the time, nor mere rounding errors of the others."""
    sound = np.isfinite(eeg.data)
    for column, values in enumerate(eeg.data.T):
        if (stuck := StuckDetector(eeg.rate).process(values[:, np.newaxis])) is not None:
            sound[:, column] &= ~stuck[:, 0]
    alive: Array = sound.mean(axis=0) > 0.5
    if alive.any():
        spread = np.array([np.ptp(eeg.data[sound[:, column], column]) for column in np.flatnonzero(alive)])
        alive[alive] = spread > _ROUNDING * np.quantile(spread, 0.5, method="lower")
    return alive


def _training_files(paths: list[Path], signals: list[Eeg], runs: list[Trials]) -> list[TrainingFile]:
    files: list[TrainingFile] = []
    for path, eeg, run in zip(paths, signals, runs, strict=True):
        for earlier, file in zip(paths, files, strict=False):
            if is_copy(path, eeg, run, [file]):
                raise UserError(
                    f"{earlier} and {path} hold the same trials, which would flatter the score; "
                    "give each recording once"
                )
        files.append(training_file(path, eeg, run))
    return files


def _common_preprocessing(paths: list[Path], signals: list[Eeg]) -> str:
    first = declared_steps(signals[0].meta)
    for path, eeg in zip(paths, signals, strict=True):
        if (steps := declared_steps(eeg.meta)).casefold() != first.casefold():
            raise UserError(
                f"{paths[0]} declares {describe_steps(first)}, but {path} declares {describe_steps(steps)}; "
                "give every recording the same"
            )
    return first


def _any_classes(runs: list[Trials], named: list[str]) -> list[str]:
    if (count := sum(len(run.cues) for run in runs)) < 2 * MIN_TRIALS_PER_CLASS:
        raise UserError(
            f"training needs at least {2 * MIN_TRIALS_PER_CLASS} usable trials of classes such as {named[0]}, "
            f"and has {count}; record the calibration of this pipeline's paradigm, or check --events"
        )
    return named


def _classes(runs: list[Trials], named: list[str], learn_rest: bool) -> list[str]:
    counts = Counter(cue.label for run in runs for cue in run.cues)
    classes = list(dict.fromkeys(named)) or sorted(counts, key=lambda name: (name == REST, name))
    if learn_rest and REST not in classes:
        classes.append(REST)
    if len(classes) < 2 or min(counts[label] for label in classes) < MIN_TRIALS_PER_CLASS:
        found = listing(f"{counts[label]} {label}" for label in classes) or "none"
        raise UserError(
            f"training needs at least {MIN_TRIALS_PER_CLASS} usable trials in each of two or more classes, "
            f"and has {found}; record more, or check --events, --window and --channels"
        )
    return classes
