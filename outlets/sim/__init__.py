"""`lslsuite outlet sim`: a simulated participant on a simulated amplifier."""

from queue import SimpleQueue

import numpy as np

from lslsuite import App, Context, Name, option
from lslsuite.contracts import MARKERS, Selector
from lslsuite.markers import marker_text
from lslsuite.simulation import Traits
from lslsuite.streams import Chunk, Sink
from outlets.sim.participant import Participant

PUSH_SECONDS, UNHEARD_SECONDS = 0.02, 0.1
SAME_CLOCK_SECONDS = 0.15
"""A marker that is stamped this near to its arrival was seen at its stamp; any other, when it arrived."""


class Sim(Traits, App):
    """Simulated EEG of a participant who does what the markers cue."""

    name: Name = option("sim", "name of the EEG stream")
    markers: Name | None = option(None, "the Markers stream to answer (default: every one)", metavar="NAME")
    seconds: float | None = option(None, "stop after this long", gt=0)

    def participant(self) -> Participant:
        return Participant(self)

    def run(self, context: Context) -> None:
        person = self.participant()
        device = {"acquisition/model": "simulated participant", "acquisition/simulated": True}
        eeg = context.eeg_outlet(self.name, person.labels, self.rate, device)
        eyes = _Eyes()
        context.follow(Selector((self.markers,) if self.markers else (), MARKERS), lambda source: eyes)
        context.status.notice(
            f"publishing simulated EEG as '{self.name}': {len(person.labels)} channels, {self.rate:g} Hz"
        )
        context.ready()
        start = context.clock()
        total = round(self.seconds * self.rate) if self.seconds else np.inf
        while eeg.samples < total and context.wait(PUSH_SECONDS if eeg.has_listeners else UNHEARD_SECONDS):
            due = np.arange(eeg.samples, min(int((context.clock() - start) * self.rate), total))
            eeg.push(person.generate(len(due)), start + due / self.rate)
            while not eyes.seen.empty():
                marker, stamp = eyes.seen.get()
                ago = start + eeg.samples / self.rate - stamp
                if person.see(marker, ago if abs(ago) < SAME_CLOCK_SECONDS else 0.0):
                    context.status.count("cues")
            context.status.gauge("samples", eeg.samples)


class _Eyes(Sink):
    def __init__(self) -> None:
        self.seen: SimpleQueue[tuple[str, float]] = SimpleQueue()

    def samples(self, chunk: Chunk) -> None:
        for value, stamp in zip(chunk.values[:, 0], chunk.stamps, strict=True):
            self.seen.put((marker_text(value), float(stamp)))
