"""Making small recordings without waiting for them."""

from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np

from lslsuite.description import parse_description
from lslsuite.files.xdf_writer import XdfWriter
from outlets.sim import Sim
from paradigms.graz import plan

WINDOW = ("--window", "0.5", "1.5")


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
    sim = Sim(**{"channels": "motor", "strength": 0.8, "seed": seed, **settings})
    person, second = sim.participant(), round(sim.rate)
    parts, texts, times = [person.generate(2 * second)], [], []
    for number, (side, _) in enumerate(plan(trials, (0, 0), seed)):
        for marker, offset, seconds in ((codes[side == "right"], 0, 2), (codes[2], 2, 1)):
            person.see({codes[0]: "103", codes[1]: "104", codes[2]: "10"}[marker])
            texts.append(marker)
            times.append(1002.0 + 3 * number + offset)
            parts.append(person.generate(seconds * second))
    data = np.concatenate(parts).astype(np.float32)
    stamps = 1000 + np.arange(len(data)) / sim.rate
    simulated = "<acquisition><simulated>true</simulated></acquisition>"
    eeg = Stream("eeg", "EEG", data, stamps, sim.rate, "float32", person.labels, desc=simulated)
    return eeg, Stream("cues", "Markers", texts, times)


def trained_model(folder):
    from lslsuite.decoding.options import TrainSettings
    from lslsuite.decoding.training import train

    recording = write_xdf(folder / "training.xdf", *imagery(40))
    train(TrainSettings(files=[recording], out=folder / "model.json", window=(0.5, 1.5), pipeline="csp-lda"), print)
    return folder / "model.json"
