"""Reading XDF: values straight from the file as they are wanted, and stamps through pyxdf's clock fit."""

import io
import logging
import struct
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from lslsuite.contracts.description import EEG
from lslsuite.core.arrays import Array, Floats
from lslsuite.dsp.rates import TIME_UNITS
from lslsuite.files.clocks import is_unix_time, time_units
from lslsuite.files.recording import RecordedStream, Recording
from lslsuite.files.xdf_chunks import Contents, Tally, open_xdf
from lslsuite.files.xdf_format import MAGIC, Tag, chunk, info_xml, read_varlen, varlen

_KNOT_SPACING = 256
_JUMP_SECONDS = 0.05


@contextmanager
def open_xdf_recording(path: Path) -> Iterator[Recording]:
    """Every stream on the recorder's clock. Stamps are not smoothed, which would hide gaps."""
    with open_xdf(path) as found:
        streams, warnings, tallies = [], [], list(found.streams.values())
        units = time_units([(tally.description, np.frombuffer(tally.stamps)) for tally in tallies])
        for tally, unit in zip(tallies, units, strict=True):
            stream = tally.description
            stamps = _synchronised(tally, np.frombuffer(tally.stamps) * unit) - stream.number(
                "synchronization/offset_mean"
            )
            streams.append(RecordedStream(stream, _Rows(found, tally, len(stamps)), stamps))
            if unit != 1:
                called = TIME_UNITS.get(unit, "sample numbers")
                warnings.append(f"'{stream.name}' is stamped in {called}, which are turned into seconds")
            if tally.codec.guessed_encoding:
                warnings.append(f"'{stream.name}' has texts that are not UTF-8, which are read as Windows-1252")
        yield Recording(path, streams, found.damage, warnings)


class _Rows:
    def __init__(self, found: Contents, tally: Tally, count: int) -> None:
        self._found = found
        self._tally = tally
        self._count = count

    def __getitem__(self, rows: slice) -> Array:
        tally, (start, stop, _) = self._tally, rows.indices(self._count)
        result = np.empty((max(0, stop - start), tally.description.channel_count), tally.codec.dtype)
        for number in range(max(0, bisect_right(tally.first_rows, start) - 1), bisect_left(tally.first_rows, stop)):
            content = self._found.read(tally.starts[number], tally.ends[number])
            count, position = read_varlen(content, 0)
            first = tally.first_rows[number]
            values = tally.codec.decode(content[position:], count)[0][max(0, start - first) : stop - first]
            result[max(0, first - start) :][: len(values)] = values
        return result


def _synchronised(tally: Tally, stamps: Floats) -> Floats:
    """The stamps plus their clock offsets, as pyxdf finds them across clock resets and outliers.

    Its correction is linear between resets, so it gets only a few stamps, and those on both sides of each jump.
    Of markers it gets all: rounding in between would reorder those that share a stamp.
    It also drops the sample that liblsl can invent as an outlet closes, which it tells by the footer.
    """
    import pyxdf

    if not len(stamps) or not tally.offsets:
        return stamps
    if is_unix_time(stamps[0]) and not is_unix_time(tally.offsets[0][0]):
        return stamps  # The offsets were measured for another clock.
    declared = min(len(stamps), len(stamps) if tally.declared is None else tally.declared)
    jumps = np.flatnonzero(np.abs(np.diff(stamps)) > _JUMP_SECONDS)
    ends = np.array([declared - 1, declared, len(stamps) - 1]).clip(0, len(stamps) - 1)
    spacing = _KNOT_SPACING if tally.description.can_serve_as(EEG) or tally.description.lacks_rate else 1
    knots = np.unique(np.concatenate([np.arange(0, len(stamps), spacing), jumps, jumps + 1, ends]))
    samples = np.zeros(len(knots), [("width", "u1"), ("stamp", "<f8"), ("value", "i1")])
    samples["width"], samples["stamp"] = 8, stamps[knots]
    contents = [
        (Tag.STREAM_HEADER, info_xml(name="stamps", channel_count=1, nominal_srate=0, channel_format="int8")),
        (Tag.SAMPLES, varlen(len(knots)) + samples.tobytes()),
        *((Tag.CLOCK_OFFSET, struct.pack("<dd", *offset)) for offset in tally.offsets),
        (Tag.STREAM_FOOTER, info_xml(sample_count=np.sum(knots < declared))),
    ]
    # It warns of harmless things such as a clock reset.
    logging.getLogger("pyxdf.pyxdf").setLevel(logging.CRITICAL)
    with np.errstate(all="ignore"):
        file = io.BytesIO(MAGIC + b"".join(chunk(tag, bytes(4) + content) for tag, content in contents))
        corrected = pyxdf.load_xdf(file, dejitter_timestamps=False)[0][0]["time_stamps"]
    if not len(corrected) or not np.isfinite(corrected).all():
        return stamps
    knots = knots[: len(corrected)]
    stamps = stamps[: knots[-1] + 1]
    stamps += np.interp(np.arange(len(stamps)), knots, corrected - stamps[knots])
    return stamps
