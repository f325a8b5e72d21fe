"""Making small recordings without waiting for them."""

import random
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np

from lslsuite.contracts.description import parse_description
from lslsuite.files.xdf_writer import XdfWriter
from lslsuite.markers import class_event
from lslsuite.spelling.flashing import flash_order
from lslsuite.spelling.layouts import CLASSIC
from outlets.sim import Sim
from paradigms.graz import balanced_sides

WINDOW = ("--window", "0.5", "1.5")
TASK_SITES = "Fp1,Fp2,F3,F4,C3,Cz,C4,P3,Pz,P4"


@dataclass
class Stream:
    name: str
    type: str
    values: object
    stamps: object
    rate: float = 0.0
    format: str = "string"
    labels: tuple = ()
    unit: str = "microvolts"
    desc: str = ""
    offsets: list = field(default_factory=list)

    def table(self):
        if self.format == "string":
            return np.array([[str(text).encode()] for text in self.values], dtype=object).reshape(-1, 1)
        values = np.asarray(self.values)
        return values[:, np.newaxis] if values.ndim == 1 else values

    def description(self):
        channels = "".join(
            f"<channel><label>{escape(label)}</label><unit>{self.unit}</unit></channel>" for label in self.labels
        )
        return parse_description(
            f"<info><name>{escape(self.name)}</name><type>{self.type}</type>"
            f"<channel_count>{self.table().shape[1]}</channel_count><nominal_srate>{self.rate}</nominal_srate>"
            f"<channel_format>{self.format}</channel_format>"
            f"<desc><channels>{channels}</channels>{self.desc}</desc></info>"
        )


def write_xdf(path, *streams, chunk=256):
    with closing(XdfWriter(Path(path))) as writer:
        for stream in streams:
            number, values = writer.add_stream(stream.description()), stream.table()
            for offset in stream.offsets:
                writer.clock_offset(number, *offset)
            for start in range(0, len(values), chunk):
                writer.samples(number, values[start : start + chunk], np.asarray(stream.stamps)[start : start + chunk])
                writer.boundary()
    return Path(path)


def imagery(trials=24, seed=0, codes=("103", "104", "10"), **settings):
    """The EEG and the markers of the simulated participant: 2 s of imagery in every 3 s."""
    cues = [{"left": "103", "right": "104"}[side] for side in balanced_sides(trials, random.Random(seed))]
    script = [step for cue in cues for step in ((cue, 2), ("10", 1))]
    eeg, markers = acted(script, **{"channels": "motor", "strength": 0.8, "seed": seed, **settings})
    return eeg, replace(markers, values=[codes[("103", "104", "10").index(text)] for text in markers.values])


def trained_model(folder):
    from lslsuite.decoding.training.settings import TrainSettings
    from lslsuite.decoding.training.train import train

    recording = write_xdf(folder / "training.xdf", *imagery(40))
    train(TrainSettings(files=[recording], out=folder / "model.json", window=(0.5, 1.5), pipeline="csp-lda"), print)
    return folder / "model.json"


def acted(script, **settings):
    """The EEG and the markers of the simulated participant, for pairs of a marker and the seconds that follow it."""
    sim = Sim(**settings)
    person = sim.participant()
    parts, times = [person.generate(round(2 * sim.rate))], []
    for marker, seconds in script:
        person.see(marker)
        times.append(1000 + sum(map(len, parts)) / sim.rate)
        parts.append(person.generate(round(seconds * sim.rate)))
    data = np.concatenate(parts).astype(np.float32)
    simulated = "<acquisition><simulated>true</simulated></acquisition>"
    eeg = Stream("eeg", "EEG", data, 1000 + np.arange(len(data)) / sim.rate, sim.rate, "float32", person.labels)
    return replace(eeg, desc=simulated), Stream("cues", "Markers", [marker for marker, _ in script], times)


def cued(classes, each, order=0, **settings):
    """Trials of `paradigm tasks` on its ten channels. `order` also skips ahead in the participant's noise."""
    dice, script = random.Random(order), [("start", 0.37 * order)]
    for label in (label for _ in range(each) for label in dice.sample(classes, len(classes))):
        script += [(class_event("cue", label), 2.5), ("done", 0.75)]
    return acted(script, **{"channels": TASK_SITES, "rate": 250, **settings})


def flashed(text, rounds, **settings):
    """A calibration of `paradigm p300`."""
    dice, script = random.Random(0), []
    for key in text:
        script.append((f"target key={key}", 1))
        for group in flash_order(CLASSIC, rounds, dice):
            script.append(
                (class_event("flash", "target" if key in group else "nontarget", keys=",".join(group)), 0.175)
            )
    return acted([*script, ("end", 1)], **{"channels": "Fz,Cz,Pz,P3,P4,PO7,PO8,Oz", **settings})
