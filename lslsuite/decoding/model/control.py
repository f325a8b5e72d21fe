"""What training found out about a person's control of a machine, on held-out data."""

import pydantic

from lslsuite.decoding.model.provenance import Stored

LEAST_RIGHT, RIGHT_FOR_EACH_WRONG = 0.3, 3


class Control(Stored):
    false_activations: float = pydantic.Field(gt=0)
    """How many a minute the user accepted."""
    rest_seconds: float
    trials: int
    right: float
    """The share of the trials in which the right command gets through."""
    wrong: float

    @property
    def enough(self) -> bool:
        return self.right >= max(LEAST_RIGHT, RIGHT_FOR_EACH_WRONG * self.wrong)

    def describe(self) -> str:
        text = (
            f"With false activations held to {self.false_activations:g} a minute (judged on {self.rest_seconds:.0f} s "
            f"of rest), {self.right:.0%} of intended commands get through, and {self.wrong:.0%} come out wrong."
        )
        return text if self.enough else f"{text} This person should not drive a machine yet."
