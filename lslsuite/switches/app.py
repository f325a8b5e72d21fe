"""The settings and the loops that both switches share: live on a stream, or through a file.

Live, a switch publishes Commands, and Decisions with the classes ``off`` and ``on``. ``on`` is level / (level +
threshold), and NaN while the switch learns or rejects the signal. Their meta-data holds ``switch/channel``,
``switch/mode`` and ``switch/delay``, the typical seconds from act to command. The heartbeat has ``level`` and
``threshold`` in microvolts.
"""

from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from lslsuite.apps.base import App
from lslsuite.apps.context import Context
from lslsuite.contracts.commands import is_fresh, stale_fault
from lslsuite.contracts.description import EEG, Description
from lslsuite.core.errors import UserError
from lslsuite.core.settings import Name, Words, file_rate, option
from lslsuite.dsp.derivations import Derivation
from lslsuite.electrodes.channels import Electrodes
from lslsuite.streams.timed_inlet import TimedInlet
from lslsuite.switches.accepted_rate import false_activations_option
from lslsuite.switches.channel import LiveChannel, Placement, is_guess, one_channel
from lslsuite.switches.commands import Mode, SwitchCommands
from lslsuite.switches.detector import ARTIFACT, FLAT, GAP, Detector, Step, spells
from lslsuite.switches.electrode_faults import Fault, UsualLevels

if TYPE_CHECKING:
    from lslsuite.files.recording import Event
    from lslsuite.switches.electrode_check import ElectrodeCheck
    from lslsuite.switches.traces import Trace

LEVEL_CLASSES = ("off", "on")
LEAST_SOUND_SECONDS, LEAST_NAMED_SECONDS = 2.0, 1.0
"""A file needs the first. A fault under the second, such as the zeros that fill up an EDF file, gets no warning."""

_FAULTS = {FLAT: "is flat; check its electrodes", GAP: "has lost samples, or values that are no numbers"}


