"""EmotivPRO's markers, which its exports number in one column, and whose values may stand in a file beside them."""

import csv
import json
import re
from pathlib import Path

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import UserError, counted
from lslsuite.files.stream import Note
from lslsuite.files.text import read_text
from lslsuite.markers import code

VALUE = "MarkerValueInt"


def is_index(label: str) -> bool:
    return _letters(label) == "markerindex"


def is_value(label: str) -> bool:
    return _letters(label) == VALUE.casefold()


def _letters(label: str) -> str:
    return "".join(filter(str.isalpha, label.casefold()))


def complete(notes: dict[str, list[Note]], index: Array, stamps: Floats, path: Path, warnings: list[str]) -> None:
    """Add to ``notes``, which are by column, each marker that has a number but no value in its row."""
    valued = notes.setdefault(next((label for label in notes if is_value(label)), VALUE), [])
    times = {time for time, _, _ in valued}
    # A number that comes again ends an interval.
    numbers, rows = np.unique(np.abs(np.nan_to_num(index)), return_index=True)
    bare = {int(n): float(stamps[row]) for n, row in zip(numbers, rows, strict=True) if n and stamps[row] not in times}
    if not bare:
        return
    beside = _values_beside(path, int(numbers[-1]))
    for number, time in bare.items():
        text, duration = beside.get(number, (f"marker {number}", 0.0))
        valued.append((time, text, duration))
    if missing := [number for number in bare if number not in beside]:
        warnings.append(
            f"the values of {counted(len(missing), 'marker')} are missing, so they are named by number, as "
            f"'marker {missing[0]}'; put EmotivPRO's .json or _intervalMarker.csv of this recording beside it"
        )


def _values_beside(path: Path, count: int) -> dict[int, tuple[str, float]]:
    """Each marker's value and duration, by its number."""
    stem = re.sub(r"(\.[a-z]{2})+$", "", path.stem)  # It adds .md, .pm and so on for the further streams in an export.
    for name, read in ((f"{stem}_intervalMarker.csv", _from_csv), (f"{stem}.json", _from_json)):
        try:
            if len(values := read(read_text(path.with_name(name)))) == count:
                return values
        except (UserError, ValueError, LookupError, TypeError, AttributeError, RecursionError, csv.Error):
            continue
    return {}


def _from_csv(text: str) -> dict[int, tuple[str, float]]:
    rows = csv.DictReader(text.splitlines())
    return {int(row["marker_id"]): (code(row["marker_value"]), float(row["duration"])) for row in rows}


def _from_json(text: str) -> dict[int, tuple[str, float]]:
    markers: list[dict[str, str]] = next(
        (value for key, value in json.loads(text).items() if key.casefold() == "markers"), []
    )
    markers = sorted(markers, key=lambda marker: marker.get("startDatetime", ""))
    return {number: (str(marker["value"]), 0.0) for number, marker in enumerate(markers, 1)}
