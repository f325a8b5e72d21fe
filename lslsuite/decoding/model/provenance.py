"""What a model file says of its own training."""

import numpy as np
import pydantic

from lslsuite.core.arrays import Floats
from lslsuite.files.identity import distinct, name_parts


class Stored(pydantic.BaseModel):
    """A part of the model file."""

    model_config = pydantic.ConfigDict(frozen=True, allow_inf_nan=False)


class Scores(pydantic.BaseModel):
    accuracy: float
    auc: float | None
    """Area under the ROC curve, each class against the rest, averaged. None where only one class was cued."""
    chance_bound: float
    """The lowest accuracy that guessing reaches in at most 5% of tries. Above 1 where trials are too few."""
    trials: int
    confusion: list[list[int]]
    """A row for each cued class and a column for each predicted one."""
    classes: list[str]
    correct: int
    p_value: float
    above_chance: bool
    verdict: str


class TrainingFile(Stored):
    name: str
    sha256: str
    trials: int
    fingerprints: list[float]
    """The signal's level in each trial, by which a copy in another file or format is recognised."""
    origin: str | None = None
    """The SHA-256 of the file that `preprocess` made it from."""
    participant: str | None = None


class Provenance(Stored):
    created: str
    software: dict[str, str]
    files: list[TrainingFile]
    simulated: bool
    shuffled_labels: bool
    validation: str
    scores: Scores
    absorbed: list[list[float]] = []
    """The signature of each trial that `adapt` added. The scores never come from a fit that had them."""

    @property
    def participants(self) -> list[str]:
        """Whose recordings it was trained on, as far as known. In version 1, only their names tell."""
        return distinct(file.participant or name_parts(file.name).get("sub") for file in self.files)

    @property
    def participant(self) -> str | None:
        """Whose model it is. None where that is unknown, or where it pools several people."""
        return self.participants[0] if len(self.participants) == 1 else None


def signature(window: Floats) -> list[float]:
    """The spread of each channel in each half of a window."""
    return [float(spread) for half in np.array_split(window, 2, axis=1) for spread in half.std(axis=1)]
