"""A recording, whatever file it came from."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np

from lslsuite.contracts.description import EEG, MARKERS, Description, Selector
from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import UserError, listing, suggest
from lslsuite.electrodes.channels import Electrodes, find_channels, looks_like_volts
from lslsuite.files.table_times import rate_of
from lslsuite.markers import marker_text

_BLOCK_VALUES = 2**20


class Rows(Protocol):
    """Samples, shape (samples, channels), in an array or still in their file."""

    def __getitem__(self, rows: slice, /) -> Array: ...


@dataclass(frozen=True)
class RecordedStream:
    description: Description
    rows: Rows
    stamps: Floats

    @cached_property
    def values(self) -> Array:
        """All of them, as stored."""
        return self.rows[:]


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
    meta: dict[str, str] = field(default_factory=dict)
    """What the stream says of itself, as in ``Description.meta``."""

    def pick(self, labels: tuple[str, ...], source: str) -> "Eeg":
        return replace(self, labels=labels, data=self.data[:, find_channels(self.labels, labels, source)])


class EegSource:
    """The runs of one source, joined, to be read piece by piece."""

    def __init__(self, runs: list[RecordedStream], path: Path) -> None:
        self.description = runs[0].description
        electrodes = Electrodes.of(self.description)
        if not electrodes.labels:
            raise UserError(f"{path}: no channel of '{self.description.name}' is an electrode")
        self.labels = electrodes.labels
        self.stamps = np.concatenate([run.stamps for run in runs]) if len(runs) > 1 else runs[0].stamps
        self.block = max(1, _BLOCK_VALUES // self.description.channel_count)
        """A number of samples that is cheap to read at once."""
        later = (Electrodes.of(run.description).pick(self.labels, f"{path}, after a restart,") for run in runs[1:])
        self._runs = list(zip(runs, [electrodes, *later], strict=True))
        self._in_volts = False
        middle = max(0, (len(self.stamps) - self.block) // 2)
        self._in_volts = not electrodes.unit_known and looks_like_volts(self.read(middle, middle + self.block))

    def read(self, start: int, stop: int) -> Array:
        """Microvolts, float32, shape (samples, channels)."""
        parts, first = [], 0
        for run, electrodes in self._runs:
            parts.append(electrodes.microvolts(run.rows[max(0, start - first) : max(0, stop - first)]))
            first += len(run.stamps)
        with np.errstate(over="ignore"):
            return (np.concatenate(parts) * (1e6 if self._in_volts else 1.0)).astype(np.float32)

    def load(self) -> Eeg:
        data = np.empty((len(self.stamps), len(self.labels)), np.float32)
        for start in range(0, len(data), self.block):
            data[start : start + self.block] = self.read(start, start + self.block)
        stream = self.description
        return Eeg(stream.name, self.labels, stream.rate, data, self.stamps, stream.simulated, stream.meta)


@dataclass(frozen=True)
class Recording:
    path: Path
    streams: list[RecordedStream]
    damage: list[str]
    """What could not be read."""

    def select(self, kind: str, name: str | None = None) -> list[RecordedStream]:
        """The streams of a kind that hold samples, in order of their start."""
        filled = [_with_rate(stream) for stream in self.streams if len(stream.stamps)]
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
        return self.eeg_source(name).load()

    def eeg_source(self, name: str | None = None) -> EegSource:
        runs = self.select(EEG, name)
        if not runs:
            held = listing(f"{s.description} with {len(s.stamps)} samples" for s in self.streams) or "no streams"
            cure = self.damage[0] if self.damage else "if one of them is EEG, name it with --stream"
            raise UserError(f"{self.path} has no EEG: it holds {held}; {cure}")
        if len(names := sorted({run.description.name for run in runs})) > 1:
            raise UserError(f"{self.path} has several EEG streams ({listing(names)}); choose one with --stream")
        first = runs[0].description
        for before, after in pairwise(runs):
            if after.stamps[0] < before.stamps[-1] - 1.0:
                raise UserError(f"{self.path} has two EEG streams named '{first.name}' at the same time")
            if after.description.rate != first.rate:
                raise UserError(f"{self.path}: '{first.name}' restarted at another sample rate")
        return EegSource(runs, self.path)

    def events(self, name: str | None = None) -> list[Event]:
        """The markers of every Markers stream, or of the named one, in order of time."""
        events = [event for stream in self.select(MARKERS, name) for event in _events(stream)]
        return sorted(events, key=lambda event: event.time)


def _with_rate(stream: RecordedStream) -> RecordedStream:
    """Home-made outlets often call their stream EEG but declare no rate. A file's stamps tell it."""
    if stream.description.rate or replace(stream.description, rate=1.0).kind != EEG:
        return stream
    return replace(stream, description=replace(stream.description, rate=rate_of(stream.stamps)))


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
