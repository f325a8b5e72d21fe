"""Reading a table of samples: plain CSV or TSV, and the text exports of other programs."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from lslsuite.contracts.description import EEG, Channel, Description
from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import UserError, counted
from lslsuite.electrodes.columns import Column, Role, by_values
from lslsuite.files import emotiv, table_times
from lslsuite.files.clocks import is_unix_time
from lslsuite.files.escapes import read_about, unescape
from lslsuite.files.limits import check_shape
from lslsuite.files.overrules import TOLD, Overrules
from lslsuite.files.recording import Recording
from lslsuite.files.roles import guesses
from lslsuite.files.stream import Note, RecordedStream, trigger_streams
from lslsuite.files.table import Table, open_table
from lslsuite.files.table_layouts import ABOUT, DURATION, Layout, find_layout, is_any_unit
from lslsuite.files.table_markers import SEPARATOR, column_notes, openvibe_notes

_EVENT_ID, _EVENT_DATE, _EVENT_DURATION = "event id", "event date", "event duration"
"""OpenViBE's."""


def read_table(path: Path, rate: float | None, overrules: Overrules) -> Recording:
    """Stamps are seconds from the first row."""
    table = open_table(path, lambda cell: is_any_unit(cell.strip("()[]")))
    layout = find_layout(table)
    layout.columns, layout.channels = overrules.apply(layout.columns, layout.channels)
    layout.signals |= set(_having(layout, "electrode"))
    layout.signals -= set(_having(layout, "marker"))
    if not layout.signals:
        raise UserError(f"{path} has no column of numbers that could be a channel")
    cells, damage = _read_columns(table, layout)
    warnings = _judge(table, layout, cells)

    signals = sorted(layout.signals)
    with np.errstate(over="ignore"):  # An absurd value becomes infinite, which counts as missing.
        values = np.column_stack([cells[index] for index in signals]).astype(np.float32)
    columns = [layout.columns[index] for index in signals]
    electrodes = values[:, [column.role == "electrode" for column in columns]]
    # Markers and slower streams leave rows without EEG.
    filled = np.asarray(~np.isnan(electrodes if electrodes.size else values).all(axis=1))
    stamps, rate = _stamps(table, layout, cells, filled, rate)
    check_shape(path, len(signals), rate, len(values))
    if missing := int(np.sum(~np.isfinite(electrodes[filled]))):
        warnings.append(f"the electrodes lack {counted(missing, 'value')}, where a cell is empty or holds an error")

    channels = tuple(layout.channels[index] for index in signals)
    signal = Description(path.stem, EEG, rate, len(channels), "float32", channels=channels)
    signal = replace(signal, meta=_meta(table, layout, cells), roles=tuple(column.role for column in columns))
    notes = _notes(table, layout, cells, stamps, rate, warnings)
    eeg = RecordedStream(signal, values[filled], stamps[filled], columns=tuple(layout.columns))
    return Recording(path, [eeg, *trigger_streams(path.stem, notes)], damage, warnings)


def _having(layout: Layout, role: Role) -> list[int]:
    return [index for index, column in enumerate(layout.columns) if column.role == role]


def _labelled(layout: Layout, label: str) -> int | None:
    return next((index for index, column in enumerate(layout.columns) if column.label.casefold() == label), None)


def _read_columns(table: Table, layout: Layout) -> tuple[dict[int, Array], list[str]]:
    timed = [*_having(layout, "time"), *_having(layout, "counter")]
    numbered = [index for index, column in enumerate(layout.columns) if emotiv.is_index(column.label)]
    beside = (_labelled(layout, label) for label in (DURATION, ABOUT, _EVENT_DATE, _EVENT_DURATION))
    textual = {*_having(layout, "marker"), *(index for index in timed if not table.is_numeric(index))}
    textual |= {index for index in beside if index is not None} - layout.signals
    layout.signals -= textual
    return table.read(sorted({*layout.signals, *timed, *numbered} - textual), sorted(textual))


