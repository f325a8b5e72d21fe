"""The bytes of XDF 1.0 (github.com/sccn/xdf): little-endian chunks of length, tag and content."""

import html
import mmap
import struct
from enum import IntEnum

MAGIC = b"XDF:"
BOUNDARY = bytes.fromhex("43A546DCCBF5410FB30ED5467383CBE4")

NUMERIC_FORMATS = {"int8": "<i1", "int16": "<i2", "int32": "<i4", "int64": "<i8", "float32": "<f4", "double64": "<f8"}


class Tag(IntEnum):
    FILE_HEADER = 1
    STREAM_HEADER = 2
    SAMPLES = 3
    CLOCK_OFFSET = 4
    BOUNDARY = 5
    STREAM_FOOTER = 6


def varlen(number: int) -> bytes:
    """One byte that gives a width of 1, 4 or 8, then the number in that width."""
    width = next(size for size in (1, 4, 8) if number < 256**size)
    return bytes([width]) + number.to_bytes(width, "little")


def read_varlen(data: bytes | mmap.mmap, position: int) -> tuple[int, int]:
    """The number at ``position`` and the position after it. Raises ValueError where there is none."""
    width = data[position] if position < len(data) else 0
    end = position + 1 + width
    if width not in (1, 4, 8) or end > len(data):
        raise ValueError("no length field")
    return int.from_bytes(data[position + 1 : end], "little"), end


def chunk_head(tag: Tag, content_length: int) -> bytes:
    return varlen(content_length + 2) + struct.pack("<H", tag)


def chunk(tag: Tag, content: bytes) -> bytes:
    return chunk_head(tag, len(content)) + content


def info_xml(**leaves: object) -> bytes:
    body = "".join(f"<{key}>{html.escape(str(value))}</{key}>" for key, value in leaves.items())
    return f'<?xml version="1.0"?><info>{body}</info>'.encode()
