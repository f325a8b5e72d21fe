"""The settings that say when a decision becomes a command."""

import pydantic

from lslsuite.contracts.commands import COMMAND_WORDS
from lslsuite.core.errors import UserError, listing, suggest
from lslsuite.core.settings import Pairs, Settings, option, split_pairs
from lslsuite.decoding.model.file import Model
from lslsuite.decoding.model.thresholds import Thresholds

STEP = 0.1


class CommandRule(Settings):
    step: float = option(STEP, "seconds between decisions", metavar="SECONDS", gt=0, le=60)
    threshold: float | None = option(
        None, "the averaged probability that gives a command (default: the model's)", gt=0.5, le=1
    )
    memory: float | None = option(None, "time constant of that average (default: the model's)", metavar="SECONDS", gt=0)
    margin: float | None = option(None, "log-odds by which a class must lead (default: the model's)", ge=0)
    intent: float | None = option(
        None,
        "how likely a task must be against rest; 0 for any (default: the model's)",
        metavar="PROBABILITY",
        ge=0,
        lt=1,
    )
    repeat: float = option(0.2, "between commands while the evidence lasts", metavar="SECONDS", ge=0)
    commands: Pairs | None = option(None, "each class's command (default: its name, if one)", metavar="left=click,...")

    @pydantic.field_validator("commands")
    @classmethod
    def _known_words(cls, commands: str | None) -> str | None:
        for word in split_pairs(commands or "").values():
            if word not in COMMAND_WORDS:
                raise ValueError(f"'{word}' is no command; {suggest(word, COMMAND_WORDS)}")
        return commands

    def thresholds(self, model: Model) -> Thresholds:
        given = self.model_dump(include=set(Thresholds.model_fields), exclude_none=True)
        return model.thresholds.model_copy(update=given)


def command_words(classes: list[str], commands: str | None) -> list[str | None]:
    """The command of each class, if it has one."""
    if commands is None:
        return [label if label in COMMAND_WORDS else None for label in classes]
    chosen = split_pairs(commands)
    if unknown := [label for label in chosen if label not in classes]:
        raise UserError(f"--commands names {listing(unknown)}, but the model's classes are {listing(classes)}")
    return [chosen.get(label) for label in classes]
