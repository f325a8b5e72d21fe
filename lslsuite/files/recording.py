"""A recording in memory, whatever file it came from."""

from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lslsuite.arrays import Array, Floats
from lslsuite.channels import Electrodes, find_channels, looks_like_volts
from lslsuite.description import EEG, MARKERS, Description, Selector
from lslsuite.errors import UserError, listing, suggest
from lslsuite.markers import marker_text


@dataclass(frozen=True)
class RecordedStream:
    description: Description
    values: Array
    """Shape (samples, channels), as stored."""
    stamps: Floats


class Event(NamedTuple):
    time: float
    text: str
    stream: str


@dataclass(frozen=True)
class Eeg:
    """The electrodes of one source."""

    name: str
    labels: tuple[str, ...]
    rate: float
    data: Array
    """Microvolts, float32, shape (samples, channels)."""
    stamps: Floats
    simulated: bool

    def pick(self, labels: tuple[str, ...], source: str) -> "Eeg":
        return replace(self, labels=labels, data=self.data[:, find_channels(self.labels, labels, source)])


@dataclass(frozen=True)
class Recording:
    path: Path
    streams: list[RecordedStream]
    damage: list[str]
    """What could not be read."""

    def select(self, kind: str, name: str | None = None) -> list[RecordedStream]:
        """The streams of a kind that hold samples, in order of their start."""
        filled = [stream for stream in self.streams if len(stream.stamps)]
        chosen = Selector((name,) if name else (), kind).choose([stream.description for stream in filled])
        streams = [stream for stream in filled if any(stream.description is item for item in chosen)]
        if name and not streams:
            names = {stream.description.name for stream in filled if stream.description.can_serve_as(kind)}
            raise UserError(f"{self.path} has no {kind} stream named '{name}'; {suggest(name, sorted(names))}")
        # LabRecorder stores a stream twice when two of its queries match it.
        kept: list[RecordedStream] = []
        for stream in sorted(streams, key=lambda stream: -len(stream.stamps)):
            if not any(_same_samples(stream, other) for other in kept):
                kept.append(stream)
        return sorted(kept, key=lambda stream: stream.stamps[0])

    def eeg(self, name: str | None = None) -> Eeg:
        """The one EEG source, or the named one. The runs of a source that restarted are joined."""
        runs = self.select(EEG, name)
        if not runs:
            held = listing(f"{s.description} with {len(s.stamps)} samples" for s in self.streams) or "no streams"
            raise UserError(f"{self.path} has no EEG: it holds {held}; if one of them is EEG, name it with --stream")
        if len(names := sorted({run.description.name for run in runs})) > 1:
            raise UserError(f"{self.path} has several EEG streams ({listing(names)}); choose one with --stream")
        first = runs[0].description
        for before, after in pairwise(runs):
            if after.stamps[0] < before.stamps[-1] - 1.0:
                raise UserError(f"{self.path} has two EEG streams named '{first.name}' at the same time")
            if after.description.rate != first.rate:
                raise UserError(f"{self.path}: '{first.name}' restarted at another sample rate")
        electrodes = Electrodes.of(first)
        if not electrodes.labels:
            raise UserError(f"{self.path}: no channel of '{first.name}' is an electrode")
        parts = [electrodes.microvolts(runs[0].values)] + [
            Electrodes.of(run.description)
            .pick(electrodes.labels, f"{self.path}, after a restart,")
            .microvolts(run.values)
            for run in runs[1:]
        ]
        data = np.concatenate(parts, dtype=np.float32)
        if not electrodes.unit_known and looks_like_volts(data):
            data *= 1e6
        stamps = np.concatenate([run.stamps for run in runs])
        return Eeg(first.name, electrodes.labels, first.rate, data, stamps, first.simulated)

    def events(self, name: str | None = None) -> list[Event]:
        """The markers of every Markers stream, or of the named one, in order of time."""
        events = [event for stream in self.select(MARKERS, name) for event in _events(stream)]
        return sorted(events, key=lambda event: event.time)


def _same_samples(one: RecordedStream, other: RecordedStream) -> bool:
    overlap = one.stamps[0] <= other.stamps[-1] + 1e-3 and other.stamps[0] <= one.stamps[-1] + 1e-3
    return bool(overlap and one.description.uid and one.description.uid == other.description.uid)


def _events(stream: RecordedStream) -> list[Event]:
    description = stream.description
    labels = [channel.label.casefold() for channel in description.channels]
    values = stream.values[:, labels.index("markervalue") if "markervalue" in labels else 0]
    keep = np.ones(len(values), dtype=bool)
    if description.format != "string" and description.rate > 0 and (values == 0).mean() > 0.5:
        # A sampled trigger line: an event is a step to a new code.
        keep = (values != 0) & (values != np.concatenate([[0], values[:-1]]))
    return [
        Event(float(time), marker_text(value), description.name)
        for time, value in zip(stream.stamps[keep], values[keep], strict=True)
    ]
