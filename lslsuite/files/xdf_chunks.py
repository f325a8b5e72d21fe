"""Picking the sound chunks out of an XDF file that may be compressed, cut or damaged."""

import math
import mmap
import re
import struct
import sys
import tempfile
import zlib
from array import array
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO
from xml.etree import ElementTree

import numpy as np

from lslsuite.contracts.description import Description, parse_description
from lslsuite.core.errors import UserError
from lslsuite.files.limits import check_size
from lslsuite.files.xdf_format import MAGIC, NUMERIC_FORMATS, Tag, read_varlen
from lslsuite.files.xdf_samples import SampleCodec
from lslsuite.markers.text import decode_text

_GZIP = b"\x1f\x8b"
_MOST_COMPRESSION = 500
_LONGEST_XML = 2**26
_CHUNK_START = re.compile(rb"(?=(?:\x01.|\x04.{4}|\x08.{5}\0{3})[\x02-\x06]\0)[\x01\x04\x08]", re.DOTALL)
_RESIDENT_BYTES = 2**24
_LATEST_STAMP = 1e19
"""Even Unix time in nanoseconds is less."""


@dataclass
class Tally:
    """What the file holds of one stream. The stamps are the source's own."""

    description: Description
    stamps: "array[float]" = field(default_factory=lambda: array("d"))
    offsets: list[tuple[float, float]] = field(default_factory=list)
    starts: "array[int]" = field(default_factory=lambda: array("q"))
    ends: "array[int]" = field(default_factory=lambda: array("q"))
    first_rows: "array[int]" = field(default_factory=lambda: array("q"))
    """For each Samples chunk: where its content starts and ends, and the index of its first sample."""
    declared: int | None = None
    """The footer's sample count."""
    footer: tuple[int, int] | None = None
    """Where that chunk starts and ends."""
    holes: list[tuple[float, float]] = field(default_factory=list)
    """The stamps on both sides of samples that damage took from a regular stream."""
    after_damage: bool = False

    def __post_init__(self) -> None:
        self.codec = SampleCodec(self.description)


@dataclass
class Contents:
    data: mmap.mmap
    packed: bool
    damage: list[str]
    streams: dict[int, Tally] = field(default_factory=dict)
    unsound: list[tuple[int, int]] = field(default_factory=list)
    """The spans of bytes that were passed over."""
    has_header: bool = False
    _touched: int = 0

    def read(self, start: int, end: int) -> bytes:
        """Pages that were read are given back now and then, so that a long file never fills the memory."""
        self._touched += max(end - start, mmap.PAGESIZE)
        if self._touched > _RESIDENT_BYTES and sys.platform != "win32":
            self._touched = 0
            self.data.madvise(mmap.MADV_DONTNEED)
        return self.data[start:end]


@contextmanager
def open_xdf(path: Path) -> Iterator[Contents]:
    """Walk a whole file. After damage it carries on from the next chunk that proves sound."""
    with ExitStack() as stack:
        file: IO[bytes] = stack.enter_context(path.open("rb"))
        damage = []
        if is_packed := file.read(2) == _GZIP:
            packed, file = file, stack.enter_context(tempfile.TemporaryFile())
            damage = _unpack(path, packed, file)
        file.seek(0)
        if file.read(len(MAGIC)) != MAGIC:
            raise UserError(f"{path} is not an XDF file: it does not begin with 'XDF:'")
        file.flush()  # On Windows mmap moves the file's position, and closing would then fail to rewind the buffer.
        found = Contents(stack.enter_context(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)), is_packed, damage)
        _walk(found)
        yield found


def _unpack(path: Path, packed: IO[bytes], plain: IO[bytes]) -> list[str]:
    """As much as can be unpacked. The gzip module would withhold its last buffer from a file that is cut."""
    packed.seek(0)
    unpacker = zlib.decompressobj(31)
    try:
        while piece := (unpacker.unused_data + packed.read(2**14)):
            if unpacker.eof:
                unpacker = zlib.decompressobj(31)
            plain.write(unpacker.decompress(piece))
            check_size(path, plain.tell())
            if plain.tell() > max(2**28, _MOST_COMPRESSION * packed.tell()):
                raise UserError(f"{path} unpacks to over {_MOST_COMPRESSION} times its size, which no recording does")
    except zlib.error:
        return ["the compressed data is damaged, and its rest is lost"]
    return [] if unpacker.eof else ["the compressed data is cut short"]