class Run(NamedTuple):
    """A switch's channel of a recording, and the markers."""

    trace: "Trace"
    events: "list[Event]"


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
    false_activations: float | None = false_activations_option(None)
    check_electrodes: bool = option(True, "hold back while an electrode is dead, weak, loose or bridged")
    wait: float = option(15.0, "how long to look for the stream", metavar="SECONDS", ge=0)

    def detector(self, context: Context, rate: float, whole: "Trace | None", run: Run | None) -> Detector:
        """``whole`` is the file's signal, or None live. ``run`` is that of ``calibration_file``."""
        raise NotImplementedError

    def calibration_file(self) -> Path | None:
        return self.calibration

    def calibrates(self) -> bool:
        return self.calibration is not None

    def command_mode(self) -> Mode:
        return "click"

    def run(self, context: Context) -> dict[str, Any] | None:
        if self.calibration and not self.calibration.exists():
            raise UserError(f"--calibration: {self.calibration}: no such file")
        if self.false_activations and not self.calibrates():
            raise UserError("--false-activations needs a calibration; record one with the paradigm of the same name")
        path = self.calibration_file()
        run = self.read(context, path) if path else None
        if self.file:
            return self._through_file(context, self.file, run)
        self._live(context, TimedInlet(context.inlet(EEG, self.stream, self.wait), context.status), run)
        return None

    def read(self, context: Context, path: Path, earlier: Run | None = None) -> Run:
        """The electrodes are judged by their levels in the ``earlier`` run, or else at the start of this one."""
        from lslsuite.files.reading import read_recording
        from lslsuite.switches.traces import Trace

        recording = read_recording(path, self.rate)
        for problem in recording.problems:
            context.status.notice(f"warning: {path}: {problem}")
        # A calibration may have been recorded under another name.
        names = {stream.description.name for stream in recording.select(EEG)}
        eeg = recording.eeg(self.stream if path == self.file or len(names) != 1 else None)
        channel = self._channel(context, eeg.labels, str(path))
        check = self._check(eeg.labels, channel, eeg.rate, earlier.trace.usual if earlier else None)
        trace = Trace(channel.labels[0], eeg.rate, one_channel(channel, eeg.data, check), eeg.stamps).checked_by(check)
        if trace.worst_fault and np.isfinite(trace.signal).sum() < LEAST_SOUND_SECONDS * trace.rate:
            raise UserError(f"{path}: {trace.worst_fault}")
        for fault, seconds in trace.faults.items():
            if seconds >= LEAST_NAMED_SECONDS:
                context.status.notice(f"warning: {path}: for {seconds:.0f} s, {fault}")
        return Run(trace, recording.events())

    def _check(
        self, labels: tuple[str, ...], channel: Derivation, rate: float, usual: UsualLevels | None
    ) -> "ElectrodeCheck | None":
        return self.placement.check(labels, channel, rate, usual) if self.check_electrodes else None

    def _channel(self, context: Context, labels: tuple[str, ...], source: str) -> Derivation:
        channel = self.placement.choose(labels, self.channels, source)
        if self.channels is None and is_guess(labels):
            context.status.notice(f"warning: {source} names no sites; taking {channel.labels[0]}, or give --channels")
        return channel

    def _through_file(self, context: Context, path: Path, run: Run | None) -> dict[str, Any]:
        trace = self.read(context, path, run).trace
        steps = self.detector(context, trace.rate, trace, run).process(trace.signal, trace.stamps)
        if not (sound := [step for step in steps if step.problem in (None, ARTIFACT)]):
            raise UserError(
                f"{path}: {trace.label} is flat, or ends within the baseline; try other --channels or a shorter "
                "--baseline"
            )
        found = spells(steps)
        withheld = sum(trace.faults.values()) / trace.seconds
        spoiled = np.mean([step.problem in (ARTIFACT, FLAT) for step in steps if step.problem != GAP])
        return {
            "events": [round(start - float(trace.stamps[0]), 3) for start, _ in found],
            "durations": [round(end - start, 3) for start, end in found],
            "channel": trace.label,
            "threshold": round(sound[-1].threshold, 2),
            "seconds": round(trace.seconds, 3),
            "rejected_share": round(withheld + (1 - withheld) * float(spoiled), 3),
            "faults": [
                {"channel": fault.label, "kind": fault.kind, "seconds": round(seconds, 1)}
                for fault, seconds in trace.faults.items()
            ],
        }

    def _live(self, context: Context, inlet: TimedInlet, run: Run | None) -> None:
        while (source := inlet.source) is None:
            if not context.wait(0.1):
                return
        feed = self._feed(context, source, run.trace.usual if run else None)
        detector, commander = self.detector(context, source.rate, None, run), SwitchCommands(self.command_mode())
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
                    detector = self.detector(context, samples.source.rate, None, run)
                source, feed = (
                    samples.source,
                    self._feed(context, samples.source, feed.check.usual if feed.check else None),
                )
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
            announcer.tell(steps[-1], fresh[-1], feed.fault, f"{feed.channel.labels[0]} of {source}")

    def _feed(self, context: Context, source: Description, usual: UsualLevels | None) -> LiveChannel:
        electrodes = Electrodes.of(source)
        channel = self._channel(context, electrodes.labels, f"the stream {source}")
        return LiveChannel(electrodes, channel, self._check(electrodes.labels, channel, source.rate, usual))


def bar_share(step: Step) -> float:
    """``level / (level + threshold)``, which is 0.5 at the threshold."""
    return np.nan if step.problem else step.level / (step.level + step.threshold)


class _Announcer:
    def __init__(self, context: Context, at_rest: str) -> None:
        self._status = context.status
        self._at_rest = at_rest
        self._learned: bool | None = None

    def tell(self, step: Step, fresh: bool, electrode: Fault | None, source: str) -> None:
        status, fault = self._status, _FAULTS.get(step.problem or "")
        if electrode:
            status.fault("signal", f"no commands from {source}: {electrode}")
        else:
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
