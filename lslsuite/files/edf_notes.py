"""The annotations of EDF+ and BDF+. MNE drops some that follow a pause, and any that hold a line break."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lslsuite.core.arrays import Floats
from lslsuite.files.escapes import unescape
from lslsuite.files.stream import Note
from lslsuite.markers.text import decode_text

_BLOCK = 256
_ANNOTATIONS = b"DF Annotations"
_LIST = re.compile(rb"([+-]\d+\.?\d*)(?:\x15(\d+\.?\d*))?\x14([^\0]*)\x14\0")


class EdfNotes(NamedTuple):
    notes: list[Note]
    """In seconds from the first sample."""
    record_starts: Floats | None
    """Of a discontinuous file, in the same seconds."""
    recording: str
    """The header's field of that name."""


def read_edf_notes(path: Path, sample_bytes: int) -> EdfNotes:
    """For a file whose header MNE has accepted."""
    with path.open("rb") as file:
        head = file.read(_BLOCK)
        count = int(field_number(head[252:256]))
        signals = file.read(_BLOCK * count)
        labels = [signals[16 * place :][:16].strip() for place in range(count)]
        sizes = [sample_bytes * int(field_number(signals[216 * count + 8 * place :][:8])) for place in range(count)]
        spans = [(sum(sizes[:n]), sizes[n]) for n, label in enumerate(labels) if label.endswith(_ANNOTATIONS)]
        first, size, starts, notes = file.tell(), sum(sizes), [], []
        for record in range((path.stat().st_size - first) // size if spans else 0):
            lists = []
            for offset, length in spans:
                file.seek(first + record * size + offset)
                lists += _LIST.findall(file.read(length) + b"\0")
            # A record's first annotation is empty, and gives the time at which it starts.
            if lists and not lists[0][2].partition(b"\x14")[0]:
                starts.append(float(lists[0][0]))
            for onset, duration, texts in lists:
                notes += [(float(onset), text, float(duration or 0)) for text in texts.split(b"\x14") if text]
    origin = starts[0] if starts else 0.0
    return EdfNotes(
        [(onset - origin, unescape(decode_text(text)), duration) for onset, text, duration in notes],
        np.array(starts) - origin if starts and head[195:197] == b"+D" else None,
        head[88:168].decode("latin-1"),
    )


def read_edf_units(path: Path) -> list[str]:
    """Of each signal but the annotations. MNE keeps only those that it knows."""
    with path.open("rb") as file:
        count = int(field_number(file.read(_BLOCK)[252:256]))
        signals = file.read(_BLOCK * count)
    places = (place for place in range(count) if not signals[16 * place :][:16].strip().endswith(_ANNOTATIONS))
    return [decode_text(signals[96 * count + 8 * place :][:8]).strip() for place in places]


def field_number(field: bytes) -> float:
    return float(field.partition(b"\0")[0])
