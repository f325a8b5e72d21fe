"""The model file: versioned JSON that holds numbers and words, never code."""

import json
import os
from hashlib import sha256
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
import pydantic

from lslsuite.core.arrays import Floats
from lslsuite.core.errors import UserError, reason
from lslsuite.decoding.model.control import Control
from lslsuite.decoding.model.fitted import FittedPipeline
from lslsuite.decoding.model.levels import Levels
from lslsuite.decoding.model.limits import MAX_WINDOW_VALUES, model_bytes
from lslsuite.decoding.model.pipeline import Parameters, Pipeline, Predictor, load_pipeline
from lslsuite.decoding.model.provenance import Provenance, Scores, Stored
from lslsuite.decoding.model.thresholds import Thresholds
from lslsuite.dsp.frames import band_count
from lslsuite.files.naming import save_text
from lslsuite.markers import REST

SIGNATURE = b'"format": "lslsuite-model"'
VERSION = 2
MAX_RATE = 100_000.0
MAX_WINDOW_SECONDS = 60.0

# Recentring would make a long rest the norm, and learned filters would find the eyes and not the imagery.
INTENT_PIPELINE, INTENT_OPTIONS = "auto", {"recentre": "false", "learn_filters": "false"}
INTENT_CLASSES = ["task", REST]


class Filter(Stored):
    """The causal filter in front of the pipeline. The sections count; the band is there to be read."""

    band: tuple[float, float]
    sections: list[tuple[float, float, float, float, float, float]] = pydantic.Field(min_length=1)

    @pydantic.model_validator(mode="after")
    def _stable(self) -> Self:
        if not all(a0 == 1 and abs(a2) < 1 and abs(a1) < 1 + a2 for *_, a0, a1, a2 in self.sections):
            raise ValueError("the filter is not stable")
        return self


class Intent(Stored):
    """A classifier of any task against rest, on the model's own windows."""

    scores: Scores
    parameters: dict[str, Any]

    def describe(self) -> str:
        tasks, rests = (row[0] / max(sum(row), 1) for row in self.scores.confusion)
        passes = f"Its check for intent notices {tasks:.0%} of attempts, and mistakes {rests:.0%} of rest for one"
        return passes + ("." if self.scores.above_chance else ", which is within chance: it cannot tell them apart.")


