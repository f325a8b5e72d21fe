"""What an operator can tell the runner: typed in its terminal, or with `run --pipe` as one line of JSON each."""

from typing import Literal

import pydantic

PULSE_SECONDS = 0.2
"""How often a program that drives the runner is to send a pulse, from the thread that takes its STOP."""
SILENCE_SECONDS = 1.0
"""Without a pulse for longer, that program is frozen, and actuators are disarmed."""

Word = Literal[
    "go",  # The cap is fitted.
    "start",
    "pause",
    "continue",
    "repeat",
    "skip",
    "bad",
    "good",  # Takes the mark back.
    "note",
    "yes",
    "no",
    "stop",  # The emergency stop. The session goes on.
    "arm",
    "quit",
    "pulse",
]


class Order(pydantic.BaseModel):
    order: Word
    text: str = ""
    """Of a note. For repeat, bad and good it may name the stage, and for a stop it gives the reason."""
    stage: int | None = None
    """For repeat, bad and good: an index into the stages. By default the present one, or else the last recorded."""

    def line(self) -> bytes:
        return self.model_dump_json(exclude_defaults=True).encode() + b"\n"


def parse_order(line: str | bytes) -> Order | None:
    try:
        return Order.model_validate_json(line)
    except pydantic.ValidationError:
        return None
