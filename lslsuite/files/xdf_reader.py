"""Reading XDF with pyxdf, after taking out what would stop it."""

import io
import logging
from pathlib import Path

import numpy as np

from lslsuite.errors import UserError
from lslsuite.files.recording import RecordedStream, Recording
from lslsuite.files.xdf_chunks import sound_chunks
from lslsuite.files.xdf_format import MAGIC


def read_xdf(path: Path) -> Recording:
    """Every stream on the recorder's clock. Stamps are not smoothed, which would hide gaps."""
    import pyxdf

    data = path.read_bytes()
    if not data.startswith(MAGIC):
        raise UserError(f"{path} is not an XDF file: it does not begin with 'XDF:'")
    found = sound_chunks(data)
    # We report damage ourselves, and pyxdf warns of harmless things such as a clock reset.
    logging.getLogger("pyxdf.pyxdf").setLevel(logging.CRITICAL)
    loaded, _ = pyxdf.load_xdf(io.BytesIO(b"".join([MAGIC, *found.chunks])), dejitter_timestamps=False)
    streams = []
    for item in loaded:
        description = found.streams[item["info"]["stream_id"]]
        values = np.asarray(item["time_series"], dtype=object if description.format == "string" else None)
        stamps = item["time_stamps"] - description.number("synchronization/offset_mean")
        streams.append(RecordedStream(description, values.reshape(-1, description.channel_count), stamps))
    return Recording(path, streams, found.damage)
