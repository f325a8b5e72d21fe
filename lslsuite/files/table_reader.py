"""Reading EmotivPRO's CSV, the OpenBCI GUI's text, and plain CSV or TSV."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from lslsuite.contracts.description import EEG, MARKERS, Channel, Description
from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import UserError
from lslsuite.electrodes.channels import is_unit, numbered
from lslsuite.files import table_times
from lslsuite.files.limits import check_shape
from lslsuite.files.recording import RecordedStream, Recording
from lslsuite.files.table import Table, open_table
from lslsuite.markers import code

MARKER_SEPARATOR = " | "
"""Between the markers of one row."""

FORMULA_STARTS = ("=", "+", "-", "@", "'")
"""A spreadsheet would evaluate such text, so it is written with an apostrophe in front."""

_RATE = re.compile(r"(?:sampl\w*[ _]?(?:rate|frequency)|\bs?rate|\bfs)\s*[:=,;\t]\s*(?:eeg_)?(\d+(?:\.\d+)?)", re.I)
_TIME = re.compile(
    r"((lsl|elapsed|unix|sample)[ _]?)?time(s|[ _]?stamps?)?(:\d+hz)?|t|secs?|seconds|elapsed|datetime"
    r"|tiempo|tempo|temps|zeit",
    re.I,
)
_MARKER = re.compile(
    r"(marker|event|trigger|stim(ulus)?|label|annotation|class|cue)s?[ _]?(id|code|value|channel)?\d?", re.I
)
_BOOKKEEPING = re.compile(r"|index|id|n|no\.?|row|epoch|unnamed.*|date|subject|trial|run|session|event .*", re.I)
_WITH_UNIT = re.compile(r"(.*?)\s*[(\[_ /](\w+)[)\]]?")


@dataclass
class _Layout:
    """What each column is."""

    channels: dict[int, Channel]
    markers: list[int] = field(default_factory=list)
    time: int | None = None
    time_unit: str = ""
    counter: int | None = None


def read_table(path: Path, rate: float | None) -> Recording:
    """Stamps are seconds from the first row."""
    table = open_table(path, lambda cell: _is_any_unit(cell.strip("()[]")))
    declared = _RATE.search(table.preamble)
    rate = rate or (float(declared[1]) if declared else None)
    names = [name.casefold() for name in table.header]
    if "openbci raw" in table.preamble.casefold():
        layout = _openbci(table, names)
    else:
        layout = _emotiv(table, names) if {"eeg.counter", "markervalueint"} & set(names) else _plain(table)
    if not layout.channels:
        raise UserError(f"{path} has no column of numbers that could be a channel")

    timed = [column for column in (layout.time, layout.counter) if column is not None]
    textual = [*layout.markers, *(column for column in timed if not table.is_numeric(column))]
    columns, damage = table.read([c for c in (*layout.channels, *timed) if c not in textual], textual)
    with np.errstate(over="ignore"):  # An absurd value becomes infinite, which counts as missing.
        values = np.column_stack([columns[column] for column in layout.channels]).astype(np.float32)
    times = None if layout.time is None else columns[layout.time]
    if times is not None and times.dtype == object:
        times, layout.time_unit = table_times.clock_seconds(times), "s"
    if layout.counter is not None and rate:
        stamps = table_times.from_counter(columns[layout.counter], times, rate)
    else:
        stamps, rate = table_times.from_column(path, times, layout.time_unit, rate, len(values))
    check_shape(path, len(layout.channels), rate, len(values))

    channels = tuple(layout.channels.values())
    meta = {"acquisition/simulated": "true"} if re.search(r"simulated\s*=\s*true", table.preamble) else {}
    signal = Description(path.stem, EEG, rate, len(channels), "float32", channels=channels, meta=meta)
    filled = ~np.isnan(values).all(axis=1)  # Slower streams leave rows without EEG.
    streams = [RecordedStream(signal, values[filled], stamps[filled])]
    for column in layout.markers:
        name = f"{path.stem}-markers" if len(layout.markers) == 1 else table.header[column]
        if len((stream := _marker_stream(name, table, columns[column], stamps)).stamps):
            streams.append(stream)
    return Recording(path, streams, damage)


def _is_any_unit(word: str) -> bool:
    return word.isalpha() and (is_unit(word) or word.lower() in table_times.SECONDS_PER_UNIT)


def _openbci(table: Table, names: list[str]) -> _Layout:
    declared = re.search(r"number of channels\s*=\s*(\d+)", table.preamble, re.I)
    count = sum(name.startswith("exg channel") for name in names) or (int(declared[1]) if declared else 8)
    if count >= len(names):
        raise UserError(f"{table.path} declares {count} channels but has only {len(names)} columns")
    channels = {column: Channel(label, "microvolts") for column, label in enumerate(numbered(count), 1)}
    # The older layout has no header, and ends with the time.
    time = names.index("timestamp") if "timestamp" in names else len(names) - 1
    markers = [column for column, name in enumerate(names) if name == "marker channel"]
    return _Layout(channels, markers, time if time > count else None, counter=0)


def _emotiv(table: Table, names: list[str]) -> _Layout:
    """The counter, battery and marker columns have the prefix too; they are told apart by label later."""
    channels = {c: Channel(table.header[c], "microvolts") for c, name in enumerate(names) if name.startswith("eeg.")}
    markers = [column for column, name in enumerate(names) if name == "markervalueint"]
    return _Layout(channels, markers, names.index("timestamp") if "timestamp" in names else None, "s")


def _plain(table: Table) -> _Layout:
    layout = _Layout({})
    if not any(table.header):
        columns = [column for column in range(len(table.header)) if table.is_numeric(column)]
        if len(columns) > 1 and _rises(table, columns[0]):
            layout.time = columns.pop(0)
        layout.channels = dict(zip(columns, map(Channel, numbered(len(columns))), strict=True))
        return layout
    for column, heading in enumerate(table.header):
        name, unit = _unquoted(heading), "".join(table.units[column : column + 1]).strip("()[]")
        if (split := _WITH_UNIT.fullmatch(name)) and split[1] and _is_any_unit(split[2]):
            name, unit = split[1], split[2]
        if _TIME.fullmatch(name):
            if layout.time is None:
                layout.time, layout.time_unit = column, unit
        elif _MARKER.fullmatch(name):
            layout.markers.append(column)
        elif table.is_numeric(column) and not _BOOKKEEPING.fullmatch(name):
            layout.channels[column] = Channel(name, unit)
    return layout


def _rises(table: Table, column: int) -> bool:
    """Whether a column without a name climbs as evenly as only time or a row number does."""
    try:
        steps = np.diff([table.number(row[column]) for row in table.first_rows[:-1]])
    except (ValueError, IndexError):
        return False
    return len(steps) > 3 and bool(steps.min() > 0) and bool(np.percentile(steps, 90) < 2 * steps.min())


def _unquoted(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(FORMULA_STARTS) else cell


def _marker_stream(name: str, table: Table, cells: Array, stamps: Floats) -> RecordedStream:
    """A marker is a change to a value that is neither zero nor empty."""
    texts, times = [], []
    for row in np.flatnonzero(cells != np.concatenate([[""], cells[:-1]])):
        try:
            value = table.number(cells[row])
            found = [code(repr(value))] if value and np.isfinite(value) else []
        except ValueError:
            found = _unquoted(cells[row]).split(MARKER_SEPARATOR)
        texts += found
        times += [stamps[row]] * len(found)
    values = np.array(texts, dtype=object).reshape(-1, 1)
    return RecordedStream(Description(name, MARKERS, 0.0, 1, "string"), values, np.array(times))
