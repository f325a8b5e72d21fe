"""The EEG of one source, which may have restarted."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from lslsuite.contracts.description import Description
from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import UserError
from lslsuite.dsp.gaps import on_time
from lslsuite.electrodes.channels import Electrodes, find_channels
from lslsuite.files.stream import RecordedStream

_PASSING_ID = re.compile(r"^-?\d{15,19}$|[0-9a-f]{8}-?[0-9a-f]{4}-?4[0-9a-f]{3}-?[0-9a-f]{4}-?[0-9a-f]{12}$|-rig-\w+$")
"""What changes at a restart: the id that pylsl makes up for a stream without one, a random UUID, our session's tag."""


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
    others: dict[str, Array] = field(default_factory=dict, repr=False)
    """The channels that were not taken for electrodes, by label."""

    def pick(self, labels: tuple[str, ...], source: str) -> "Eeg":
        """A channel that is named is used, whatever it was taken for."""
        chosen = find_channels(self.labels, labels, source, list(self.others))
        needs_others = max(chosen, default=0) >= len(self.labels)
        data = np.column_stack([self.data, *self.others.values()]) if needs_others else self.data
        return replace(self, labels=labels, data=data[:, chosen], others={})


class EegSource:
    """The runs of one source, joined, to be read piece by piece."""

    def __init__(self, runs: list[RecordedStream], path: Path, name: str | None = None) -> None:
        rate = max(runs, key=lambda run: len(run.stamps)).description.rate
        self.description = replace(runs[0].description, rate=rate)
        self.name = name or self.description.name
        electrodes = Electrodes.of(self.description)
        if not electrodes.labels:
            raise UserError(
                f"{path}: no channel of '{self.name}' is an electrode; `lslsuite inspect` shows what each was taken for"
            )
        self.labels = electrodes.labels
        self.stamps = on_time(np.concatenate([run.stamps for run in runs]) if len(runs) > 1 else runs[0].stamps, rate)
        self.block = runs[0].block
        """A number of samples that is cheap to read at once."""
        later = (Electrodes.of(run.description).pick(self.labels, f"{path}, after a restart,") for run in runs[1:])
        self._runs = runs
        self._electrodes = [electrodes, *later]

    def read(self, start: int, stop: int) -> Array:
        """Microvolts, float32, shape (samples, channels)."""
        return self._read(self._electrodes, start, stop)

    def load(self) -> Eeg:
        stream, data = self.description, self._load(self._electrodes)
        return Eeg(self.name, self.labels, stream.rate, data, self.stamps, stream.simulated, stream.meta, self._rest())

    def _rest(self) -> dict[str, Array]:
        others = self._electrodes[0].others
        if others is None or any(run.description.channels != self.description.channels for run in self._runs):
            return {}
        return dict(zip(others.labels, self._load([others] * len(self._runs)).T, strict=True))

    def _load(self, channels: list[Electrodes]) -> Array:
        data = np.empty((len(self.stamps), len(channels[0].labels)), np.float32)
        for start in range(0, len(data), self.block):
            data[start : start + self.block] = self._read(channels, start, start + self.block)
        return data

    def _read(self, channels: list[Electrodes], start: int, stop: int) -> Array:
        parts, first = [], 0
        for run, electrodes in zip(self._runs, channels, strict=True):
            parts.append(electrodes.microvolts(run.rows[max(0, start - first) : max(0, stop - first)]))
            first += len(run.stamps)
        with np.errstate(over="ignore"):
            return np.concatenate(parts).astype(np.float32)


def group_runs(streams: list[RecordedStream]) -> dict[str, list[RecordedStream]]:
    """Streams, in order of their start, as sources. Namesakes are called ``NAME@HOST``, or else ``NAME#NUMBER``."""
    sources: list[list[RecordedStream]] = []
    for stream in streams:
        if earlier := next((runs for runs in sources if _continues(runs[-1], stream)), None):
            earlier.append(stream)
        else:
            sources.append([stream])
    firsts = [runs[0].description for runs in sources]
    names, places = Counter(s.name for s in firsts), Counter((s.name, s.host) for s in firsts)
    named, numbers = {}, Counter[str]()
    for first, runs in zip(firsts, sources, strict=True):
        numbers[first.name] += 1
        if names[first.name] == 1:
            named[first.name] = runs
        elif first.host and places[first.name, first.host] == 1:
            named[f"{first.name}@{first.host}"] = runs
        else:
            named[f"{first.name}#{numbers[first.name]}"] = runs
    return named


def _continues(before: RecordedStream, after: RecordedStream) -> bool:
    """Whether one source restarted: it has the same name, PC and device, and had stopped."""
    has_stopped = after.stamps[0] >= before.stamps[-1] - 1.0
    return bool(has_stopped) and _identity(before.description) == _identity(after.description)


def _identity(stream: Description) -> tuple[str, ...]:
    return (
        stream.name,
        stream.host,
        _PASSING_ID.sub("", stream.source_id),
        stream.meta.get("acquisition/serial_number", ""),
    )