class Model(Stored):
    format: Literal["lslsuite-model"] = "lslsuite-model"
    version: int = VERSION
    pipeline: str
    classes: list[str] = pydantic.Field(min_length=2)
    channels: tuple[str, ...] = pydantic.Field(min_length=1)
    rate: float = pydantic.Field(gt=0, le=MAX_RATE)
    window: tuple[float, float]
    """Seconds after the cue. Live windows are as long."""
    events: dict[str, str]
    """The class of each marker, where training was told with ``--events``."""
    options: dict[str, str] = pydantic.Field(default_factory=dict)
    """The pipeline's, where training was told with ``--options``."""
    filter: Filter
    margin: float = pydantic.Field(default=0.0, ge=0)
    """The log-odds by which a class must lead the runner-up to become a command."""
    thresholds: Thresholds = Thresholds()
    gate: tuple[list[pydantic.PositiveFloat], list[pydantic.PositiveFloat]] | None = None
    """The usual limits of the artifact gate, for each channel."""
    levels: Levels | None = None
    preprocessing: str | None = None
    """The steps that the training's EEG declared. It is empty where that declared none, and None in version 1."""
    provenance: Provenance
    parameters: dict[str, Any]
    """The pipeline's arrays, as nested lists."""
    intent: Intent | None = None
    control: Control | None = None

    @pydantic.model_validator(mode="after")
    def _consistent(self) -> Self:
        if not 2 / self.rate <= self.window[1] - self.window[0] <= MAX_WINDOW_SECONDS:
            raise ValueError("the window is too short or too long")
        if len(self.channels) * self.window_samples > MAX_WINDOW_VALUES:
            raise ValueError(f"a window holds more than the limit of {MAX_WINDOW_VALUES:,} values")
        if any(len(known) != 2 * len(self.channels) for known in self.provenance.absorbed):
            raise ValueError("the absorbed trials do not fit the channels")
        if self.gate and any(len(limits) != len(self.channels) for limits in self.gate):
            raise ValueError("the gate's limits do not fit the channels")
        if self.levels and not self.levels.fits(len(self.channels), band_count(self.rate)):
            raise ValueError("the levels do not fit the channels")
        return self

    @property
    def window_samples(self) -> int:
        return window_samples(self.window, self.rate)

    @property
    def sections(self) -> Floats:
        return np.array(self.filter.sections)

    def arrays(self) -> Parameters:
        return {name: np.array(values, dtype=np.float64) for name, values in self.parameters.items()}

    def method(self) -> Pipeline:
        return load_pipeline(self.pipeline, self.options)

    def predictor(self) -> Predictor:
        return self.method().predictor(self.arrays())

    def fitted(self) -> FittedPipeline:
        return FittedPipeline(self.method(), self.arrays())

    def intent_model(self) -> "Model | None":
        """The check for intent as a model of its own."""
        if self.intent is None:
            return None
        method = {"pipeline": INTENT_PIPELINE, "options": INTENT_OPTIONS, "parameters": self.intent.parameters}
        return self.model_copy(update={**method, "classes": INTENT_CLASSES, "intent": None})

    def digest(self) -> str:
        """It tells this model from any that would decide otherwise."""
        return sha256(self.model_dump_json(exclude={"provenance"}).encode()).hexdigest()[:16]

    def save(self, path: Path) -> None:
        # A line for each key keeps the head of the file readable.
        content = self.model_dump(mode="json") | {"version": VERSION}
        lines = [f" {json.dumps(key)}: {json.dumps(value, allow_nan=False)}" for key, value in content.items()]
        save_text(path, "{\n" + ",\n".join(lines) + "\n}\n")


def as_lists(parameters: Parameters) -> dict[str, Any]:
    return {name: np.asarray(array).tolist() for name, array in parameters.items()}


def window_samples(window: tuple[float, float], rate: float) -> int:
    return round((window[1] - window[0]) * rate)


def check_rate(rate: float, expected: float, source: str) -> None:
    """Nominal rates may differ by rounding only: the filters are designed for one of them."""
    if abs(rate / expected - 1) > 0.002:
        raise UserError(
            f"{source} runs at {rate:g} Hz but the model at {expected:g} Hz; "
            "set the device to the model's rate, or train on recordings at this one"
        )


def is_model(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return SIGNATURE in file.read(64)
    except OSError:
        return False


def load_model(path: str | os.PathLike[str]) -> Model:
    """Read and check a model file, or raise a UserError that says what is wrong with it."""
    try:
        content = json.loads(model_bytes(Path(path)))
    except OSError as error:
        raise UserError(f"cannot read the model {path}: {reason(error)}") from error
    except (ValueError, RecursionError, MemoryError):
        content = None
    if not isinstance(content, dict) or content.get("format") != "lslsuite-model":
        raise UserError(f"{path} is not an lslsuite model, or is cut short; make one with `lslsuite train`")
    if content.get("version") not in range(1, VERSION + 1):
        raise UserError(
            f"{path} is a model of version {content.get('version')!r}, and this lslsuite reads 1 to {VERSION}; "
            "upgrade lslsuite"
        )
    try:
        model = Model.model_validate(content)
    except pydantic.ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"])) or "as a whole"
        raise UserError(f"the model {path} is damaged ({place}: {first['msg']}); train it again") from error
    if not all(_predicts(part) for part in (model, model.intent_model()) if part):
        raise UserError(f"the model {path} is damaged (its parameters do not fit its channels); train it again")
    return model


def _predicts(model: Model) -> bool:
    noise = np.random.default_rng(0).normal(size=(len(model.channels), model.window_samples))
    try:
        with np.errstate(all="ignore"):
            result = model.predictor()(noise)
    except (ValueError, TypeError, LookupError, ArithmeticError):
        return False
    return result.shape == (len(model.classes),) and bool(np.isfinite(result).all())
