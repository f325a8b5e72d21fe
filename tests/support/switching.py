"""Signals for the switches, and the simulated participant in front of a paradigm, on simulated time."""

import numpy as np

from lslsuite.contracts.description import Description
from lslsuite.files.recording import Event
from lslsuite.presentation.presenter import Presenter
from lslsuite.streams.inlet import Samples
from lslsuite.switches.channel import one_channel
from lslsuite.switches.commands import SwitchCommands
from lslsuite.switches.detector import spells
from lslsuite.switches.switch_input import SwitchInput
from lslsuite.switches.traces import Trace
from outlets.sim import Sim
from outlets.sim.noise import ShapedNoise, pink
from support.recordings import Stream, write_xdf
from support.scripted import ScriptedDisplay


def background(seconds, rate, size=10.0, seed=0):
    """Times, and 1/f noise of this RMS."""
    times = np.arange(round(seconds * rate)) / rate
    return times, size * ShapedNoise(pink, 1, rate, np.random.default_rng(seed)).take(len(times))[:, 0]


def during(times, start, seconds):
    return (times >= start) & (times < start + seconds)


def onsets(detector, signal, times):
    return [start for start, _ in spells(detector.process(signal, times))]


def write_channels(path, rate, **channels):
    data = np.column_stack(list(channels.values())).astype(np.float32)
    return write_xdf(
        path, Stream("eeg", "EEG", data, 500 + np.arange(len(data)) / rate, rate, "float32", tuple(channels))
    )


class Stage:
    """A presenter, and what a paradigm hears of a switch: `clicks` at their times, or a participant's `detector`."""

    def __init__(self, keys=None, late=None, clicks=(), placement=None, detector=None, mode="click", **traits):
        self.display, self.events, self.commands = ScriptedDisplay(keys, late), [], []
        self.presenter = Presenter(self.display, self._send, lambda: False)
        self.switch = SwitchInput(lambda: self.display.time, self._pull)
        self._clicks, self._detector, self._commander = sorted(clicks), detector, SwitchCommands(mode)
        meta = {"switch/mode": mode, "switch/delay": str(detector.delay if detector else 0)}
        self._source = Description("switch", "Commands", 0, 1, "string", meta=meta)
        self._sim, self._eeg, self._count = Sim(**traits), [], 0
        self._person = self._sim.participant() if placement else None
        self._channel = placement and placement.choose(self._person.labels, None, "the simulation")

    def perform(self, procedure):
        if getattr(procedure, "switch", None) is not self.switch:
            self.presenter.each_frame.append(self.switch.update)  # That also runs the participant.
        return procedure.perform(self.presenter, lambda instructions: None)

    @property
    def texts(self):
        return [event.text for event in self.events]

    def times(self, beginning):
        return [event.time for event in self.events if event.text.startswith(beginning)]

    def trace(self):
        signal = one_channel(self._channel, np.concatenate(self._eeg))
        return Trace(self._channel.labels[0], self._sim.rate, signal, np.arange(len(signal)) / self._sim.rate)

    def record(self, path):
        streams = [Stream("cues", "Markers", self.texts, [event.time for event in self.events])]
        if self._person:
            eeg = np.concatenate(self._eeg).astype(np.float32)
            streams.append(
                Stream("eeg", "EEG", eeg, self.trace().stamps, self._sim.rate, "float32", self._person.labels)
            )
        if self.commands:
            streams.append(Stream("switch", "Commands", *zip(*self.commands, strict=True)))
        return write_xdf(path, *streams)

    def _send(self, text, stamp):
        self.events.append(Event(stamp, text, "cues"))
        if self._person:
            self._person.see(text, self._count / self._sim.rate - stamp)

    def _pull(self):
        sent = [("click", time) for time in self._clicks if time <= self.display.time]
        del self._clicks[: len(sent)]
        if self._person and (due := int(self.display.time * self._sim.rate) - self._count) >= self._sim.rate / 10:
            self._eeg.append(self._person.generate(due))
            stamps, self._count = (self._count + np.arange(due)) / self._sim.rate, self._count + due
            steps = self._detector.process(one_channel(self._channel, self._eeg[-1]), stamps) if self._detector else []
            sent += [(word, step.stamp) for step in steps if (word := self._commander.process(step.on, True))]
        self.commands += sent
        if not sent:
            return None
        return Samples(
            np.array([[word] for word, _ in sent], object), np.array([time for _, time in sent]), self._source
        )
