"""`lslsuite decode`: a model on a live EEG stream. It subscribes to nothing else, so it cannot see a cue."""

from pathlib import Path
from typing import TYPE_CHECKING

import pydantic

from lslsuite.apps.base import App
from lslsuite.apps.context import Context
from lslsuite.channels import Electrodes
from lslsuite.decoding.evidence import Evidence
from lslsuite.decoding.model import Model, check_rate, load_model
from lslsuite.description import COMMAND_WORDS, EEG, Description
from lslsuite.errors import UserError, listing, suggest
from lslsuite.settings import Name, Pairs, argument, option, split_pairs
from lslsuite.streams.outlets import CommandsOutlet, DecisionsOutlet

if TYPE_CHECKING:
    from lslsuite.decoding.decoder import Decision

MAX_COMMAND_AGE = 0.5
BACKLOG_SECONDS = 1.0


class Decode(App):
    """Classify a live EEG stream, and publish Decisions and Commands."""

    model: Path = argument(..., "a model from `lslsuite train`", metavar="MODEL")
    stream: Name | None = option(None, "the EEG stream (default: the only one)", metavar="NAME")
    name: Name = option("decoder", "name of both the Decisions and the Commands stream")
    step: float = option(0.1, "seconds between decisions", metavar="SECONDS", gt=0, le=60)
    threshold: float = option(0.8, "the averaged probability that gives a command", gt=0.5, le=1)
    memory: float = option(0.5, "time constant of that average", metavar="SECONDS", gt=0)
    repeat: float = option(0.2, "seconds between commands while the evidence lasts", metavar="SECONDS", ge=0)
    commands: Pairs | None = option(None, "each class's command (default: its name, if one)", metavar="left=click,...")
    wait: float = option(15.0, "how long to look for the stream", metavar="SECONDS", ge=0)

    @pydantic.field_validator("commands")
    @classmethod
    def _known_words(cls, commands: str | None) -> str | None:
        for word in split_pairs(commands or "").values():
            if word not in COMMAND_WORDS:
                raise ValueError(f"'{word}' is no command; {suggest(word, COMMAND_WORDS)}")
        return commands

    def run(self, context: Context) -> None:
        from lslsuite.decoding.decoder import Decoder

        model = load_model(self.model)
        words = self._words(model)
        inlet = context.inlet(EEG, self.stream, self.wait)
        source = inlet.source
        electrodes = _fit(model, source, context) if source else None
        window = model.window[1] - model.window[0]
        meta = {"decoder/pipeline": model.pipeline, "decoder/window": window, "decoder/step": self.step}
        publisher = _Publisher(
            context,
            context.decisions_outlet(self.name, model.classes, meta),
            context.commands_outlet(self.name),
            Evidence(self.step, self.memory, self.threshold, self.repeat),
            words,
        )
        if not model.provenance.scores.above_chance:
            context.status.notice("warning: this model scored within chance, so its decisions are guesses")
        context.status.notice(f"decoding {source} into the Decisions and Commands streams '{self.name}'")
        context.ready()
        decoder = None
        while not context.stopping:
            if (samples := inlet.pull(0.1)) is None:
                continue
            if samples.source is not source or electrodes is None:
                source, electrodes, decoder = samples.source, _fit(model, samples.source, context), None
            decoder = decoder or Decoder(model, self.step, unit_known=electrodes.unit_known)
            data = electrodes.microvolts(samples.values)
            for decision in decoder.process(data, samples.stamps, context.clock() - BACKLOG_SECONDS):
                publisher.publish(decision, source)

    def _words(self, model: Model) -> list[str | None]:
        """The command of each class, if it has one."""
        if self.commands is None:
            return [label if label in COMMAND_WORDS else None for label in model.classes]
        chosen = split_pairs(self.commands)
        if unknown := [label for label in chosen if label not in model.classes]:
            raise UserError(
                f"--commands names {listing(unknown)}, but the model's classes are {listing(model.classes)}"
            )
        return [chosen.get(label) for label in model.classes]


def _fit(model: Model, source: Description, context: Context) -> Electrodes:
    """The model's channels in the stream, or a UserError that says why it does not fit."""
    electrodes = Electrodes.of(source).pick(model.channels, f"the stream {source}")
    check_rate(source.rate, model.rate, f"the stream {source}")
    if not electrodes.labelled:
        context.status.notice(f"warning: {source} has no channel labels; taking them in the model's order")
    return electrodes


class _Publisher:
    def __init__(
        self,
        context: Context,
        decisions: DecisionsOutlet,
        commands: CommandsOutlet,
        evidence: Evidence,
        words: list[str | None],
    ) -> None:
        self._context = context
        self._decisions = decisions
        self._commands = commands
        self._evidence = evidence
        self._words = words

    def publish(self, decision: "Decision", source: Description) -> None:
        status = self._context.status
        self._decisions.push([decision.probabilities], [decision.stamp])
        # A stamp from the future belongs to another clock, and then the data's age is unknown.
        fresh = abs(self._context.clock() - decision.stamp) <= MAX_COMMAND_AGE
        choice = self._evidence.process(decision.stamp, decision.probabilities) if fresh else None
        if choice is not None and (word := self._words[choice]):
            self._commands.push(word, decision.stamp)
            status.count("commands")
        status.count("rejected" if decision.rejected else "decisions")
        status.fault("rejected", decision.rejected and f"rejecting windows of {source}: {decision.rejected}")
        stale = f"no commands: {source} is over {MAX_COMMAND_AGE:g} s late, or not stamped with the LSL clock"
        status.fault("stale", None if fresh else stale)
