"""The settings of `train` and `evaluate`, apart from their heavy imports so that they are quick to check."""

from pathlib import Path

import pydantic

from lslsuite.core import plugins
from lslsuite.core.errors import UserError, suggest
from lslsuite.core.settings import Name, Pairs, Settings, Words, argument, file_rate, option, split_pairs
from lslsuite.decoding.model.file import MAX_WINDOW_SECONDS
from lslsuite.decoding.model.pipeline import load_pipeline

FALSE_ACTIVATIONS = 1.0


class TrialSettings(Settings):
    """How to find the trials in a recording."""

    events: Pairs | None = option(None, "the class of each marker, where they are no Graz codes", metavar="T1=left,...")
    stream: Name | None = option(None, "the EEG stream, where a file has several", metavar="NAME")
    markers: Name | None = option(None, "the stream of the cues, where a file has several", metavar="NAME")
    rate: float | None = file_rate()


class TrainSettings(TrialSettings):
    """Fit a model to recordings, and cross-validate it."""

    files: list[Path] = argument(..., "recordings with cues", metavar="FILE", min_length=1, means="input")
    out: Path = option(..., "the model file to write", metavar="MODEL")
    pipeline: str = option("auto", "auto, starter, ssvep, p300, cvep, or another that the manual lists", metavar="NAME")
    options: Pairs | None = option(None, "the pipeline's own options", metavar="feature=mean,...")
    window: tuple[float, float] | None = option(None, "seconds after the cue (auto: 0.5 3.5)", metavar="SECONDS")
    band: tuple[float, float] | None = option(None, "pass band (auto: 8 30)", metavar="HZ")
    channels: Words | None = option(None, "the electrodes to use (default: all)", metavar="C3,Cz,...")
    rest: list[Path] = option([], "a recording of rest alone; may be repeated", metavar="FILE", means="input")
    false_activations: float | None = option(
        None,
        f"how many a minute you accept at rest (default: {FALSE_ACTIVATIONS:g})",
        metavar="PER_MINUTE",
        gt=0,
        le=60,
    )
    learn_rest: bool = option(False, "add the class rest, from the pauses between the trials")
    shuffle_labels: int | None = option(None, "shuffle the labels: a control that should fail", metavar="SEED", ge=0)

    @pydantic.field_validator("pipeline")
    @classmethod
    def _installed(cls, name: str) -> str:
        if name not in (known := plugins.names("pipeline")):
            raise ValueError(f"no pipeline is called '{name}'; {suggest(name, known)}")
        return name

    @pydantic.field_validator("options")
    @classmethod
    def _understood(cls, options: str | None, info: pydantic.ValidationInfo) -> str | None:
        if options and "pipeline" in info.data:
            try:
                load_pipeline(info.data["pipeline"], split_pairs(options))
            except UserError as error:
                raise ValueError(str(error)) from error
        return options

    @pydantic.field_validator("window")
    @classmethod
    def _window(cls, window: tuple[float, float] | None) -> tuple[float, float] | None:
        if window and not 0.1 <= round(window[1] - window[0], 9) <= MAX_WINDOW_SECONDS:
            raise ValueError(f"give the start, then an end 0.1 to {MAX_WINDOW_SECONDS:g} seconds later")
        return window

    @pydantic.field_validator("band")
    @classmethod
    def _band(cls, band: tuple[float, float] | None) -> tuple[float, float] | None:
        if band and not 0.05 <= band[0] < band[1]:
            raise ValueError("give the lower edge, at least 0.05 Hz, then the upper edge")
        return band


class EvaluateSettings(TrialSettings):
    """Score a model on recordings that it has not seen."""

    model: Path = argument(..., "a model from `lslsuite train`", metavar="MODEL")
    files: list[Path] = argument(..., "recordings with cues", metavar="FILE", min_length=1, means="input")
    rest: list[Path] = option([], "a recording of rest alone, to count false commands in", metavar="FILE")
    commands: Pairs | None = option(None, "each class's command, as for `decode`", metavar="left=click,...")
    intent: float | None = option(None, "as for `decode`", metavar="PROBABILITY", ge=0, lt=1)


class GateSettings(Settings):
    """List the blinks, movements, muscle activity and dead channels in a recording."""

    file: Path = argument(..., "the recording", metavar="FILE")
    stream: Name | None = option(None, "the EEG stream, where the file has several", metavar="NAME")
    rate: float | None = file_rate()
    channels: Words | None = option(None, "the electrodes to watch (default: all)", metavar="C3,Cz,...")
    window: float = option(0.5, "classifier stretches of this length", metavar="SECONDS", ge=0.1, le=MAX_WINDOW_SECONDS)
