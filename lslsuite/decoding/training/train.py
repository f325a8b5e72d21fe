"""`lslsuite train`: fitting a pipeline, and cross-validating it honestly."""

from dataclasses import replace
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

import numpy as np

from lslsuite import __version__
from lslsuite.contracts.preprocessing import declared_steps
from lslsuite.core.arrays import Floats
from lslsuite.core.errors import UserError
from lslsuite.core.settings import split_pairs
from lslsuite.decoding.model.file import SIGNATURE, Filter, Model, as_lists
from lslsuite.decoding.model.pipeline import Parameters, load_pipeline
from lslsuite.decoding.model.provenance import Provenance, Scores, TrainingFile
from lslsuite.decoding.model.training_set import TrainingSet
from lslsuite.decoding.online.evidence import command_margin
from lslsuite.decoding.online.gate import gate_summary, usual_limits
from lslsuite.decoding.online.level_survey import LevelSurvey
from lslsuite.decoding.training.classes import choose_classes
from lslsuite.decoding.training.copies import is_copy, training_file
from lslsuite.decoding.training.cross_validation import CrossValidation, checked_fit, make_folds
from lslsuite.decoding.training.quiet import Quieting
from lslsuite.decoding.training.rest import pause_cues
from lslsuite.decoding.training.scores import score, unscored
from lslsuite.decoding.training.settings import TrainSettings
from lslsuite.decoding.training.sources import Say, Source, read_sources
from lslsuite.decoding.training.trials import Trials, cut_filtered, cut_trials
from lslsuite.files.naming import check_replaceable
from lslsuite.markers import IDLE_CLASSES

LEAST_UNLABELLED_SECONDS = 20


def train(settings: TrainSettings, say: Say) -> dict[str, Any]:
    """Write the model. The scores come from trials that the scoring fit had not seen."""
    check_replaceable(settings.out, SIGNATURE, "an lslsuite model")
    training = _Training(settings, say)
    model, findings = training.on_trials() if training.pipeline.needs_cues else training.without_cues()
    model.save(settings.out)
    scores = model.provenance.scores
    return scores.model_dump() | {
        "model": str(settings.out),
        "participants": model.provenance.participants,
        "pipeline": settings.pipeline,
        "channels": model.channels,
        "rate": model.rate,
        "validation": model.provenance.validation,
        "left_out": sum(run.left_out.total() for run in training.runs),
        "control": model.control
        and {**model.control.model_dump(), "enough": model.control.enough, "verdict": model.control.describe()},
        "remarks": training.pipeline.remarks(model.arrays(), scores),
        "simulated": model.provenance.simulated,
        **findings,
    }


