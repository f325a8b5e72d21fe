"""`lslsuite outlet sim`: a simulated participant on a simulated amplifier."""

from queue import SimpleQueue

import numpy as np
import pydantic

from lslsuite import App, Context, option
from lslsuite.description import MARKERS, Selector
from lslsuite.markers import marker_text
from lslsuite.settings import Name, Words
from lslsuite.streams.connection import Chunk
from lslsuite.streams.follower import Sink
from outlets.sim.head import CAPS, sites
from outlets.sim.participant import Participant

PUSH_SECONDS = 0.02


class Sim(App):
    """Simulated EEG of a participant who imagines the movements that the markers cue."""

    name: Name = option("sim", "name of the EEG stream")
    markers: Name | None = option(None, "the Markers stream to answer (default: every one)", metavar="NAME")
    channels: Words = option("10-20", f"a cap ({', '.join(CAPS)}) or 10-05 sites", metavar="CAP|C3,C4,...")
    rate: float = option(128.0, "samples a second", metavar="HZ", ge=64, le=20_000)
    strength: float = option(0.5, "share of the mu and beta amplitude that imagery takes away", ge=0, le=1)
    mains: float = option(50.0, "mains frequency", metavar="HZ", gt=0)
    mains_amplitude: float = option(5.0, "mains amplitude", metavar="MICROVOLTS", ge=0)
    blinks: float = option(10.0, "blinks a minute", ge=0, le=120)
    seed: int = option(0, "the same seed gives the same person and the same noise", ge=0)
    seconds: float | None = option(None, "stop after this long", gt=0)

    @pydantic.field_validator("channels")
    @classmethod
    def _real_sites(cls, channels: str) -> str:
        sites(channels)
        return channels

    def participant(self) -> Participant:
        labels = sites(self.channels)
        return Participant(labels, self.rate, self.strength, self.mains, self.mains_amplitude, self.blinks, self.seed)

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
        while eeg.samples < total and context.wait(PUSH_SECONDS):
            due = np.arange(eeg.samples, min(int((context.clock() - start) * self.rate), total))
            eeg.push(person.generate(len(due)), start + due / self.rate)
            while not eyes.seen.empty():
                if person.see(eyes.seen.get()):
                    context.status.count("cues")
            context.status.gauge("samples", eeg.samples)


class _Eyes(Sink):
    """Like a person, the participant reacts to a cue from the moment it arrives."""

    def __init__(self) -> None:
        self.seen: SimpleQueue[str] = SimpleQueue()

    def samples(self, chunk: Chunk) -> None:
        for value in chunk.values[:, 0]:
            self.seen.put(marker_text(value))
