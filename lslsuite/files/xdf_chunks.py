"""Picking the sound chunks out of an XDF file that may be cut or damaged."""

import struct
from dataclasses import dataclass, field

import numpy as np

from lslsuite.description import Description, parse_description
from lslsuite.files.xdf_format import BOUNDARY, MAGIC, NUMERIC_FORMATS, Tag, chunk, info_xml, read_varlen


@dataclass
class SoundChunks:
    """What a reader needs of a file: headers, samples and clock offsets."""

    chunks: list[bytes | memoryview] = field(default_factory=list)
    streams: dict[int, Description] = field(default_factory=dict)
    damage: list[str] = field(default_factory=list)


def sound_chunks(data: bytes) -> SoundChunks:
    """Walk a whole file. After damage, carry on from the next boundary chunk."""
    found = SoundChunks()
    view = memoryview(data)
    position = len(MAGIC)
    while position < len(data):
        try:
            position = _take(view, position, found)
        except (ValueError, struct.error):
            boundary = data.find(BOUNDARY, position)
            if boundary < 0:
                found.damage.append(f"the last {len(data) - position:,} bytes are cut off or damaged")
                break
            found.damage.append(f"bytes {position:,} to {boundary:,} are damaged")
            position = boundary + len(BOUNDARY)
    return found


def _take(data: memoryview, position: int, found: SoundChunks) -> int:
    length, start = read_varlen(data, position)
    end = start + length
    if length < 2 or end > len(data):
        raise ValueError("the chunk does not fit in the file")
    (tag,) = struct.unpack_from("<H", data, start)
    if tag not in (Tag.STREAM_HEADER, Tag.SAMPLES, Tag.CLOCK_OFFSET, Tag.STREAM_FOOTER):
        return end
    (stream_id,) = struct.unpack_from("<I", data[:end], start + 2)
    content = data[start + 6 : end]
    if tag == Tag.STREAM_HEADER:
        stream = parse_description(str(content, "utf-8", "replace"))
        if stream_id in found.streams or stream.format not in (*NUMERIC_FORMATS, "string"):
            raise ValueError("not a usable stream header")
        found.streams[stream_id] = stream
        found.chunks.append(chunk(Tag.STREAM_HEADER, struct.pack("<I", stream_id) + _bare_header(stream)))
    elif stream_id not in found.streams:
        raise ValueError("the stream has no header")
    elif tag == Tag.SAMPLES:
        _check_samples(content, found.streams[stream_id])
        found.chunks.append(data[position:end])
    elif (tag == Tag.CLOCK_OFFSET and np.isfinite(struct.unpack("<dd", content)).all()) or (
        tag == Tag.STREAM_FOOTER and bytes(content).rstrip().endswith(b"</info>")
    ):
        found.chunks.append(data[position:end])
    return end


def _bare_header(stream: Description) -> bytes:
    """Only what decoding the samples needs, so that odd meta-data cannot stop it."""
    leaves = {"channel_count": stream.channel_count, "nominal_srate": stream.rate, "channel_format": stream.format}
    return info_xml(name="stream", **leaves)


def _check_samples(content: memoryview, stream: Description) -> None:
    count, position = read_varlen(content, 0)
    if stream.format == "string":
        for _ in range(count):
            position += 9 if any(content[position : position + 1]) else 1
            for _ in range(stream.channel_count):
                size, position = read_varlen(content, position)
                position += size
    else:
        size = 1 + stream.channel_count * np.dtype(NUMERIC_FORMATS[stream.format]).itemsize
        for _ in range(count):
            if position >= len(content):
                raise ValueError("fewer samples than declared")
            position += size + (8 if content[position] else 0)
    if position != len(content):
        raise ValueError("the samples do not fill their chunk")
