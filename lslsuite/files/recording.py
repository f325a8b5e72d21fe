"""A recording, whatever file it came from."""

from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lslsuite.contracts.description import EEG, MARKERS, Description, Selector
from lslsuite.core.errors import UserError, listing, suggest
from lslsuite.electrodes.channels import channels_of
from lslsuite.files.eeg import Eeg as Eeg, EegSource as EegSource, group_runs
from lslsuite.files.stream import RecordedStream as RecordedStream
from lslsuite.markers.lines import marker_channels, read_markers


class Event(NamedTuple):
    time: float
    text: str
    stream: str


class Annotation(NamedTuple):
    time: float
    text: str
    stream: str
    duration: float


@dataclass(frozen=True)
class Recording:
    path: Path
    streams: list[RecordedStream]
    damage: list[str]
    """What could not be read."""
    warnings: list[str] = field(default_factory=list)
    """What was guessed, doubted or put right."""

    @property
    def problems(self) -> list[str]:
        """All that a user should be told."""
        return [*self.damage, *dict.fromkeys(self.warnings)]

    def select(self, kind: str, name: str | None = None) -> list[RecordedStream]:
        """The streams of a kind that hold samples, in order of their start."""
        filled = [stream for stream in self.streams if len(stream.stamps)]
        chosen = Selector((name,) if name else (), kind).choose([stream.description for stream in filled])
        streams = [stream for stream in filled if any(stream.description is item for item in chosen)]
        if name and not streams:
            if kind == EEG and (runs := self.sources().get(name)):
                return runs
            names = {stream.description.name for stream in filled if stream.description.can_serve_as(kind)}
            raise UserError(f"{self.path} has no {kind} stream named '{name}'; {suggest(name, sorted(names))}")
        # LabRecorder stores a stream twice when two of its queries match it.
        kept: list[RecordedStream] = []
        for stream in sorted(streams, key=lambda stream: -len(stream.stamps)):
            if not any(_same_samples(stream, other) for other in kept):
                kept.append(stream)
        return sorted(kept, key=lambda stream: stream.stamps[0])

    def sources(self, name: str | None = None) -> dict[str, list[RecordedStream]]:
        """The runs of each EEG source, by the name that chooses it."""
        return group_runs(self.select(EEG, name))

    def eeg(self, name: str | None = None) -> Eeg:
        """The one EEG source, or the named one. The runs of a source that restarted are joined."""
        return self.eeg_source(name).load()

    def eeg_source(self, name: str | None = None) -> EegSource:
        sources = self.sources(name)
        if not sources:
            held = listing(f"{s.description} with {len(s.stamps)} samples" for s in self.streams) or "no streams"
            cure = self.damage[0] if self.damage else "if one of them is EEG, name it with --stream"
            raise UserError(f"{self.path} has no EEG: it holds {held}; {cure}")
        if len(sources) > 1:
            firsts = [runs[0] for runs in sources.values()]
            when = " at the same time" if any(_overlap(*pair) for pair in pairwise(firsts)) else ""
            raise UserError(
                f"{self.path} has several EEG streams{when} ({listing(sorted(sources))}); choose one with --stream"
            )
        ((found, runs),) = sources.items()
        rates = [run.description.rate for run in runs]
        is_one_header = len({run.declared_rate for run in runs}) == 1 and runs[0].declared_rate
        if max(rates) / min(rates) > 1.02 and not is_one_header:
            raise UserError(f"{self.path}: '{found}' restarted at another sample rate")
        return EegSource(runs, self.path, name or found)

    def events(self, name: str | None = None) -> list[Event]:
        """The markers of every Markers stream, or of the named one, in order of time."""
        return [Event(note.time, note.text, note.stream) for note in self.annotations(name)]

    def annotations(self, name: str | None = None) -> list[Annotation]:
        """The events with their durations. ``name`` may also be a trigger channel's, or ``STREAM/CHANNEL``."""
        chosen = [(stream, _channel_named(stream.description, name)) for stream in self.select(MARKERS)]
        if name and any(stream.description.is_called(name) for stream, _ in chosen):
            chosen = []
        chosen = [(stream, channel) for stream, channel in chosen if channel is not None]
        notes = [
            note
            for stream, channel in chosen or [(stream, None) for stream in self.select(MARKERS, name)]
            for note in _annotations(stream, channel)
        ]
        return sorted(notes, key=lambda note: note.time)


def _overlap(one: RecordedStream, other: RecordedStream) -> bool:
    return bool(one.stamps[0] <= other.stamps[-1] + 1e-3 and other.stamps[0] <= one.stamps[-1] + 1e-3)


def _same_samples(one: RecordedStream, other: RecordedStream) -> bool:
    return _overlap(one, other) and bool(one.description.uid) and one.description.uid == other.description.uid


def _channel_named(stream: Description, name: str | None) -> int | None:
    if stream.name == f"{name}-markers" and stream.channel_count == 1:
        return 0
    for index, channel in enumerate(channels_of(stream)):
        if name and name in (f"{stream.name}/{index + 1}", f"{stream.name}/{channel.label}", channel.label):
            return index
    return None


def _annotations(stream: RecordedStream, channel: int | None) -> list[Annotation]:
    description = stream.description
    markers = read_markers(description, stream.values, stream.stamps)
    durations = np.zeros(len(markers)) if stream.durations is None else stream.durations
    is_wide = len(marker_channels(description)) > 1
    return [
        Annotation(time, text, f"{description.name}/{index + 1}" if is_wide else description.name, float(duration))
        for (time, text, index), duration in zip(markers, durations, strict=True)
        if channel in (None, index)
    ]
