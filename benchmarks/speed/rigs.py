"""The two amplifiers that speed is measured on, with a simulated participant and its models."""

from dataclasses import dataclass
from pathlib import Path

from lslsuite.decoding.training.settings import TrainSettings
from lslsuite.decoding.training.train import train
from lslsuite.electrodes import montage
from outlets.sim import Sim
from outlets.sim.participant import Participant
from support.recordings import imagery, write_xdf

STEP = 0.1
WINDOW = (-1.0, 2.0)
"""As long as the default."""


@dataclass(frozen=True)
class Rig:
    channels: str
    rate: int

    def __str__(self) -> str:
        return f"{len(self.person().labels)} × {self.rate} Hz"

    @property
    def step(self) -> int:
        return round(STEP * self.rate)

    def person(self) -> Participant:
        """Without blinks, so that the gate passes every window and the pipeline does its work."""
        return Sim(channels=self.channels, rate=self.rate, blinks=0).participant()

    def recording(self) -> Path:
        path = Path(f"{self.rate}.xdf")
        return path if path.exists() else write_xdf(path, *imagery(20, channels=self.channels, rate=self.rate))

    def model(self, pipeline: str) -> Path:
        out = Path(f"{self.rate}-{pipeline}.json")
        train(TrainSettings(files=[self.recording()], out=out, pipeline=pipeline, window=WINDOW), lambda text: None)
        return out


SIXTY_FOUR = ",".join([site for site in montage.positions() if site[-1] in "z123456" and len(site) <= 3][:64])
RIGS = Rig("epoc", 128), Rig(SIXTY_FOUR, 1000)