def _walk(found: Contents) -> None:
    data, position = found.data, len(MAGIC)
    while position < len(data):
        end = _take(found, position)
        if end is None:
            for stream in found.streams.values():
                stream.after_damage = True
            resumed, end = _resume(found, position + 1)
            found.unsound.append((position, len(data) if end is None else resumed))
            if end is None:
                found.damage.append(f"the last {len(data) - position:,} bytes are cut off or damaged")
                return
            found.damage.append(f"bytes {position:,} to {resumed:,} are damaged")
        position = end


def _resume(found: Contents, position: int) -> tuple[int, int | None]:
    """The start and the end of the next sound chunk, which is taken."""
    while match := _CHUNK_START.search(found.data, position):
        start = match.start()
        del match  # It would keep the mapping from closing.
        if end := _take(found, start):
            return start, end
        position = start + 1
    return position, None


def _take(found: Contents, position: int) -> int | None:
    """Note the chunk at ``position`` and return its end, or None where it is not sound."""
    data = found.data
    try:
        length, start = read_varlen(data, position)
        end = start + length
        (tag,) = struct.unpack_from("<H", data, start)
        if length < 2 or end > len(data):
            return None
        if tag == Tag.FILE_HEADER:
            ElementTree.fromstring(data[start + 2 : min(end, start + _LONGEST_XML)])
            found.has_header = True
        elif tag not in (Tag.STREAM_HEADER, Tag.SAMPLES, Tag.CLOCK_OFFSET, Tag.STREAM_FOOTER):
            # Nothing can be checked of an unknown chunk but that a known one, or the end, comes after it.
            if (tag, length) != (Tag.BOUNDARY, 18) and end < len(data) and not _CHUNK_START.match(data, end):
                return None
        else:
            (stream_id,) = struct.unpack_from("<I", data, start + 2)
            _check(found, tag, stream_id, start + 6, end)
            if tag == Tag.STREAM_FOOTER:
                found.streams[stream_id].footer = (position, end)
    except (ValueError, LookupError, struct.error, ElementTree.ParseError):
        return None
    return end


def _check(found: Contents, tag: int, stream_id: int, start: int, end: int) -> None:
    data = found.data
    if tag == Tag.SAMPLES:
        _count_samples(found, found.streams[stream_id], start, end)
    elif tag == Tag.CLOCK_OFFSET:
        time, offset = struct.unpack("<dd", data[start : min(end, start + 17)])
        if not math.isfinite(time + offset):
            raise ValueError("not a clock offset")
        found.streams[stream_id].offsets.append((time, offset))
    elif end - start > _LONGEST_XML or b"<" not in data[start : start + 8]:
        raise ValueError("not XML")
    elif tag == Tag.STREAM_HEADER:
        stream = parse_description(decode_text(data[start:end]))
        if stream_id in found.streams or stream.format not in (*NUMERIC_FORMATS, "string"):
            raise ValueError("not a usable stream header")
        found.streams[stream_id] = Tally(stream)
    else:
        count = ElementTree.fromstring(data[start:end].decode(errors="replace")).findtext("sample_count", "").strip()
        found.streams[stream_id].declared = int(count) if count.isdecimal() else None


def _count_samples(found: Contents, tally: Tally, start: int, end: int) -> None:
    stream, known = tally.description, tally.stamps
    count, position = read_varlen(found.data, start)
    if not tally.codec.plausible(count, end - position):
        raise ValueError("the samples cannot fill their chunk")
    body = found.read(position, end)
    stamps = tally.codec.decode(body, count, known[-1] if known else 0.0)[1]
    if not count:
        return
    if not np.abs(stamps).max() < _LATEST_STAMP:
        raise ValueError("not a stamp")
    if tally.after_damage and not body[0]:
        found.damage.append(f"'{stream.name}' has samples without stamps after the damage; their times may be early")
    if tally.after_damage and known and (stamps[0] - known[-1]) * stream.rate > 1.5:
        tally.holes.append((known[-1] + 1 / stream.rate, float(stamps[0])))
    tally.after_damage = False
    tally.starts.append(start)
    tally.ends.append(end)
    tally.first_rows.append(len(known))
    known.frombytes(stamps.tobytes())
