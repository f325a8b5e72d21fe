"""One stream of a recording."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from lslsuite.contracts.description import MARKERS, Channel, Description
from lslsuite.core.arrays import Array, Floats
from lslsuite.electrodes.columns import Column

_BLOCK_VALUES = 2**20

Note = tuple[float, str, float]
"""A marker's time, text and duration."""


class Rows(Protocol):
    """Samples, shape (samples, channels), in an array or still in their file."""

    def __getitem__(self, rows: slice, /) -> Array: ...


@dataclass(frozen=True)
class RecordedStream:
    description: Description
    rows: Rows
    stamps: Floats
    durations: Floats | None = None
    """Of each marker, where the format has them."""
    columns: tuple[Column, ...] = ()
    """Of EEG: what each column of the file was taken for."""
    header_rate: float | None = None
    """The header's own rate, where the description has that of the stamps in its place."""

    @cached_property
    def values(self) -> Array:
        """All of them, as stored."""
        return self.rows[:]

    @property
    def declared_rate(self) -> float:
        return self.description.rate if self.header_rate is None else self.header_rate

    @property
    def block(self) -> int:
        """A number of samples that is cheap to read at once."""
        return max(1, _BLOCK_VALUES // self.description.channel_count)


def marker_stream(name: str, notes: Sequence[Note], label: str = "") -> RecordedStream:
    """``label`` is that of the column from which they came. Markers of one time keep their order."""
    notes = sorted(notes, key=lambda note: note[0])
    description = Description(name, MARKERS, 0.0, 1, "string", channels=(Channel(label),) if label else ())
    texts = np.array([note[1] for note in notes], dtype=object).reshape(-1, 1)
    return RecordedStream(description, texts, np.array([n[0] for n in notes]), np.array([n[2] for n in notes]))


def trigger_streams(eeg: str, by_label: dict[str, list[Note]]) -> list[RecordedStream]:
    """The markers that columns of some EEG carry. Several are each named after their column."""
    filled = {label: notes for label, notes in by_label.items() if notes}
    return [marker_stream(label if len(filled) > 1 else f"{eeg}-markers", filled[label], label) for label in filled]
