"""Taking a recording through the chain, into a new XDF file."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from lslsuite.contracts.description import EEG, Channel, Description
from lslsuite.contracts.preprocessing import ORIGIN
from lslsuite.core.arrays import Array, Floats
from lslsuite.files.digest import content_digest
from lslsuite.files.recording import RecordedStream, Recording
from lslsuite.files.xdf_writer import XdfWriter
from lslsuite.preprocess.chain import Chain
from lslsuite.preprocess.options import Steps

_CHUNK = 4096


class Conversion:
    """One EEG source of a recording, processed, and every stream that is not EEG as it is."""

    def __init__(self, recording: Recording, stream: str | None, steps: Steps) -> None:
        self._runs = recording.select(EEG, recording.eeg(stream).name)
        source = self._runs[0].description
        self._others = [
            item
            for item in recording.streams
            if item.description.kind != EEG
            and (item.description.name, item.description.type) != (source.name, source.type)
        ]
        self.chain = Chain(steps, source)
        self.samples = 0
        self._origin = content_digest(recording.path)

    def write(self, path: Path, name: str, checkpoint: Callable[[], None]) -> None:
        """Write the whole file or none. ``checkpoint`` is called between chunks, and may raise to give up."""
        channels = tuple(Channel(label, "microvolts", EEG) for label in self.chain.labels)
        meta = {key: str(value) for key, value in self.chain.meta.items()}
        if self._origin:
            meta.setdefault(ORIGIN, self._origin)
        eeg = Description(name, EEG, self.chain.source.rate, len(channels), "float32", channels=channels, meta=meta)
        writer = XdfWriter(path)
        try:
            with closing(writer):
                _write_stream(writer, eeg, self._processed(checkpoint))
                for stream in self._others:
                    _write_stream(writer, stream.description, _chunks(stream))
        except BaseException:
            path.unlink()
            raise

    def _processed(self, checkpoint: Callable[[], None]) -> Iterator[tuple[Array, Floats]]:
        for run in self._runs:
            if run.description is not self.chain.source:
                self.chain = self.chain.successor(run.description)
            for chunk in _chunks(run):
                data, stamps = self.chain.process(*chunk)
                self.samples += len(stamps)
                yield data, stamps
                checkpoint()


def _chunks(stream: RecordedStream) -> Iterator[tuple[Array, Floats]]:
    for start in range(0, len(stream.stamps), _CHUNK):
        yield stream.values[start : start + _CHUNK], stream.stamps[start : start + _CHUNK]


def _write_stream(writer: XdfWriter, stream: Description, chunks: Iterable[tuple[Array, Floats]]) -> None:
    number = writer.add_stream(stream if stream.xml else replace(stream, xml=_header(stream)))
    # The stamps are on one clock already. Reading took the declared delay off, and will do so again.
    writer.clock_offset(number, 0.0, 0.0)
    delay = stream.number("synchronization/offset_mean")
    for values, stamps in chunks:
        if stream.format == "string":
            values = np.array([[str(text).encode() for text in row] for row in values], dtype=object)
        writer.samples(number, values, stamps + delay)
        writer.boundary()


def _header(stream: Description) -> str:
    def fill(node: ElementTree.Element, leaves: Mapping[str, object]) -> None:
        for key, value in leaves.items():
            ElementTree.SubElement(node, key).text = str(value)

    info = ElementTree.Element("info")
    fill(info, {"name": stream.name, "type": stream.type, "channel_count": stream.channel_count})
    fill(info, {"nominal_srate": stream.rate, "channel_format": stream.format})
    desc = ElementTree.SubElement(info, "desc")
    groups = {"channels": ElementTree.SubElement(desc, "channels")}
    for channel in stream.channels:
        fill(ElementTree.SubElement(groups["channels"], "channel"), vars(channel))
    for path, text in stream.meta.items():
        group, leaf = path.split("/")
        if group not in groups:
            groups[group] = ElementTree.SubElement(desc, group)
        fill(groups[group], {leaf: text})
    return ElementTree.tostring(info, encoding="unicode")
