"""`lslsuite decode`: a model on a live EEG stream.

For imagery it subscribes to nothing else, so it cannot see a cue. For evoked responses it needs the time of each
stimulus, and takes nothing else from its marker.
"""

import pydantic

from lslsuite.apps.context import Context
from lslsuite.cues import FLASH, has_idle_class
from lslsuite.decoding import evidence
from lslsuite.decoding.cueing import CueReader
from lslsuite.decoding.evidence import Evidence, command_words
from lslsuite.decoding.live import LiveModel, ModelApp
from lslsuite.decoding.model import load_model
from lslsuite.decoding.options import INTENT
from lslsuite.description import COMMAND_WORDS
from lslsuite.errors import UserError, suggest
from lslsuite.markers import parse_event
from lslsuite.settings import Name, Pairs, option, split_pairs
from lslsuite.streams.outlets import CommandsOutlet

MAX_COMMAND_AGE = 0.5
BACKLOG_SECONDS = 1.0
POLL_SECONDS = 0.25
PREPARE_SECONDS = 0.002
"""How long before its last sample a decision is prepared: so late that the caches are still warm when it comes."""


class Decode(ModelApp):
    """Classify a live EEG stream, and publish Decisions and Commands."""

    name: Name = option("decoder", "name of both the Decisions and the Commands stream")
    step: float = option(evidence.STEP, "seconds between decisions", metavar="SECONDS", gt=0, le=60)
    threshold: float = option(evidence.THRESHOLD, "the averaged probability that gives a command", gt=0.5, le=1)
    memory: float = option(evidence.MEMORY, "time constant of that average", metavar="SECONDS", gt=0)
    margin: float | None = option(None, "log-odds by which a class must lead (default: the model's)", ge=0)
    intent: float = option(
        INTENT, "how likely a task must be against rest; 0 for any", metavar="PROBABILITY", ge=0, lt=1
    )
    repeat: float = option(evidence.REPEAT, "between commands while the evidence lasts", metavar="SECONDS", ge=0)
    commands: Pairs | None = option(None, "each class's command (default: its name, if one)", metavar="left=click,...")
    markers: Name | None = option(None, "for a p300 model: the flashes (default: the only markers)", metavar="NAME")

    @pydantic.field_validator("commands")
    @classmethod
    def _known_words(cls, commands: str | None) -> str | None:
        for word in split_pairs(commands or "").values():
            if word not in COMMAND_WORDS:
                raise ValueError(f"'{word}' is no command; {suggest(word, COMMAND_WORDS)}")
        return commands

    def run(self, context: Context) -> None:
        model = load_model(self.model)
        words = command_words(model.classes, self.commands)
        if model.method().evoked:
            if self.commands:
                raise UserError(f"a {model.pipeline} model judges single flashes, so it gives no --commands")
            self._after_each_stimulus(context, LiveModel(self, context, model, 0.0))
        elif self.markers:
            raise UserError(f"a {model.pipeline} model is run without sight of the cues; leave out --markers")
        else:
            commands = context.commands_outlet(self.name)
            self._continuously(context, LiveModel(self, context, model, self.step), commands, words)

    def _continuously(
        self, context: Context, live: LiveModel, commands: CommandsOutlet, words: list[str | None]
    ) -> None:
        from lslsuite.decoding.commander import Commander
        from lslsuite.decoding.decoder import Decoder

        model, status = live.model, context.status
        margin = model.margin if self.margin is None else self.margin
        status.notice(f"decoding {live.source} into the Decisions and Commands streams '{self.name}'")
        if any(words) and not (model.intent and self.intent) and not has_idle_class(model.classes):
            status.notice("there is no check for intent, so rest will give commands too")
        context.ready()
        decoder, fitted, due = None, None, 0.0
        while not context.stopping:
            if (wait := due - context.clock()) <= 0 and decoder:
                decoder.prepare()
            timeout = wait if 0 < wait < POLL_SECONDS else POLL_SECONDS
            if (samples := live.inlet.pull(timeout, least=decoder.awaited if decoder else 1)) is None:
                continue
            if (electrodes := live.electrodes(samples.source)) is not fitted or decoder is None:
                fitted, known = electrodes, electrodes.unit_known
                decoder = Decoder(model, self.step, unit_known=known, gate=self.gate, detector=live.detector)
                weigh = Evidence(self.step, self.memory, self.threshold, self.repeat, margin)
                commander = Commander(model, words, weigh, self.intent, unit_known=known)
                late = (
                    f"no commands: {live.source} is over {MAX_COMMAND_AGE:g} s late, or not stamped with the LSL clock"
                )
            data = electrodes.microvolts_as_they_come(samples.values)
            if early := decoder.glance(data, samples.stamps):
                live.send(*early)
            decisions = decoder.process(data, samples.stamps, context.clock() - BACKLOG_SECONDS)
            for decision in decisions:
                live.publish(decision, sent=early is not None)
            commander.extend(data, samples.stamps)
            for decision in decisions:
                # A stamp from the future belongs to another clock, and then the data's age is unknown.
                fresh = abs(context.clock() - decision.stamp) <= MAX_COMMAND_AGE
                if fresh and (word := commander.process(decision)):
                    commands.push(word, decision.stamp)
                    status.count("commands")
                status.fault("stale", None if fresh else late)
            if commander.held_back:
                status.count("held_back", commander.held_back)
                commander.held_back = 0
            live.check_scale(data, samples.stamps)
            due = samples.stamps.item(-1) + decoder.awaited / model.rate - PREPARE_SECONDS

    def _after_each_stimulus(self, context: Context, live: LiveModel) -> None:
        reader = CueReader(live.model.events)
        for decoder, markers in live.follow(self.markers):
            for stamp, marker in markers:
                if parse_event(marker)[0] == FLASH or reader.label(marker):
                    decoder.mark(stamp)
            while epoch := decoder.take(context.clock()):
                live.publish(epoch.decision)
