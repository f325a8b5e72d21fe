"""Markers in a person's words, and where their labels have room."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from lslsuite.core.errors import one_line
from lslsuite.markers.graz import CUES, VOCABULARIES
from lslsuite.markers.tasks import CUE, FLASH, named_class
from lslsuite.markers.text import code, parse_event

ROWS = 2
_LONGEST = 24
_MOMENTS = {
    str(number): moment.partition(" ")[0]
    for vocabulary in VOCABULARIES.values()
    for moment, numbers in vocabulary.items()
    for number in numbers
}
_TELLING_FIELDS = ("state", "kind", "phase", "key", "text", "decoded")
_BOOKKEEPING = ("frames", "display", "cursor")


class Mark(NamedTuple):
    time: float
    label: str
    """Empty for what comes too often to be read, or is meant for the report."""
    is_cue: bool


def name_marker(time: float, marker: str, ours: bool) -> Mark:
    """Another program may mean something else by a code, so there the code stands beside our name for it."""
    number = code(marker)
    if name := CUES.get(number) or _MOMENTS.get(number):
        return Mark(time, name if ours else f"{name} ({number})", number in CUES)
    word, fields = parse_event(marker)
    if word == CUE and (label := named_class(marker)):
        return Mark(time, one_line(label)[:_LONGEST], True)
    if not ours:
        return Mark(time, one_line(number)[:_LONGEST], False)
    if word == FLASH or word in _BOOKKEEPING:
        return Mark(time, "", False)
    detail = next((fields[key] for key in _TELLING_FIELDS if key in fields), "")
    return Mark(time, one_line(f"{word} {detail}")[:_LONGEST], False)


def place_labels(marks: Sequence[Mark], width: Callable[[str], float], rows: dict[Mark, int]) -> dict[Mark, int]:
    """The row of each mark's label, or -1 where it would overprint another. ``width`` is in seconds.

    Cues have row 0 to themselves. A label keeps its row from ``rows``, so that it does not jump while it scrolls.
    """
    placed = {mark: rows[mark] for mark in marks if mark in rows}

    def is_free(row: int, mark: Mark) -> bool:
        others = (other for other, taken in placed.items() if taken == row)
        end = mark.time + width(mark.label)
        return all(other.time >= end or other.time + width(other.label) <= mark.time for other in others)

    for mark in marks:
        if mark not in placed:
            choices = [0] if mark.is_cue else range(1, ROWS + 1)
            placed[mark] = next((row for row in choices if mark.label and is_free(row, mark)), -1)
    return placed
