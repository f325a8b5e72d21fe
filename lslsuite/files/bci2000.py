"""Reading BCI2000's .dat: a header of text, then each sample's values followed by the bits of its states.

MNE's reader applies no gains, and gives neither the channels' names nor any state but one.

Each step of a state to a value other than zero is an event, as in ``TargetCode/2``. States with over 256 values, such
as clocks and cursor positions, give none. ``StimulusType/0`` or ``StimulusType/1`` comes with every stimulus.
"""

import re
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

import numpy as np

from lslsuite.contracts.description import EEG, Channel, Description
from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import UserError, listing
from lslsuite.electrodes.labels import numbered
from lslsuite.electrodes.units import microvolts_per
from lslsuite.files.limits import check_shape
from lslsuite.files.recording import Recording
from lslsuite.files.stream import Note, RecordedStream, marker_stream
from lslsuite.markers.lines import onsets
from lslsuite.markers.text import decode_text

_FORMATS = {"int16": "<i2", "int32": "<i4", "float32": "<f4"}
_LONGEST_HEADER = 2**26
_LONGEST_STATES = 2**16
_BLOCK_BYTES = 2**22
_STATE = re.compile(r"^(\w+) +(\d+) +\d+ +(\d+) +(\d+)\s*$", re.MULTILINE)
_QUANTITY = re.compile(r"([-+]?\d*\.?\d+(?:[eE][-+]?\d+)?)\.?(\D*)")
_BOOKKEEPING = re.compile(r"Running|Recording|(Source|Stimulus)Time|__.*")
_MOST_LEVELS = 256


class _State(NamedTuple):
    name: str
    bits: int
    first_bit: int


