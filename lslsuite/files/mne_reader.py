"""Reading EDF, BDF, GDF, FIF and BrainVision with MNE, as an EEG stream and a Markers stream."""

from pathlib import Path
from typing import Any

import numpy as np

from lslsuite.description import EEG, MARKERS, Channel, Description
from lslsuite.files.limits import check_shape
from lslsuite.files.recording import RecordedStream, Recording


def read_with_mne(path: Path, reader: str) -> Recording:
    """Stamps are seconds from the file's first sample."""
    import mne

    with mne.utils.catch_logging(verbose="error"):
        raw = getattr(mne.io, f"read_raw_{reader}")(path)
        check_shape(path, len(raw.ch_names), raw.info["sfreq"], raw.n_times)
        raw.load_data()
        events = sorted(_annotations(raw) + _triggers(raw))
    volts = np.array([channel["unit"] == mne.io.constants.FIFF.FIFF_UNIT_V for channel in raw.info["chs"]])
    kinds = raw.get_channel_types()
    scaled = volts & (np.array(kinds) != "stim")
    channels = tuple(
        Channel(label, "microvolts" if in_volts else "", kind.upper())
        for label, in_volts, kind in zip(raw.ch_names, scaled, kinds, strict=True)
    )
    values = (raw.get_data().T * np.where(scaled, 1e6, 1.0)).astype(np.float32)
    rate = float(raw.info["sfreq"])
    signal = Description(path.stem, EEG, rate, len(channels), "float32", channels=channels)
    streams = [RecordedStream(signal, values, np.arange(len(values)) / rate)]
    if events:
        markers = Description(f"{path.stem}-markers", MARKERS, 0.0, 1, "string")
        texts = np.array([[text] for _, text in events], dtype=object)
        streams.append(RecordedStream(markers, texts, np.array([time for time, _ in events])))
    return Recording(path, streams, [])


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
