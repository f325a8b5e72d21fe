"""Moving samples to and from liblsl through buffers that are made once.

pylsl allocates and converts on every call, which is much of a decision's delay. It also discards the samples that a
pull had already taken when the source closes during it.
"""

import ctypes
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pylsl.lib import cf_int64, fmt2npdtype, fmt2pull_chunk, fmt2push_chunk_n, lib
from pylsl.util import LostError

from lslsuite.arrays import Array, Floats

_MOST_SAMPLES = 4096
_MOST_VALUES = 2**18


class _Buffers:
    def __init__(self, stream: Any) -> None:
        self._stream = stream
        self._channels = stream.channel_count
        self.capacity = max(1, min(_MOST_SAMPLES, _MOST_VALUES // self._channels))
        self._values = np.empty((self.capacity, self._channels), fmt2npdtype[stream.channel_format])
        self._stamps = np.zeros(self.capacity)
        self._addresses = self._values.ctypes.data, self._stamps.ctypes.data


def _typed(function: Any, result: Any, *arguments: Any) -> Any:
    """A copy of a liblsl function that takes plain numbers. pylsl's own stays as it is."""
    return ctypes.CFUNCTYPE(result, ctypes.c_void_p, *arguments)(ctypes.cast(function, ctypes.c_void_p).value or 0)


class Puller(_Buffers):
    def __init__(self, inlet: Any) -> None:
        super().__init__(inlet)
        pointer, size = ctypes.c_void_p, ctypes.c_ulong
        # pylsl withholds int64 on Windows, although liblsl has it.
        function = lib.lsl_pull_chunk_l if inlet.channel_format == cf_int64 else fmt2pull_chunk[inlet.channel_format]
        self._pull = _typed(function, size, pointer, pointer, size, size, ctypes.c_double, pointer)
        self._failed = ctypes.c_int32()
        self._failed_at = ctypes.addressof(self._failed)
        self._count = 0
        self._row_bytes = self._values.strides[0]

    def pull(self, timeout: float, least: int, most: int) -> tuple[Array, Floats, bool]:
        """Wait up to ``timeout`` for ``least`` samples, then take the rest. Also whether the source is lost."""
        self._stamps[: self._count] = 0
        most = min(most, self.capacity)
        count = self._fill(0, least := min(least, most), timeout)
        if count == least < most and not self._failed.value:
            count += self._fill(count, most - count, 0.0)
        self._count = count
        return self._values[:count].copy(), self._stamps[:count].copy(), self._failed.value != 0

    def _fill(self, row: int, rows: int, timeout: float) -> int:
        values, stamps = self._addresses[0] + row * self._row_bytes, self._addresses[1] + row * 8
        taken: int = self._pull(self._stream.obj, values, stamps, rows * self._channels, rows, timeout, self._failed_at)
        # After an error liblsl reports nothing taken, but no stamp that it delivers is zero.
        return int(np.count_nonzero(self._stamps[row:])) if self._failed.value else taken // self._channels


class TextPuller:
    """The same for strings, which come as bytes. They are rare enough to go through pylsl, one at a time."""

    capacity = 256

    def __init__(self, inlet: Any) -> None:
        self._inlet = inlet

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
        return np.array(rows, dtype=object).reshape(-1, self._inlet.channel_count), np.array(stamps), lost


class Pusher(_Buffers):
    def __init__(self, outlet: Any) -> None:
        super().__init__(outlet)
        pointer, number = ctypes.c_void_p, ctypes.c_int32
        self._push = _typed(fmt2push_chunk_n[outlet.channel_format], number, pointer, ctypes.c_ulong, pointer, number)

    def push(self, values: Array, stamps: Floats) -> None:
        for start in range(0, len(stamps), self.capacity):
            count = min(self.capacity, len(stamps) - start)
            self._values[:count], self._stamps[:count] = values[start : start + count], stamps[start : start + count]
            self._send(count)

    def push_one(self, values: ArrayLike, stamp: float) -> None:
        self._values[0], self._stamps[0] = values, stamp
        self._send(1)

    def _send(self, count: int) -> None:
        if self._push(self._stream.obj, self._addresses[0], count * self._channels, self._addresses[1], 1) < 0:
            raise RuntimeError("liblsl refused a chunk")
