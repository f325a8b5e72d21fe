"""What a model says about when its decisions become commands. The flags of `decode` overrule it."""

import pydantic

from lslsuite.decoding.model.provenance import Stored


class Thresholds(Stored):
    threshold: float = pydantic.Field(default=0.8, gt=0.5, le=1)
    """The averaged probability that gives a command."""
    memory: float = pydantic.Field(default=0.5, gt=0)
    """The time constant of that average, in seconds."""
    intent: float = pydantic.Field(default=0.5, ge=0, lt=1)
    """How likely a task must be against rest, where the model has a check for intent."""
    recent: float = pydantic.Field(default=0.0, ge=0)
    """The seconds at the window's end that must reach ``threshold`` by themselves to renew a command; 0 for none."""