def _judge(table: Table, layout: Layout, cells: dict[int, Array]) -> list[str]:
    """Settle by their values the columns that the header leaves in doubt, and number those that it does not name."""
    declared = list(layout.columns)
    unsettled = {index: cells[index] for index in sorted(layout.signals) if declared[index].why != TOLD}
    layout.columns = by_values(declared, layout.channels, unsettled)
    for index in _having(layout, "marker"):
        if cells[index].dtype == object and layout.columns[index].doubtful and not any(cells[index]):
            layout.columns[index] = Column(declared[index].label, "other", "it is empty")
    nameless = [index for index in sorted(layout.signals) if not layout.channels[index].label]
    if len(nameless) > 1 and nameless[0] == 0 and declared[0].doubtful and table_times.rises(cells[0]):
        layout.columns[0] = declared[0]._replace(role=_rising_role(cells[0]), why="it rises evenly")
    warnings = guesses(table.path.stem, declared, layout.columns)
    nameless = [index for index in nameless if layout.columns[index].role not in ("time", "counter")]
    for number, index in enumerate(nameless, 1):
        layout.channels[index] = Channel(f"ch{number}", layout.channels[index].unit)
        if layout.columns[index].role == "electrode":
            layout.columns[index] = layout.columns[index]._replace(label=f"ch{number}")
    layout.signals = {index for index in layout.signals if layout.channels[index].label}
    return warnings


def _rising_role(values: Floats) -> Role:
    return "counter" if values[0] in (0, 1) and np.median(np.diff(values)) == 1 else "time"


def _time_column(layout: Layout, cells: dict[int, Array]) -> int | None:
    """The user's, else the first that is named as one, else Unix time, else the first that rises."""

    def rank(index: int) -> tuple[bool, bool, bool]:
        first = cells[index][0] if cells[index].dtype != object else 0
        is_unix = any(is_unix_time(first * unit) for unit in (1, 1e-3, 1e-6, 1e-9))
        column = layout.columns[index]
        return column.why != TOLD, column.doubtful, column.doubtful and not is_unix

    return min(_having(layout, "time"), key=rank, default=None)


def _stamps(
    table: Table, layout: Layout, cells: dict[int, Array], filled: Array, given: float | None
) -> tuple[Floats, float]:
    times, unit, rate = None, "", given or layout.rate
    if (index := _time_column(layout, cells)) is not None:
        times, unit = cells[index], layout.channels[index].unit
        if times.dtype == object:
            times, unit = table_times.clock_seconds(table.path, times), "s"
    counter = layout.counter
    if counter is None and times is None:
        counter = next((i for i in _having(layout, "counter") if table_times.is_counter(cells[i])), None)
    if counter is not None and rate and cells[counter].dtype != object:
        return table_times.from_counter(cells[counter], times, rate), rate
    return table_times.from_column(table.path, times, unit, filled, given, layout.rate)


def _notes(
    table: Table, layout: Layout, cells: dict[int, Array], stamps: Floats, rate: float, warnings: list[str]
) -> dict[str, list[Note]]:
    """The markers, by the label of their column."""
    named = {layout.columns[index].label.casefold(): column for index, column in cells.items()}
    notes: dict[str, list[Note]] = {}
    for index in _having(layout, "marker"):
        label = layout.columns[index].label
        if label.casefold() == _EVENT_ID and _EVENT_DATE in named:
            time = _time_column(layout, cells)
            clock = stamps if time is None or cells[time].dtype == object else cells[time]
            first = float(np.nanmedian(clock - stamps))
            lengths = named.get(_EVENT_DURATION, np.full(len(stamps), ""))
            found = openvibe_notes(table, cells[index], named[_EVENT_DATE], lengths, stamps, first)
        else:
            found = column_notes(table, label, cells[index], stamps, rate, named.get(DURATION), warnings)
        notes.setdefault(label, []).extend(found)
    for label in filter(emotiv.is_index, named):
        if named[label].dtype != object:
            emotiv.complete(notes, named[label], stamps, table.path, warnings)
    return notes


def _meta(table: Table, layout: Layout, cells: dict[int, Array]) -> dict[str, str]:
    index = _labelled(layout, ABOUT)
    lines = map(unescape, str(cells[index][0]).split(SEPARATOR)) if index in cells else []
    meta = read_about("\n".join(lines))
    if re.search(r"simulated\s*=\s*true", table.preamble):
        meta["acquisition/simulated"] = "true"
    for maker, sign in (("OpenBCI", "openbci raw"), ("Emotiv", "headset type:"), ("Emotiv", "units:emotiv")):
        if sign in table.preamble.casefold():
            meta["acquisition/manufacturer"] = maker
    return meta
