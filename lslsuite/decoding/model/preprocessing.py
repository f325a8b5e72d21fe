"""Holding the preprocessing that some EEG declares against that of a model's training."""

from collections.abc import Mapping

from lslsuite.contracts.preprocessing import declared_steps
from lslsuite.decoding.model.file import Model


def other_preprocessing(model: Model, meta: Mapping[str, str], source: str) -> str | None:
    """How they differ. None where they do not, or the model does not know its own."""
    steps = declared_steps(meta)
    if model.preprocessing is None or steps.casefold() == model.preprocessing.casefold():
        return None
    trained = describe_steps(model.preprocessing)
    return f"{source} declares {describe_steps(steps)}, but the model was trained with {trained}"


def describe_steps(steps: str) -> str:
    return f"the preprocessing '{steps}'" if steps else "no preprocessing"
