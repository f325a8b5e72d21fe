"""Moving samples to and from liblsl.

Numbers go through buffers that are made once, because pylsl allocates and converts on every call. pylsl also discards
the samples that a pull of a chunk had already taken when the source closes during it.
"""

import ctypes
from collections.abc import Callable
from ctypes import c_double, c_int32, c_ulong, c_void_p
from typing import Any, Protocol

import numpy as np
from pylsl.util import LostError

from lslsuite.contracts.description import Description
from lslsuite.core.arrays import Array, Floats
from lslsuite.streams import liblsl

_MOST_SAMPLES = 4096
_MOST_VALUES = 2**18


class Puller(Protocol):
    capacity: int
    """The most samples that one pull gives."""

    def pull(self, timeout: float, least: int, most: int) -> tuple[Array, Floats, bool]:
        """Wait up to ``timeout`` for ``least`` samples, then take the rest. Also whether the source is lost."""


def make_puller(inlet: Any, stream: Description) -> Puller:
    form = liblsl.format_named(stream.format)
    arguments = c_void_p, c_void_p, c_ulong, c_ulong, c_double, c_void_p
    pull = liblsl.method(inlet, f"lsl_pull_chunk_{form.suffix}", c_ulong, *arguments)
    if pull is None or form.name == "string":
        return _SamplePuller(inlet, stream.channel_count, form.dtype)
    return _ChunkPuller(inlet, pull, stream.channel_count, form.dtype)


def make_pusher(outlet: Any, channels: int) -> Callable[[Array, Floats], None]:
    """For a float32 stream: a function that takes values of shape (samples, channels), and a stamp for each."""
    push = liblsl.method(outlet, "lsl_push_chunk_ftnp", c_int32, c_void_p, c_ulong, c_void_p, c_int32)
    if push is None:
        return lambda values, stamps: outlet.push_chunk(np.array(values, np.float32, order="C"), stamps.tolist())
    return _ChunkPusher(outlet, push, channels, np.float32).push


class _Buffers:
    def __init__(self, stream: Any, function: Callable[..., int], channels: int, dtype: type) -> None:
        self._stream = stream  # The function is bound to it.
        self._function = function
        self._channels = channels
        self.capacity = max(1, min(_MOST_SAMPLES, _MOST_VALUES // channels))
        self._values: Array = np.empty((self.capacity, channels), dtype)
        self._stamps = np.zeros(self.capacity)
        self._values_at, self._stamps_at = self._values.ctypes.data, self._stamps.ctypes.data


class _ChunkPuller(_Buffers):
    def __init__(self, stream: Any, function: Callable[..., int], channels: int, dtype: type) -> None:
        super().__init__(stream, function, channels, dtype)
        self._failed = c_int32()
        self._count = 0

    def pull(self, timeout: float, least: int, most: int) -> tuple[Array, Floats, bool]:
        self._stamps[: self._count] = 0
        most = min(most, self.capacity)
        least = min(least, most)
        count = self._fill(0, least, timeout)
        may_be_more = count == least and least < most
        if may_be_more and not self._failed.value:
            count += self._fill(count, most - count, 0.0)
        self._count = count
        return self._values[:count].copy(), self._stamps[:count].copy(), self._failed.value != 0

    def _fill(self, row: int, rows: int, timeout: float) -> int:
        values = self._values_at + row * self._values.strides[0]
        stamps = self._stamps_at + row * self._stamps.strides[0]
        taken = self._function(values, stamps, rows * self._channels, rows, timeout, ctypes.addressof(self._failed))
        # After an error liblsl reports nothing taken, but no stamp that it delivers is zero.
        return int(np.count_nonzero(self._stamps[row:])) if self._failed.value else taken // self._channels


class _SamplePuller:
    """Through pylsl, one sample at a time, and waiting only for the first. Strings come as bytes."""

    capacity = 256

    def __init__(self, inlet: Any, channels: int, dtype: type) -> None:
        self._inlet, self._channels, self._dtype = inlet, channels, dtype

    def pull(self, timeout: float, least: int, most: int) -> tuple[Array, Floats, bool]:
        rows: list[Array] = []
        stamps, lost = [], False
        try:
            while len(rows) < min(most, self.capacity):
                row, stamp = self._inlet.pull_sample(0.0 if rows else timeout)
                if stamp is None:
                    break
                rows.append(row)
                stamps.append(stamp)
        except LostError:
            lost = True
        return np.array(rows, dtype=self._dtype).reshape(-1, self._channels), np.array(stamps), lost


class _ChunkPusher(_Buffers):
    def push(self, values: Array, stamps: Floats) -> None:
        for start in range(0, len(stamps), self.capacity):
            count = min(self.capacity, len(stamps) - start)
            self._values[:count], self._stamps[:count] = values[start : start + count], stamps[start : start + count]
            if self._function(self._values_at, count * self._channels, self._stamps_at, 1) < 0:
                raise RuntimeError("liblsl refused a chunk")
