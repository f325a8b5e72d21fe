"""A subscription to one run of one source."""

import ctypes
import math
import sys
from typing import Any, NamedTuple

import numpy as np
import pylsl
from pylsl.util import LostError, TimeoutError as LslTimeoutError

from lslsuite.contracts.description import Description, parse_description
from lslsuite.core.arrays import Array, Floats
from lslsuite.streams import liblsl
from lslsuite.streams.clock import now
from lslsuite.streams.offsets import BestOffset, OffsetEstimate
from lslsuite.streams.transfer import make_puller

CONNECT_SECONDS = 5.0
_QUEUED_SAMPLES = 400_000
STALL_SECONDS = 1.0
FIRST_SAMPLE_SECONDS = 5.0
"""A source may be silent for this long at first, while it waits for its other listeners."""


class LostSource(Exception):
    """The source closed, died or cannot be reached."""


class Chunk(NamedTuple):
    values: Array
    """Shape (samples, channels), in the stream's own format; strings come as bytes."""
    stamps: Floats


def describe(handle: Any) -> Description:
    """A stream's full description, without subscribing to its data."""
    return _fetch_description(pylsl.StreamInlet(handle, recover=False))


def probe(handle: Any) -> OffsetEstimate | None:
    """Measure the link to a source without subscribing. None where its TCP or UDP port cannot be reached."""
    inlet = pylsl.StreamInlet(handle, recover=False)
    try:
        _fetch_description(inlet)
    except LostSource:
        return None
    return _measure(inlet, CONNECT_SECONDS)


def _measure(inlet: Any, timeout: float) -> OffsetEstimate | None:
    # pylsl has no wrapper for the call that also gives the round trip.
    pointer, double = ctypes.c_void_p, ctypes.c_double
    measure = liblsl.method(inlet, "lsl_time_correction_ex", double, pointer, pointer, double, pointer)
    if measure is None:
        try:
            return OffsetEstimate(inlet.time_correction(timeout), math.nan)
        except (LostError, LslTimeoutError):
            return None
    remote_time, round_trip, failed = double(), double(), ctypes.c_int()
    offset = measure(ctypes.byref(remote_time), ctypes.byref(round_trip), timeout, ctypes.byref(failed))
    return None if failed.value else OffsetEstimate(offset, round_trip.value)


def _fetch_description(inlet: Any) -> Description:
    try:
        return parse_description(inlet.info(CONNECT_SECONDS).as_xml())
    except (LostError, LslTimeoutError, ValueError) as error:
        raise LostSource(str(error)) from error


class Connection:
    """Delivers samples with the source's own stamps.

    liblsl's recovery is off: it hides a death, and would carry on with any source of the same id, whatever its
    rate and channel order. Without it, samples that are still queued when the source closes are out of reach,
    so a reader that must lose nothing stays blocked in ``pull``.
    """

    def __init__(self, handle: Any, clock_first: bool = False) -> None:
        """``clock_first`` subscribes only once the clock offset is known, so that no sample ages waiting for it."""
        # The queue is allocated whole, so a fast stream gets less than liblsl's six minutes.
        seconds = int(np.clip(_QUEUED_SAMPLES / max(handle.nominal_srate(), 1), 30, 360))
        self._inlet = pylsl.StreamInlet(handle, seconds, recover=False, as_numpy=True)
        self.description = _fetch_description(self._inlet)
        self._offsets = BestOffset()
        if clock_first:
            self.clock_offset(CONNECT_SECONDS)
        try:
            self._inlet.open_stream(CONNECT_SECONDS)
        except (LostError, LslTimeoutError) as error:
            raise LostSource(str(error)) from error
        self._puller = make_puller(self._inlet, self.description)
        self._last_arrival = now() + FIRST_SAMPLE_SECONDS
        self._last_count = 1

    def pull(self, timeout: float, most: int = sys.maxsize, least: int = 1) -> Chunk:
        """What has arrived, up to ``most`` samples, after waiting up to ``timeout`` seconds for ``least`` of them."""
        source = self._puller
        values, stamps, lost = source.pull(timeout, least, most)
        parts = [(values, stamps)]
        while len(parts[-1][1]) == source.capacity and (most := most - source.capacity) and not lost:
            values, stamps, lost = source.pull(0.0, 1, most)
            parts.append((values, stamps))
        if len(parts) > 1:
            values, stamps = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
        if len(stamps):  # If it is lost too, the next pull says so.
            arrival = now()
            same_burst = 0 <= arrival - self._last_arrival < 0.001
            self._last_count = len(stamps) + (self._last_count if same_burst else 0)
            self._last_arrival = arrival
        elif lost:
            raise LostSource(str(self.description))
        return Chunk(values, stamps)

    def clock_offset(self, timeout: float) -> float | None:
        """What to add to the source's stamps to reach our clock. The first estimate takes about 0.6 s."""
        estimate = _measure(self._inlet, timeout)
        return None if estimate is None else self._offsets.process(estimate, now())

    @property
    def stalled(self) -> bool:
        """Whether a regular stream has been silent for longer than its own chunks explain."""
        rate = self.description.rate
        return rate > 0 and now() - self._last_arrival > max(STALL_SECONDS, min(2 * self._last_count, 512) / rate)
