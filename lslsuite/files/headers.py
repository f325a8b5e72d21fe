"""What the headers of EDF, BDF, GDF, FIF and BrainVision files claim, where MNE would believe it or pass over it."""

import re
import struct
from dataclasses import dataclass
from pathlib import Path

from lslsuite.core.errors import UserError
from lslsuite.files.edf_notes import field_number
from lslsuite.files.limits import check_shape

_BLOCK = 256
_LONGEST_TEXT = 2**20
_GDF_BYTES = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 8, 8: 8, 16: 4, 17: 8}
"""Of a sample, by the code of its type."""
_FIF_TAG = struct.Struct(">8xIi")


@dataclass(frozen=True)
class Claims:
    seconds: float = 0.0
    """The length that the header promises, if it does."""
    comment: str = ""
    """The text of a BrainVision header."""
    missing_markers: str | None = None
    """The name of a marker file that is not there."""


def read_claims(path: Path, reader: str) -> Claims:
    """Refuses the counts and lengths for which MNE would ask for gigabytes, or never finish."""
    if reader == "brainvision":
        return _brainvision(path)
    if reader in ("edf", "bdf"):
        return _edf(path, reader)
    if path.suffix.lower() == ".fif":
        _check_fif(path)
    if reader == "gdf":
        _check_gdf(path)
    return Claims()


def _check_gdf(path: Path) -> None:
    """Version 1 has 32 bits for the counts of channels and of events. Later ones have too few to do harm."""
    size = path.stat().st_size
    with path.open("rb") as file:
        head = file.read(_BLOCK)
        if not head.startswith(b"GDF 1") or head[4:8] >= b"1.9":
            return
        header_bytes, records, count = struct.unpack_from("<q44xq8xI", head, 184)
        check_shape(path, count, 1, 1)
        numbers = struct.unpack_from(f"<{2 * count}I", file.read(_BLOCK * count), 216 * count)
        record = sum(n * _GDF_BYTES.get(kind, 0) for n, kind in zip(numbers[:count], numbers[count:], strict=True))
        file.seek(min(max(0, header_bytes + records * record + 4), size))
        if (events := int.from_bytes(file.read(4), "little")) > size:
            raise UserError(f"{path} claims {events:,} events, more than it can hold; it is probably damaged")


def _check_fif(path: Path) -> None:
    """Follow the chain of tags, each of which gives its length and may say where the next one is."""
    position, seen, size = 0, set(), path.stat().st_size
    with path.open("rb") as file:
        while 0 <= position <= size - _FIF_TAG.size:
            file.seek(position)
            length, following = _FIF_TAG.unpack(file.read(_FIF_TAG.size))
            end = position + _FIF_TAG.size + length
            if end > size or position in seen:
                raise UserError(f"{path} is cut short or damaged at byte {position:,}, or no FIF file; copy it again")
            seen.add(position)
            position = following or end


def _brainvision(path: Path) -> Claims:
    if path.suffix != ".vhdr":
        raise UserError(f"MNE reads {path} only if its name ends in .vhdr, in lower case; rename it")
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
    return Claims(
        comment=decoded, missing_markers=markers if markers and not (path.parent / markers).exists() else None
    )


def _edf(path: Path, reader: str) -> Claims:
    with path.open("rb") as file:
        head = file.read(_BLOCK)
    try:
        seconds = field_number(head[236:244]) * field_number(head[244:252])
    except ValueError:
        return Claims()  # MNE decides whether it is a header at all.
    if (kind := "bdf" if head.startswith(b"\xff") else "edf") != reader:
        raise UserError(f"{path} begins as a file of the kind {kind.upper()} does; end its name in .{kind}")
    return Claims(seconds)
