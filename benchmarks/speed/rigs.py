"""The two amplifiers that speed is measured on, with a simulated participant and its models."""

from dataclasses import dataclass
from pathlib import Path

from lslsuite.decoding.training.settings import TrainSettings
from lslsuite.decoding.training.train import train
from lslsuite.electrodes import montage
from outlets.sim import Sim
from outlets.sim.participant import Participant
from support.recordings import acted, write_xdf

STEP = 0.1
PEER_APPS = Path(__file__).with_name("peer_apps.py")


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

    def recording(self, pipeline: str = "auto") -> Path:
        """The pauses of imagery are long enough to teach a check for intent."""
        if pipeline == "ssvep":
            script = [step for hz in (13, 17, "rest") * 6 for step in ((f"cue class={hz}", 5), ("done", 0.5))]
        else:
            script = [step for cue in ("103", "104") * 10 for step in ((cue, 4), ("10", 4.5))]
        path = Path(f"{self.rate}-{len(script)}.xdf")
        return path if path.exists() else write_xdf(path, *acted(script, channels=self.channels, rate=self.rate))

    def model(self, pipeline: str) -> Path:
        out = Path(f"{self.rate}-{pipeline}.json")
        train(TrainSettings(files=[self.recording(pipeline)], out=out, pipeline=pipeline), lambda text: None)
        return out


_SITES = [site for site in montage.positions() if site[-1] in "z123456" and len(site) <= 3]
SIXTY_FOUR = ",".join(list(dict.fromkeys(["O1", "Oz", "O2", *_SITES]))[:64])
RIGS = Rig("epoc", 128), Rig(SIXTY_FOUR, 1000)
