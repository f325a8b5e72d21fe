"""The settings that say when a decision becomes a command."""

import pydantic

from lslsuite.contracts.commands import COMMAND_WORDS
from lslsuite.core.errors import UserError, listing, suggest
from lslsuite.core.settings import Name, Pairs, Settings, option, split_pairs
from lslsuite.decoding.model.file import Model
from lslsuite.decoding.model.thresholds import Thresholds
from lslsuite.decoding.online.activations import scoring_span
from lslsuite.decoding.online.permission import Paced, Permission, Toggled

STEP = 0.1
PACED_THRESHOLD = 0.68
"""Lower than for continuous control, because the signal has said when the person is trying."""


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
    recent: float | None = option(
        None,
        "renew a command only while the newest so many seconds show its task; 0 for always (default: the model's)",
        metavar="SECONDS",
        ge=0,
    )
    repeat: float = option(0.2, "between commands while the evidence lasts", metavar="SECONDS", ge=0)
    commands: Pairs | None = option(None, "each class's command (default: its name, if one)", metavar="left=click,...")
    paced: bool = option(False, "give at most one command after each cue or tone, or after each click of --switch")
    patience: float | None = option(
        None,
        "how long after that to wait for enough evidence (default: by the model's window)",
        metavar="SECONDS",
        gt=0,
    )
    switch: Name | None = option(
        None, "a switch whose clicks pace the commands, or else turn them on and off", metavar="NAME"
    )

    @pydantic.field_validator("commands")
    @classmethod
    def _known_words(cls, commands: str | None) -> str | None:
        for word in split_pairs(commands or "").values():
            if word not in COMMAND_WORDS:
                raise ValueError(f"'{word}' is no command; {suggest(word, COMMAND_WORDS)}")
        return commands

    def thresholds(self, model: Model) -> Thresholds:
        given = self.model_dump(include=set(Thresholds.model_fields), exclude_none=True)
        usual = Thresholds(threshold=PACED_THRESHOLD, intent=0) if self.paced else model.thresholds
        return usual.model_copy(update=given)

    def least_margin(self, model: Model) -> float:
        if self.margin is not None:
            return self.margin
        return 0.0 if self.paced else model.margin

    def permission(self, model: Model) -> Permission:
        if not self.paced:
            return Toggled() if self.switch else Permission()
        # Earlier windows hold too much from before the signal.
        start, end = scoring_span(model.window)
        if self.patience is not None and self.patience <= start:
            raise UserError(f"this model needs {start:g} s of EEG after each signal; give a longer --patience")
        return Paced(start, self.patience or end)


def command_words(classes: list[str], commands: str | None) -> list[str | None]:
    """The command of each class, if it has one."""
    if commands is None:
        return [label if label in COMMAND_WORDS else None for label in classes]
    chosen = split_pairs(commands)
    if unknown := [label for label in chosen if label not in classes]:
        raise UserError(f"--commands names {listing(unknown)}, but the model's classes are {listing(classes)}")
    return [chosen.get(label) for label in classes]