class _Training:
    """The recordings, filtered and cut."""

    def __init__(self, settings: TrainSettings, say: Say) -> None:
        self.settings, self.say = settings, say
        self.options, self.events = split_pairs(settings.options or ""), split_pairs(settings.events or "")
        self.pipeline = pipeline = load_pipeline(settings.pipeline, self.options)
        self.band, self.window = settings.band or pipeline.band, settings.window or pipeline.window
        if pipeline.evoked and (settings.rest or settings.false_activations):
            raise UserError(f"a {settings.pipeline} model gives no commands; leave out --rest and --false-activations")
        self.sources = read_sources(settings, pipeline, say)
        self.channels, self.rate = self.sources[0].eeg.labels, self.sources[0].eeg.rate
        if self.band[1] >= self.rate / 2:
            raise UserError(
                f"the band reaches {self.band[1]:g} Hz, but at {self.rate:g} Hz it must end below {self.rate / 2:g}; "
                "set --band"
            )
        self.sections, self.survey = pipeline.sections(self.band, self.rate), LevelSurvey()
        self.runs: list[Trials] = []
        self.pauses: list[Trials] = []
        self.files: list[TrainingFile] = []
        for source in self.sources:
            self._add(source)

    def on_trials(self) -> tuple[Model, dict[str, Any]]:
        settings, pipeline, runs = self.settings, self.pipeline, self.runs
        classes = choose_classes(pipeline, runs, list(self.events.values()), settings.learn_rest)
        labels = np.array([classes.index(cue.label) for run in runs for cue in run.cues])
        if settings.shuffle_labels is not None:
            labels = np.random.default_rng(settings.shuffle_labels).permutation(labels)
        validation = CrossValidation(pipeline, runs, labels, classes, self.band)
        times, resting = [[cue.time for cue in run.cues] for run in runs], np.isin(classes, IDLE_CLASSES)[labels]
        method, folds = make_folds(times, self.window[1] - self.window[0], resting)
        fits = [validation.fit(fold) for fold in folds]
        probabilities = validation.predict(folds, fits)
        scores = score(labels, probabilities, classes, by_rank=pipeline.evoked)
        surges = np.concatenate([run.surges() for run in runs])
        limits = np.empty_like(surges)
        for fold in folds:
            limits[fold.test] = usual_limits(surges[fold.train], labels[fold.train])

        model = self._model(validation.fit(), scores, method, usual_limits(surges, labels))
        model, remark = model.model_copy(update={"margin": command_margin(probabilities, labels, classes)}), None
        if not pipeline.evoked and settings.shuffle_labels is None:
            quieting = Quieting(runs, folds, fits, self.pauses, [source.real_rest for source in self.sources], model)
            model, remark = quieting.apply(settings.false_activations, bool(settings.rest))
        right = probabilities.argmax(axis=1) == labels
        return model, {
            "folds": [float(right[fold.test].mean()) for fold in folds],
            "gate": gate_summary(surges, limits, right),
            "intent": remark and {"learned": model.intent is not None, "verdict": remark},
        }

    def without_cues(self) -> tuple[Model, dict[str, Any]]:
        """For a pipeline that needs only to know what the person's EEG is like."""
        unlabelled = [run.unlabelled() for run in self.runs]
        if (seconds := sum(len(run.cues) for run in unlabelled)) < LEAST_UNLABELLED_SECONDS:
            raise UserError(
                f"{self.settings.pipeline} needs a minute or two of sound EEG, and has about {seconds} s; record more"
            )
        runs = [replace(run.run(), trials=[], observed=np.arange(0)) for run in unlabelled if run.cues]
        classes = list(self.pipeline.classes or ())
        training = TrainingSet(runs, np.arange(0), classes, self.channels, self.rate, self.band)
        surges = np.concatenate([run.surges() for run in unlabelled])
        limits = usual_limits(surges, np.zeros(len(surges)))
        model = self._model(checked_fit(self.pipeline, training), unscored(classes), "none", limits)
        return model, {"accuracy": None, "folds": [], "gate": None, "intent": None}

    def _add(self, source: Source) -> None:
        pipeline, eeg = self.pipeline, source.eeg
        pauses = pause_cues(eeg, source.events, source.cues, self.window) if source.cues and not pipeline.evoked else []
        cues = sorted([*source.cues, *pauses]) if self.settings.learn_rest else source.cues
        cues = [cue for cue in cues if pipeline.classes is None or cue.label in pipeline.classes]
        run = cut_trials(eeg, cues, self.sections, self.window, str(source.path), [self.survey.take])
        for loss in run.losses():
            self.say(f"warning: {source.path}: {loss}")
        for earlier, file in zip(self.sources, self.files, strict=False):
            if is_copy(source.path, eeg, run, [file]):
                raise UserError(
                    f"{earlier.path} and {source.path} hold the same trials, which would flatter the score; "
                    "give each recording once"
                )
        self.runs.append(run)
        self.pauses.append(cut_filtered(run.signal, pauses, self.window))
        self.files.append(training_file(source.path, eeg, run, source.participant))

    def _model(self, parameters: Parameters, scores: Scores, validation: str, gate: Floats) -> Model:
        libraries = {name: version(name) for name in ("numpy", "scipy", "scikit-learn", "mne", "pyriemann")}
        provenance = Provenance(
            created=datetime.now(UTC).isoformat(timespec="seconds"),
            software={"lslsuite": __version__, **libraries},
            files=self.files,
            simulated=any(source.eeg.simulated for source in self.sources),
            shuffled_labels=self.settings.shuffle_labels is not None,
            validation=validation,
            scores=scores,
        )
        return Model(
            pipeline=self.settings.pipeline,
            classes=scores.classes,
            channels=self.channels,
            rate=self.rate,
            window=self.window,
            events=self.events,
            options=self.options,
            thresholds=self.pipeline.thresholds,
            gate=gate.tolist(),
            filter=Filter(band=self.band, sections=self.sections.tolist()),
            levels=self.survey.levels(),
            preprocessing=declared_steps(self.sources[0].eeg.meta),
            provenance=provenance,
            parameters=as_lists(parameters),
        )
