"""Decoding the content of an XDF Samples chunk."""

import struct

import numpy as np

from lslsuite.contracts.description import Description
from lslsuite.core.arrays import Array, Floats
from lslsuite.files.xdf_format import NUMERIC_FORMATS, read_varlen
from lslsuite.markers.text import decode_text


class SampleCodec:
    """Each sample is a byte of 0 or 8, that many bytes of stamp, and its values."""

    def __init__(self, stream: Description) -> None:
        self.guessed_encoding = False
        """Whether some text was not UTF-8."""
        self._channels = stream.channel_count
        self._period = 1 / stream.rate if stream.rate else 0.0
        self.dtype = np.dtype(NUMERIC_FORMATS.get(stream.format, object))
        self._size = 0 if stream.format == "string" else self._channels * self.dtype.itemsize

    def plausible(self, count: int, length: int) -> bool:
        """Whether so many samples could fill so many bytes: a check that needs none of them read."""
        if self._size:
            return count * (1 + self._size) <= length <= count * (9 + self._size)
        return count * (1 + 2 * self._channels) <= length

    def decode(self, body: bytes, count: int, previous: float = 0.0) -> tuple[Array, Floats]:
        """Values and stamps. A missing stamp follows the one before at the nominal rate. Raises ValueError."""
        stride = 9 + self._size
        if self._size and count and len(body) == count * stride and not body[::stride].strip(b"\x08"):
            values = np.ndarray((count, self._channels), self.dtype, body, 9, (stride, self.dtype.itemsize))
            return values, np.ndarray(count, "<f8", body, 1, (stride,))
        stamps, pieces, position = np.empty(count), [], 0
        for sample in range(count):
            width = body[position] if position < len(body) else None
            if width is None or width not in (0, 8) or position + 1 + width > len(body):
                raise ValueError("not a sample")
            stamps[sample] = previous = (
                struct.unpack_from("<d", body, position + 1)[0] if width else previous + self._period
            )
            position += 1 + width
            for _ in range(1 if self._size else self._channels):
                size, position = (self._size, position) if self._size else read_varlen(body, position)
                pieces.append(body[position : position + size])
                position += size
        if position != len(body):
            raise ValueError("the samples do not fill their chunk")
        if self._size:
            return np.frombuffer(b"".join(pieces), self.dtype).reshape(count, self._channels), stamps
        texts = np.array([decode_text(piece) for piece in pieces], dtype=object)
        self.guessed_encoding |= any(not piece.startswith(t.encode()) for piece, t in zip(pieces, texts, strict=True))
        return texts.reshape(count, self._channels), stamps