class _Frames:
    """The samples, still in their file."""

    def __init__(self, path: Path, start: int, layout: np.dtype[np.void], offsets: Floats, gains: Floats) -> None:
        self._path, self._start, self._layout = path, start, layout
        self._offsets, self._gains = offsets, gains
        self.count, self.spare_bytes = divmod(max(0, path.stat().st_size - start), layout.itemsize)

    def __getitem__(self, rows: slice) -> Array:
        with np.errstate(all="ignore"):  # An absurd value becomes infinite, which counts as missing.
            return np.asarray((self._read(rows)["values"] - self._offsets) * self._gains, np.float32)

    def states(self) -> Array:
        """Their bytes, shape (samples, bytes)."""
        step = max(1, _BLOCK_BYTES // self._layout.itemsize)
        return np.concatenate([self._read(slice(n, n + step))["states"].copy() for n in range(0, self.count, step)])

    def _read(self, rows: slice) -> Array:
        start, stop, _ = rows.indices(self.count)
        offset = self._start + start * self._layout.itemsize
        return np.fromfile(self._path, self._layout, max(0, stop - start), offset=offset)


def read_bci2000(path: Path) -> Recording:
    """Each step of a state to a value other than zero is a marker, such as ``TargetCode/2``."""
    with path.open("rb") as file:
        first = dict(re.findall(r"(\w+)=\s*(\S+)", file.readline(1024).decode("latin-1")))
        length, count, width = (first.get(key, "") for key in ("HeaderLen", "SourceCh", "StatevectorLen"))
        width = width or first.get("StateVectorLength", "")
        if not (length + count + width).isdecimal() or "" in (length, count, width):
            raise UserError(f"{path} does not begin as a BCI2000 file does; if it is a table, end its name in .csv")
        check_shape(path, int(count), 1, 1)
        kind = _FORMATS.get(first.get("DataFormat", "int16"))
        if kind is None or int(length) > _LONGEST_HEADER or int(width) > _LONGEST_STATES:
            raise UserError(f"{path} has a header that no BCI2000 file has; it is probably damaged")
        file.seek(0)
        definitions, _, parameters = decode_text(file.read(int(length))).partition("Parameter Definition")
    warnings: list[str] = []
    rate = _rate(path, parameters)
    channels, offsets, gains = _calibration(parameters, int(count), warnings)
    layout = np.dtype([("values", kind, (int(count),)), ("states", "u1", (int(width),))])
    frames = _Frames(path, int(length), layout, offsets, gains)
    check_shape(path, len(channels), rate, frames.count)
    stamps = np.arange(frames.count) / rate
    signal = Description(path.stem, EEG, rate, len(channels), "float32", channels=channels)
    streams = [RecordedStream(signal, frames, stamps)]
    states = [
        _State(name, int(bits), 8 * int(byte) + int(bit)) for name, bits, byte, bit in _STATE.findall(definitions)
    ]
    if notes := _notes(states, frames.states(), rate, warnings):
        streams.append(marker_stream(f"{path.stem}-markers", notes))
    return Recording(path, streams, ["its last sample is cut short"] if frames.spare_bytes else [], warnings)


def _words(parameters: str, name: str) -> list[str]:
    found = re.search(rf"^\S+ +\w+ +{name}=(.*?)(//.*)?$", parameters, re.MULTILINE)
    return found[1].replace("{", " { ").replace("}", " } ").split() if found else []


def _list(parameters: str, name: str) -> list[str]:
    """A list begins with its length, or with a label for each entry in braces."""
    words = _words(parameters, name)
    if words[:1] == ["{"] and "}" in words:
        return words[words.index("}") + 1 :][: words.index("}") - 1]
    return words[1:][: int(words[0])] if words and words[0].isdecimal() else []


def _rate(path: Path, parameters: str) -> float:
    found = _QUANTITY.fullmatch("".join(_words(parameters, "SamplingRate")[:1]))
    if not found or found[2] not in ("", "Hz", "kHz"):
        raise UserError(f"{path} has no SamplingRate in Hz; it is probably damaged")
    return float(found[1]) * (1000 if found[2] == "kHz" else 1)


def _calibration(parameters: str, count: int, warnings: list[str]) -> tuple[tuple[Channel, ...], Floats, Floats]:
    """Microvolts are ``(value - offset) * gain``. A gain without a unit is in microvolts."""
    names = [unquote(name, "latin-1") for name in _list(parameters, "ChannelNames")]
    labels = [*names, *numbered(count)[len(names) :]][:count]
    gains, offsets = (
        [found for word in _list(parameters, name)[:count] if (found := _QUANTITY.fullmatch(word))]
        for name in ("SourceChGain", "SourceChOffset")
    )
    if len(gains) < count:
        warnings.append("it gives no SourceChGain for each channel, so its values are taken as they are")
        return tuple(map(Channel, labels)), np.zeros(count), np.ones(count)
    factors = [microvolts_per(gain[2] or "uV") for gain in gains]
    units = ["microvolts" if factor else gain[2] for factor, gain in zip(factors, gains, strict=True)]
    scales = np.array([float(gain[1]) * (factor or 1) for factor, gain in zip(factors, gains, strict=True)])
    zeros = np.array([float(offset[1]) for offset in offsets]) if len(offsets) == count else np.zeros(count)
    return tuple(map(Channel, labels, units)), zeros, scales


def _notes(states: list[_State], data: Array, rate: float, warnings: list[str]) -> list[Note]:
    usable = {s.name: s for s in states if 0 < s.bits <= 32 and s.first_bit + s.bits <= 8 * data.shape[1]}
    notes, continuous = [], []
    for name in (name for name in usable if not _BOOKKEEPING.fullmatch(name)):
        values = _values(usable[name], data)
        line = values
        if name == "StimulusType" and "StimulusCode" in usable and values.any():
            # Its zero means a stimulus that is not attended, so it is read at every stimulus.
            line = _values(usable["StimulusCode"], data)
        if len(np.unique(values)) > _MOST_LEVELS or name.startswith("CursorPos"):
            continuous.append(name)
            continue
        starts, changes = onsets(line, 0), np.append(np.flatnonzero(np.diff(line)) + 1, len(line))
        ends = changes[np.searchsorted(changes, starts, "right")]
        notes += [(a / rate, f"{name}/{values[a]}", (b - a) / rate) for a, b in zip(starts, ends, strict=True)]
    if continuous:
        warnings.append(f"these states are taken for measures, and give no markers: {listing(continuous)}")
    return notes


def _values(state: _State, data: Array) -> Array:
    """The lowest bit comes first."""
    first, shift = divmod(state.first_bit, 8)
    result = np.zeros(len(data), np.int64)
    for place in range((shift + state.bits + 7) // 8):
        result |= data[:, first + place].astype(np.int64) << (8 * place)
    return np.asarray((result >> shift) & (2**state.bits - 1))
