"""The markers in a column of a table."""

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.files.escapes import unescape, unquoted
from lslsuite.files.roles import line_notes
from lslsuite.files.stream import Note
from lslsuite.files.table import Table, is_missing
from lslsuite.markers import marker_text

SEPARATOR = " | "
"""Between the markers of one row."""


def column_notes(
    table: Table, label: str, cells: Array, stamps: Floats, rate: float, durations: Array | None, warnings: list[str]
) -> list[Note]:
    """A column of numbers is a trigger line. In any other, a marker is each change to a cell that is not empty."""
    if cells.dtype != object:
        cells = np.array(["" if np.isnan(value) else marker_text(value) for value in cells], dtype=object)
        numbers = {cell: float(cell or "nan") for cell in set(cells)}
    else:
        numbers = {cell: _number(table, cell) for cell in set(cells)}
    is_blank = np.array([cell == "" for cell in cells])
    values = np.array([numbers[cell] for cell in cells])
    is_sparse = is_blank.sum() > np.sum(values == 0)
    if not is_sparse and all(is_missing(cell) or np.isfinite(number) for cell, number in numbers.items()):
        return line_notes(label, np.nan_to_num(values), stamps, rate, warnings)
    notes = []
    for row in np.flatnonzero(cells != np.concatenate([[""], cells[:-1]])):
        if is_missing(cells[row]) or (values[row] == 0 and not is_sparse):
            continue
        texts = [marker_text(values[row])] if np.isfinite(values[row]) else unquoted(cells[row]).split(SEPARATOR)
        seconds = _seconds(table, "" if durations is None else durations[row], SEPARATOR, len(texts), 0.0)
        notes += [(float(stamps[row]), unescape(text), length) for text, length in zip(texts, seconds, strict=True)]
    return notes


def openvibe_notes(
    table: Table, ids: Array, dates: Array, durations: Array, stamps: Floats, first: float
) -> list[Note]:
    """A row may hold several, with colons between them. Each has its own date, on a clock that began at ``first``."""
    notes = []
    for row in np.flatnonzero(ids != ""):
        texts = ids[row].split(":")
        times = _seconds(table, dates[row], ":", len(texts), stamps[row] + first)
        lengths = _seconds(table, durations[row], ":", len(texts), 0.0)
        notes += [(time - first, text, length) for time, text, length in zip(times, texts, lengths, strict=True)]
    return notes


def _seconds(table: Table, cell: str, separator: str, count: int, default: float) -> list[float]:
    found = [_number(table, part) for part in cell.split(separator)]
    return found if len(found) == count and np.isfinite(found).all() else [float(default)] * count


def _number(table: Table, cell: str) -> float:
    """NaN for text, and for a code with more digits than a float holds."""
    try:
        number = table.number(cell)
    except ValueError:
        return np.nan
    return number if abs(number) < 2**53 else np.nan
