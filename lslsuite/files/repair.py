"""`lslsuite repair`: a sound copy of a cut or damaged XDF file."""

import struct
from pathlib import Path
from typing import IO, Any

from lslsuite.core.errors import UserError, reason
from lslsuite.core.settings import Settings, argument, option
from lslsuite.files.naming import new_file, unused
from lslsuite.files.xdf_chunks import Contents, Tally, open_xdf
from lslsuite.files.xdf_format import MAGIC, Tag, chunk, info_xml

_PIECE_BYTES = 2**20


class RepairSettings(Settings):
    """Write a sound copy of a cut or damaged XDF file, and say what was lost. The original stays as it is."""

    file: Path = argument(..., "the XDF file", metavar="FILE")
    copy_name: Path | None = argument(None, "the copy (default: NAME_repaired.xdf)", metavar="OUT")
    out: Path | None = option(None, "the same as OUT", metavar="OUT")


def repair(settings: RepairSettings) -> dict[str, Any]:
    source = settings.file
    stem = source.name.removesuffix(".gz").rpartition(".")[0] or source.name
    out = settings.out or settings.copy_name or unused(source.parent / f"{stem}_repaired.xdf")
    if out.suffix.lower() != ".xdf":
        raise UserError(f"the name of the copy must end in .xdf, and {out} does not")
    try:
        with open_xdf(source) as found:
            if not found.streams:
                raise UserError(f"{source} has no whole stream header, so nothing can be saved")
            with new_file(out) as file:
                _copy(found, file)
    except OSError as error:
        raise UserError(f"cannot read {source}: {reason(error)}") from error
    return {"file": str(out), "damage": found.damage, "streams": [_account(tally) for tally in found.streams.values()]}


def _copy(found: Contents, file: IO[bytes]) -> None:
    """Sound chunks are copied byte for byte. A footer is written anew where it is missing or promises too much."""
    stale = {number: t for number, t in found.streams.items() if t.declared is None or t.declared > len(t.stamps)}
    file.write(MAGIC + (b"" if found.has_header else chunk(Tag.FILE_HEADER, info_xml(version="1.0"))))
    position, size = len(MAGIC), len(found.data)
    for start, end in sorted([*found.unsound, *(t.footer for t in stale.values() if t.footer), (size, size)]):
        for piece in range(position, start, _PIECE_BYTES):
            file.write(found.read(piece, min(piece + _PIECE_BYTES, start)))
        position = end
    for number, tally in stale.items():
        first, last = _span(tally)
        footer = info_xml(first_timestamp=first, last_timestamp=last, sample_count=len(tally.stamps))
        file.write(chunk(Tag.STREAM_FOOTER, struct.pack("<I", number) + footer))


def _span(tally: Tally) -> tuple[float, float]:
    return (tally.stamps[0], tally.stamps[-1]) if tally.stamps else (0.0, 0.0)


def _account(tally: Tally) -> dict[str, Any]:
    """``lost`` is None where no footer tells how many samples there were."""
    first, last = _span(tally)
    return {
        "name": tally.description.name,
        "type": tally.description.type,
        "samples": len(tally.stamps),
        "seconds": last - first,
        "lost": None if tally.declared is None else max(0, tally.declared - len(tally.stamps)),
        "holes": [{"at": start - first, "seconds": end - start} for start, end in tally.holes],
    }
