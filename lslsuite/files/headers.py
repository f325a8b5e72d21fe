"""What the headers of EDF, BDF, GDF and BrainVision files claim, where MNE would believe it or pass over it."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lslsuite.arrays import Floats
from lslsuite.errors import UserError
from lslsuite.files.limits import check_shape

_BLOCK = 256
_LONGEST_TEXT = 2**20


@dataclass(frozen=True)
class Claims:
    seconds: float = 0.0
    """The length that the header promises, if it does."""
    record_starts: Floats | None = None
    """Of a discontinuous EDF+ or BDF+ file, in seconds."""
    missing_markers: str | None = None
    """The name of a marker file that is not there."""


def read_claims(path: Path, reader: str) -> Claims:
    """Refuses a channel count for which MNE would ask for gigabytes."""
    if reader == "brainvision":
        return _brainvision(path)
    if reader in ("edf", "bdf"):
        return _edf(path, 2 if reader == "edf" else 3)
    if reader == "gdf":
        with path.open("rb") as file:
            head = file.read(_BLOCK)
        if head.startswith(b"GDF"):
            check_shape(path, int.from_bytes(head[252 : 256 if head[4:5] == b"1" else 254], "little"), 1, 1)
    return Claims()


def _brainvision(path: Path) -> Claims:
    with path.open("rb") as file:
        text = file.read(_LONGEST_TEXT)
    try:
        decoded = text.decode()
    except UnicodeDecodeError:
        decoded = text.decode("latin-1")
    keys = {key.casefold(): value.strip() for key, value in re.findall(r"^(\w+) *=(.*)$", decoded, re.MULTILINE)}
    if (count := keys.get("numberofchannels", "")).isdecimal():
        check_shape(path, int(count), 1, 1)
    data, markers = keys.get("datafile"), keys.get("markerfile")
    if data and not (path.parent / data).exists():
        raise UserError(
            f"{path} keeps its values in {data}, which is not beside it; copy that file too, or if it was renamed, "
            "correct the header's DataFile line"
        )
    return Claims(missing_markers=markers if markers and not (path.parent / markers).exists() else None)


def _edf(path: Path, sample_bytes: int) -> Claims:
    with path.open("rb") as file:
        head = file.read(_BLOCK)
        try:
            seconds, count = _number(head[236:244]) * _number(head[244:252]), int(_number(head[252:256]))
        except ValueError:
            return Claims()  # MNE decides whether it is a header at all.
        if head[195:197] != b"+D":
            return Claims(seconds)
        signals = file.read(_BLOCK * count)
        labels = [signals[16 * place :][:16].strip() for place in range(count)]
        sizes = [sample_bytes * int(_number(signals[216 * count + 8 * place :][:8])) for place in range(count)]
        notes = next((place for place, label in enumerate(labels) if label.endswith(b"DF Annotations")), None)
        if notes is None:
            return Claims(seconds)
        # Each record's first annotation is the time at which it starts.
        first, starts = file.tell(), []
        for record in range((path.stat().st_size - first) // sum(sizes)):
            file.seek(first + record * sum(sizes) + sum(sizes[:notes]))
            starts.append(float(file.read(32).partition(b"\x14")[0]))
    return Claims(seconds, np.array(starts))


def _number(field: bytes) -> float:
    return float(field.partition(b"\0")[0])
