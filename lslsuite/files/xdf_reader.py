"""Reading XDF with pyxdf, after taking out what would stop it."""

import io
import logging
import struct
from pathlib import Path

import numpy as np

from lslsuite.files.recording import RecordedStream, Recording
from lslsuite.files.xdf_chunks import Contents, open_xdf
from lslsuite.files.xdf_format import MAGIC, Tag, chunk, info_xml


def read_xdf(path: Path) -> Recording:
    """Every stream on the recorder's clock. Stamps are not smoothed, which would hide gaps."""
    import pyxdf

    with open_xdf(path) as found:
        sound = _for_pyxdf(found)
    # We report damage ourselves, and pyxdf warns of harmless things such as a clock reset.
    logging.getLogger("pyxdf.pyxdf").setLevel(logging.CRITICAL)
    with sound, np.errstate(all="ignore"):
        loaded, _ = pyxdf.load_xdf(sound, dejitter_timestamps=False)
    streams = []
    for item in loaded:
        description = found.streams[item["info"]["stream_id"]].description
        values = np.asarray(item["time_series"], dtype=object if description.format == "string" else None)
        values = values.reshape(-1, description.channel_count)
        stamps = item["time_stamps"] - description.number("synchronization/offset_mean")
        if not (timed := np.isfinite(stamps)).all():
            found.damage.append(f"{np.sum(~timed)} samples of '{description.name}' have no valid stamp")
            values, stamps = values[timed], stamps[timed]
        streams.append(RecordedStream(description, values, stamps))
    return Recording(path, streams, found.damage)


def _for_pyxdf(found: Contents) -> io.BytesIO:
    """Headers and footers hold only what decoding the samples needs, so that odd meta-data cannot stop it."""
    sound = io.BytesIO()
    sound.write(MAGIC)
    for stream_id, tally in found.streams.items():
        stream = tally.description
        header = info_xml(
            name="stream", channel_count=stream.channel_count, nominal_srate=stream.rate, channel_format=stream.format
        )
        sound.write(chunk(Tag.STREAM_HEADER, struct.pack("<I", stream_id) + header))
        if tally.declared is not None:  # By it pyxdf drops the sample that liblsl can invent as an outlet closes.
            sound.write(chunk(Tag.STREAM_FOOTER, struct.pack("<I", stream_id) + info_xml(sample_count=tally.declared)))
    for place in found.places:
        if place.tag in (Tag.SAMPLES, Tag.CLOCK_OFFSET):
            sound.write(found.data[place.start : place.end])
    sound.seek(0)
    return sound
