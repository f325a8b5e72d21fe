"""Markers from whatever carries them: a stream of texts or numbers, of any width, or a sampled trigger line."""

from typing import NamedTuple

import numpy as np

from lslsuite.contracts.description import Description
from lslsuite.core.arrays import Array, Floats
from lslsuite.markers.text import marker_text

_PULSE_SECONDS = 0.25
_LONGEST_PULSE_SECONDS = 1.0
_STATUS_BITS = 0xFFFF
"""BioSemi keeps its own state above these."""


class Marker(NamedTuple):
    time: float
    text: str
    channel: int


def resting_level(values: Array, rate: float) -> float:
    """Zero, unless the line stays at another level between brief pulses, as one with a pull-up does."""
    starts = np.flatnonzero(np.concatenate([[True], values[1:] != values[:-1]]))
    levels, lengths = values[starts], np.diff(starts, append=len(values))
    distinct, which = np.unique(levels, return_inverse=True)
    shares = np.bincount(which, lengths) / len(values)
    usual = distinct[shares.argmax()]
    pulses = lengths[levels != usual]
    if not len(pulses):
        return float(usual)
    returns = np.sum(levels == usual) > 1 and np.mean(levels == usual) > 0.4
    brief = np.median(pulses) < _PULSE_SECONDS * rate and shares.max() > 0.5
    dominant = shares.max() > 0.8 and (0 not in distinct or usual < 0)
    return float(usual) if (returns and dominant) or (brief and (returns or shares.max() > 0.9)) else 0.0


def codes_of(values: Array, label: str = "") -> Array:
    """A trigger line's values as they were sent: missing is zero, and a status line has only its codes."""
    if values.dtype.kind == "f":
        values = np.where(np.isfinite(values), values, 0)
    if label.casefold() == "status" and np.abs(values).max(initial=0) < 2**32:
        return values.astype(np.int64) & _STATUS_BITS
    return values


def onsets(values: Array, rest: float, before: float | None = None) -> Array:
    """The samples at which a line steps to a code. Its return to the resting level is no event."""
    previous = np.concatenate([[rest if before is None else before], values[:-1]])
    return np.flatnonzero((values != previous[: len(values)]) & (values != rest))


def marker_channels(stream: Description) -> list[int]:
    """All, except of EmotivPRO's markers, whose other two channels are times."""
    labels = [channel.label.casefold() for channel in stream.channels]
    return [labels.index("markervalue")] if "markervalue" in labels else list(range(stream.channel_count))


def read_markers(stream: Description, values: Array, stamps: Floats) -> list[Marker]:
    """Those of a whole Markers stream, channel by channel."""
    found = []
    for channel in marker_channels(stream):
        column, rows = values[:, channel], np.arange(len(stamps))
        if _is_sampled(stream, column, stamps):
            column = codes_of(column)
            rows = onsets(column, resting_level(column, stream.rate))
        found += _markers(stream, channel, column[rows], stamps[rows])
    return found


def _is_sampled(stream: Description, column: Array, stamps: Floats) -> bool:
    if stream.format == "string" or not stream.rate:
        return False
    return _keeps_its_rate(stream, len(stamps), np.ptp(stamps)) or bool(np.mean(column == 0) > 0.5)


def _keeps_its_rate(stream: Description, count: int, seconds: float) -> bool:
    """Many programs declare a rate for markers that come only now and then."""
    return bool(stream.format != "string" and stream.rate >= 20 and count > 20 and seconds * stream.rate < 2 * count)


def _markers(stream: Description, channel: int, values: Array, stamps: Floats) -> list[Marker]:
    """An empty text is a marker only where nothing else could have been meant by sending it."""
    keeps_empty = stream.channel_count == 1 and not stream.rate
    markers = (Marker(float(time), marker_text(value), channel) for time, value in zip(stamps, values, strict=True))
    return [marker for marker in markers if marker.text or keeps_empty]


class MarkerReader:
    """The markers of a live stream, or of its trigger channels if it is EEG.

    A line is taken to rest where it stood at first, until it stays away for longer than a pulse; then at zero.
    """

    def __init__(self, stream: Description, triggers: list[int] | None = None) -> None:
        self._stream = stream
        self._channels = marker_channels(stream) if triggers is None else triggers
        self._are_triggers = triggers is not None
        self._rests: dict[int, float] = {}
        self._last: dict[int, float] = {}
        self._away = dict.fromkeys(self._channels, 0)
        self._count, self._began = 0, np.inf

    def process(self, values: Array, stamps: Floats) -> list[Marker]:
        stream, found = self._stream, []
        if not len(stamps):
            return []
        self._count, self._began = self._count + len(stamps), min(self._began, stamps[0])
        is_line = self._are_triggers or _keeps_its_rate(stream, self._count, stamps[-1] - self._began)
        for channel in self._channels:
            column, rows = values[:, channel], np.arange(len(stamps))
            if is_line:
                column = codes_of(column, stream.channels[channel].label if stream.channels else "")
                rows = self._onsets(channel, column)
            found += _markers(stream, channel, column[rows], stamps[rows])
        return sorted(found, key=lambda marker: marker.time)

    def _onsets(self, channel: int, column: Array) -> Array:
        at_rest = np.any(column == self._rests.setdefault(channel, column[0]))
        self._away[channel] = 0 if at_rest else self._away[channel] + len(column)
        if self._away[channel] > _LONGEST_PULSE_SECONDS * self._stream.rate:
            self._rests[channel] = 0.0
        rows = onsets(column, self._rests[channel], self._last.get(channel))
        self._last[channel] = column[-1]
        return rows
