"""`lslsuite decode`: a model on a live EEG stream, or on a recording as if it were one.

For continuous control it subscribes to no markers, so it cannot see a cue. For evoked responses and for paced
control it needs the time of each marker, and takes nothing else from it.
"""

from collections import Counter
from pathlib import Path

from lslsuite.apps.context import Context
from lslsuite.contracts.commands import CAUTION, COMMAND_MAP, MODEL, TRAINED_ON, is_fresh, stale_fault
from lslsuite.core.errors import SuiteError, UserError
from lslsuite.core.settings import Name, file_rate, option
from lslsuite.decoding.apps.live_model import BACKLOG_SECONDS, LiveModel, ModelApp
from lslsuite.decoding.apps.signals import Signals
from lslsuite.decoding.model.file import Model, load_model
from lslsuite.decoding.online.command_rule import CommandRule, command_words
from lslsuite.decoding.training.cues import CueReader
from lslsuite.markers import FLASH, cancels_trial, ends_trial, has_idle_class, parse_event

POLL_SECONDS = 0.25


class Decode(CommandRule, ModelApp):
    """Classify a live EEG stream, and publish Decisions and Commands."""

    name: Name = option("decoder", "name of both the Decisions and the Commands stream")
    markers: Name | None = option(
        None, "the flashes, or the cues for --paced (default: the only markers)", metavar="NAME"
    )
    file: Path | None = option(None, "list the commands for this recording instead", metavar="FILE", means="input")
    rate: float | None = file_rate()

    def run(self, context: Context) -> dict[str, object] | None:
        model = load_model(self.model)
        words = command_words(model.classes, self.commands)
        self.permission(model)  # It refuses a --patience that is too short.
        if model.method().evoked:
            if self.commands or self.file or self.paced or self.switch:
                raise UserError(
                    f"a {model.pipeline} model gives no commands; leave out --commands, --file and the like"
                )
            self._after_each_stimulus(context, model)
        elif self.markers and not self.paced:
            raise UserError(
                f"a {model.pipeline} model is run without sight of the cues; leave out --markers, or give --paced"
            )
        elif self.file:
            return self._through_file(context, model, words, self.file)
        else:
            self._continuously(context, model, words)
        return None

    def _through_file(self, context: Context, model: Model, words: list[str | None], path: Path) -> dict[str, object]:
        from lslsuite.decoding.online.commander import Commander
        from lslsuite.decoding.online.replay import replay_commands
        from lslsuite.decoding.online.window_classifier import needed_channels
        from lslsuite.files.reading import read_recording

        recording, detector = read_recording(path, self.rate), load_model(self.detector) if self.detector else None
        for problem in recording.problems:
            context.status.notice(f"warning: {path}: {problem}")
        eeg = recording.eeg(self.stream)
        self.check_signal(context, model, eeg.rate, eeg.meta, str(path))
        eeg = eeg.pick(needed_channels(model, detector), str(path))
        if not any(words):
            context.status.notice(
                f"warning: no class has a command; give one, as in --commands {model.classes[0]}=left"
            )
        decoder = self.decoder(model, self.step, detector)
        commander = Commander(decoder, words, self)
        if signals := self._signals(model):
            signals.read(recording, commander.permission)
        commands, decisions, rejected = [], 0, Counter[str]()
        for decision, word in replay_commands(decoder, commander, eeg.data, eeg.stamps):
            if context.stopping:
                raise SuiteError(f"stopped before the end of {path}")
            decisions += 1
            if decision.rejected:
                rejected[decision.rejected] += 1
            if word:
                commands.append({"time": round(decision.stamp - float(eeg.stamps[0]), 4), "word": word})
        for why, count in rejected.most_common(1):
            context.status.notice(f"{rejected.total()} of {decisions} windows were rejected, {count} of them for {why}")
        return {"commands": commands, "decisions": decisions, "rejected": rejected.total()}

    def _continuously(self, context: Context, model: Model, words: list[str | None]) -> None:
        from lslsuite.decoding.online.commander import Commander

        commands, status = context.commands_outlet(self.name, self._header(model, words)), context.status
        live = LiveModel(self, context, model, self.step)
        status.notice(f"decoding {live.source} into the Decisions and Commands streams '{self.name}'")
        if signals := self._signals(model):
            signals.connect(context, self.wait)
        elif any(words) and self._commands_at_rest(model):
            status.notice("there is no check for intent, so rest will give commands too")
        context.ready()
        decoder, bound = None, None
        while not context.stopping:
            if (samples := live.inlet.pull(POLL_SECONDS, least=decoder.awaited if decoder else 1)) is None:
                continue
            electrodes = live.electrodes(samples.source)
            if decoder is None or electrodes is not bound:
                bound, decoder = electrodes, self.decoder(model, self.step, live.detector, electrodes.unit_known)
                commander = Commander(decoder, words, self)
            if signals:
                signals.pull(commander.permission)
            data = electrodes.microvolts(samples.values)
            for decision in decoder.process(data, samples.stamps, context.clock() - BACKLOG_SECONDS):
                live.publish(decision)
                fresh = is_fresh(decision.stamp, context.clock())
                status.fault("stale", None if fresh else stale_fault(live.source))
                if not fresh:
                    continue
                if word := commander.process(decision):
                    commands.push(word, decision.stamp)
                    status.count("commands")
                elif commander.held_back:
                    status.count("held_back")
            if self.switch and not self.paced and status.counters.get("on") != commander.permission.on:
                status.gauge("on", int(commander.permission.on))
                state = "on" if commander.permission.on else "off"
                status.notice(f"commands are {state}; a click of '{self.switch}' changes that")

    def _commands_at_rest(self, model: Model) -> bool:
        checks_intent = bool(model.intent and self.thresholds(model).intent)
        knows_rest = has_idle_class(model.classes) or model.method().imagery is False
        return not (checks_intent or knows_rest)

    def _signals(self, model: Model) -> Signals | None:
        return Signals(model, self.switch, self.markers) if self.paced or self.switch else None

    def _header(self, model: Model, words: list[str | None]) -> dict[str, object]:
        """What an actuator needs to know of the commands' source."""
        pairs = (f"{label}={word}" for label, word in zip(model.classes, words, strict=True) if word)
        header: dict[str, object] = {MODEL: model.digest(), COMMAND_MAP: ",".join(pairs)}
        if model.provenance.simulated:
            header[TRAINED_ON] = "simulated"
        if not model.provenance.scores.above_chance:
            header[CAUTION] = "its model has not scored better than chance"
        elif model.control and not model.control.enough:
            header[CAUTION] = "training found too little control to drive a machine"
        elif not (self.level_check and self.preprocessing_check):
            header[CAUTION] = "its decoder does not check the signal against training"
        return header

    def _after_each_stimulus(self, context: Context, model: Model) -> None:
        live, reader = LiveModel(self, context, model, 0.0), CueReader(model.events)
        times = model.method().decision_times
        for decoder, markers in live.follow(self.markers):
            for stamp, marker in markers:
                stimulus = parse_event(marker)[0] == FLASH or reader.label(marker)
                if stimulus and times:
                    decoder.grow(stamp, times)
                elif stimulus:
                    decoder.mark(stamp)
                elif times and (ends_trial(marker) or cancels_trial(marker)):
                    decoder.stop(stamp)
            while epoch := decoder.take(context.clock()):
                live.publish(epoch.decision)
