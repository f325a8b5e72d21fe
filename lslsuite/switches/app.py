"""The settings and the loops that both switches share: live on a stream, or through a file."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from lslsuite.apps.base import App
from lslsuite.apps.context import Context
from lslsuite.contracts.commands import is_fresh, stale_fault
from lslsuite.contracts.description import EEG, Description
from lslsuite.core.errors import UserError
from lslsuite.core.settings import Name, Words, file_rate, option
from lslsuite.dsp.derivations import Derivation
from lslsuite.electrodes.channels import Electrodes
from lslsuite.streams.inlet import Inlet
from lslsuite.switches.channel import LiveChannel, Placement, is_guess, one_channel
from lslsuite.switches.commands import Mode, SwitchCommands
from lslsuite.switches.detector import ARTIFACT, FLAT, GAP, Detector, Step, spells

if TYPE_CHECKING:
    from lslsuite.files.recording import Event
    from lslsuite.switches.traces import Trace

LEVEL_CLASSES = ("off", "on")

_FAULTS = {FLAT: "is flat; check its electrodes", GAP: "has lost samples, or values that are no numbers"}


class Switch(App):
    placement: ClassVar[Placement]
    at_rest: ClassVar[str]
    """What the person must do while the switch learns."""

    stream: Name | None = option(None, "the EEG stream, live or in the file (default: the only one)", metavar="NAME")
    file: Path | None = option(None, "list the events of a recording instead", metavar="FILE", means="input")
    rate: float | None = file_rate()
    channels: Words | None = option(
        None, "an electrode or a pair; several are averaged (default: by their sites)", metavar="O1-O2"
    )
    calibration: Path | None = option(
        None, "a recording of the paradigm of the same name", metavar="FILE", means="input"
    )
    wait: float = option(15.0, "how long to look for the stream", metavar="SECONDS", ge=0)

    def detector(self, context: Context, rate: float, whole: "Trace | None") -> Detector:
        """``whole`` is the file's signal, or None live."""
        raise NotImplementedError

    def command_mode(self) -> Mode:
        return "click"

    def run(self, context: Context) -> dict[str, Any] | None:
        if self.calibration and not self.calibration.exists():
            raise UserError(f"--calibration: {self.calibration}: no such file")
        if self.file:
            return self._through_file(context, self.file)
        self._live(context, context.inlet(EEG, self.stream, self.wait))
        return None

    def read(self, context: Context, path: Path) -> "tuple[Trace, list[Event]]":
        """This switch's channel of a recording, and the markers."""
        from lslsuite.files.reading import read_recording
        from lslsuite.switches.traces import Trace

        recording = read_recording(path, self.rate)
        for problem in recording.damage:
            context.status.notice(f"warning: {path}: {problem}")
        # A calibration may have been recorded under another name.
        names = {stream.description.name for stream in recording.select(EEG)}
        eeg = recording.eeg(self.stream if path == self.file or len(names) != 1 else None)
        channel = self._channel(context, eeg.labels, str(path))
        return Trace(channel.labels[0], eeg.rate, one_channel(channel, eeg.data), eeg.stamps), recording.events()

    def _channel(self, context: Context, labels: tuple[str, ...], source: str) -> Derivation:
        channel = self.placement.choose(labels, self.channels, source)
        if self.channels is None and is_guess(labels):
            context.status.notice(f"warning: {source} names no sites; taking {channel.labels[0]}, or give --channels")
        return channel

    def _through_file(self, context: Context, path: Path) -> dict[str, Any]:
        trace, _ = self.read(context, path)
        steps = self.detector(context, trace.rate, trace).process(trace.signal, trace.stamps)
        if not (sound := [step for step in steps if step.problem in (None, ARTIFACT)]):
            raise UserError(
                f"{path}: {trace.label} is flat, or ends within the baseline; try other --channels or a shorter "
                "--baseline"
            )
        found = spells(steps)
        return {
            "events": [round(start - float(trace.stamps[0]), 3) for start, _ in found],
            "durations": [round(end - start, 3) for start, end in found],
            "channel": trace.label,
            "threshold": round(sound[-1].threshold, 2),
            "seconds": round(trace.seconds, 3),
            "rejected_share": round(sum(step.problem in (ARTIFACT, FLAT) for step in steps) / len(steps), 3),
        }

    def _live(self, context: Context, inlet: Inlet) -> None:
        while (source := inlet.source) is None:
            if not context.wait(0.1):
                return
        feed = self._feed(context, source)
        detector, commander = self.detector(context, source.rate, None), SwitchCommands(self.command_mode())
        meta = {
            "switch/channel": feed.channel.labels[0],
            "switch/mode": self.command_mode(),
            "switch/delay": round(detector.delay, 3),
        }
        commands = context.commands_outlet(self.name, meta)
        levels = context.decisions_outlet(self.name, LEVEL_CLASSES, meta)
        context.status.notice(f"watching {feed.channel.labels[0]} of {source}; publishing as '{self.name}'")
        context.ready()
        announcer = _Announcer(context, self.at_rest)
        while not context.stopping:
            if (samples := inlet.pull(0.1)) is None:
                continue
            if samples.source is not source:
                if samples.source.rate != source.rate:
                    detector = self.detector(context, samples.source.rate, None)
                source, feed = samples.source, self._feed(context, samples.source)
            if not (steps := detector.process(feed.take(samples.values), samples.stamps)):
                continue
            now = context.clock()
            fresh = [is_fresh(step.stamp, now) for step in steps]
            for step, recent in zip(steps, fresh, strict=True):
                # Without a signal nobody knows that the blink has ended, so a jaw stays as it is.
                if word := commander.process(step.on, recent and step.problem not in _FAULTS):
                    commands.push(word, step.stamp)
                    context.status.count("commands")
            levels.push([[1 - share, share] for share in map(bar_share, steps)], [step.stamp for step in steps])
            announcer.tell(steps[-1], fresh[-1], f"{feed.channel.labels[0]} of {source}")

    def _feed(self, context: Context, source: Description) -> LiveChannel:
        electrodes = Electrodes.of(source)
        return LiveChannel(electrodes, self._channel(context, electrodes.labels, f"the stream {source}"))


def bar_share(step: Step) -> float:
    """``level / (level + threshold)``, which is 0.5 at the threshold."""
    return np.nan if step.problem else step.level / (step.level + step.threshold)


class _Announcer:
    def __init__(self, context: Context, at_rest: str) -> None:
        self._status = context.status
        self._at_rest = at_rest
        self._learned: bool | None = None

    def tell(self, step: Step, fresh: bool, source: str) -> None:
        status, fault = self._status, _FAULTS.get(step.problem or "")
        status.fault("signal", fault and f"{source} {fault}")
        status.fault("stale", None if fresh else stale_fault(source))
        if fault:
            return
        learned = step.problem in (None, ARTIFACT)
        if learned != self._learned:
            self._learned = learned
            status.notice(f"ready: the threshold is {step.threshold:.1f} µV" if learned else self._at_rest)
        if learned:
            status.gauge("level", round(step.level, 1))
            status.gauge("threshold", round(step.threshold, 1))
