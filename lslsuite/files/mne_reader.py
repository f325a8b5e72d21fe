"""Reading EDF, BDF, GDF, FIF and BrainVision with MNE, as an EEG stream and a Markers stream."""

from pathlib import Path
from typing import Any

import numpy as np

from lslsuite.arrays import Array, Floats
from lslsuite.description import EEG, MARKERS, Channel, Description
from lslsuite.files.limits import check_shape
from lslsuite.files.recording import RecordedStream, Recording


def read_with_mne(path: Path, reader: str) -> Recording:
    """Stamps are seconds from the file's first sample. The values stay in the file until they are wanted."""
    import mne

    with mne.utils.catch_logging(verbose="error"):
        raw = getattr(mne.io, f"read_raw_{reader}")(path)
        check_shape(path, len(raw.ch_names), raw.info["sfreq"], raw.n_times)
        events = sorted(_annotations(raw) + _triggers(raw))
    volts = np.array([channel["unit"] == mne.io.constants.FIFF.FIFF_UNIT_V for channel in raw.info["chs"]])
    kinds = raw.get_channel_types()
    scaled = volts & (np.array(kinds) != "stim")
    channels = tuple(
        Channel(label, "microvolts" if in_volts else "", kind.upper())
        for label, in_volts, kind in zip(raw.ch_names, scaled, kinds, strict=True)
    )
    rate = float(raw.info["sfreq"])
    signal = Description(path.stem, EEG, rate, len(channels), "float32", channels=channels)
    streams = [RecordedStream(signal, _Rows(raw, np.where(scaled, 1e6, 1.0)), np.arange(raw.n_times) / rate)]
    if events:
        markers = Description(f"{path.stem}-markers", MARKERS, 0.0, 1, "string")
        texts = np.array([[text] for _, text in events], dtype=object)
        streams.append(RecordedStream(markers, texts, np.array([time for time, _ in events])))
    return Recording(path, streams, [])


class _Rows:
    def __init__(self, raw: Any, scales: Floats) -> None:
        self._raw = raw
        self._scales = scales

    def __getitem__(self, rows: slice) -> Array:
        start, stop, _ = rows.indices(self._raw.n_times)
        if stop <= start:
            return np.empty((0, len(self._scales)), np.float32)
        return np.ascontiguousarray(
            self._raw.get_data(start=start, stop=stop, verbose="error").T * self._scales, np.float32
        )


def _annotations(raw: Any) -> list[tuple[float, str]]:
    return [(float(note["onset"] - raw.first_time), str(note["description"])) for note in raw.annotations]


def _triggers(raw: Any) -> list[tuple[float, str]]:
    """The onsets on the trigger channel."""
    import mne

    names = [name for name, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True) if kind == "stim"]
    if not names:
        return []
    # Neuromag files add up their single lines in one channel. BioSemi keeps its own state above bit 16.
    name = next((name for name in ("STI101", "STI 014") if name in names), names[0])
    found = mne.find_events(raw, name, consecutive=True, shortest_event=1, initial_event=True, mask=0xFFFF)
    return [((sample - raw.first_samp) / raw.info["sfreq"], str(value)) for sample, _, value in found]
