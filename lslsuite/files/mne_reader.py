"""Reading EDF, BDF, GDF, FIF and BrainVision with MNE, as an EEG stream and a Markers stream."""

from pathlib import Path
from typing import Any

import numpy as np

from lslsuite.contracts.description import EEG, MARKERS, Channel, Description
from lslsuite.core.arrays import Array, Floats
from lslsuite.electrodes.channels import is_unit
from lslsuite.files.headers import read_claims
from lslsuite.files.limits import check_shape
from lslsuite.files.recording import RecordedStream, Recording


def read_with_mne(path: Path, reader: str) -> Recording:
    """Stamps are seconds from the file's first sample. The values stay in the file until they are wanted."""
    import mne

    claims = read_claims(path, reader)
    with mne.utils.catch_logging(verbose="error"), np.errstate(all="ignore"):
        raw, encoding = _open(path, reader)
        rate = float(raw.info["sfreq"])
        check_shape(path, len(raw.ch_names), rate, raw.n_times)
        stamps, notes = np.arange(raw.n_times) / rate, _annotations(raw.annotations, raw.first_time)
        if (starts := claims.record_starts) is not None:
            # MNE joins the records as if nothing lay between them, and drops the annotations that then come too late.
            stamps = (starts[:, np.newaxis] - starts[0] + stamps[: raw.n_times // len(starts)]).ravel()
            notes = _annotations(mne.read_annotations(path, encoding=encoding), 0.0)
        events = sorted(notes + [(float(stamps[sample]), text) for sample, text in _triggers(raw)])
    channels, scales = _channels(raw, reader)
    signal = Description(path.stem, EEG, rate, len(channels), "float32", channels=channels)
    streams = [RecordedStream(signal, _Rows(raw, scales), stamps)]
    if events:
        markers = Description(f"{path.stem}-markers", MARKERS, 0.0, 1, "string")
        texts = np.array([[text] for _, text in events], dtype=object)
        streams.append(RecordedStream(markers, texts, np.array([time for time, _ in events])))
    damage = []
    if (seconds := raw.n_times / rate) < claims.seconds - 0.5 / rate:
        damage.append(f"it is cut short, and holds {seconds:g} s of the {claims.seconds:g} s that its header promises")
    if claims.missing_markers and not events:
        damage.append(f"its marker file {claims.missing_markers} is missing")
    return Recording(path, streams, damage)


def _open(path: Path, reader: str) -> tuple[Any, str]:
    """The Raw, and the encoding of its annotations. The standard says UTF-8, but older programs write Latin-1."""
    import mne

    read = getattr(mne.io, f"read_raw_{reader}")
    try:
        return read(path), "utf8"
    except Exception as error:
        if reader not in ("edf", "bdf") or not isinstance(error.__cause__, UnicodeDecodeError):
            raise
    return read(path, encoding="latin1"), "latin1"


def _channels(raw: Any, reader: str) -> tuple[tuple[Channel, ...], Floats]:
    """The channels, and the factors from MNE's values to their units."""
    import mne

    kinds = raw.get_channel_types()
    volts = np.array([channel["unit"] == mne.io.constants.FIFF.FIFF_UNIT_V for channel in raw.info["chs"]])
    volts &= np.array(kinds) != "stim"
    stated = [""] * len(kinds)
    if reader in ("edf", "bdf", "gdf"):
        # MNE converts only the spellings uV, µV and mV, and calls any other unit, or none, volts.
        volts &= raw._raw_extras[0]["units"][: len(kinds)] != 1
        stated = [(raw._orig_units or {}).get(label, "") for label in raw.ch_names]
    units = ["microvolts" if known else unit * is_unit(unit) for known, unit in zip(volts, stated, strict=True)]
    return tuple(map(Channel, raw.ch_names, units, map(str.upper, kinds))), np.where(volts, 1e6, 1.0)


class _Rows:
    def __init__(self, raw: Any, scales: Floats) -> None:
        self._raw = raw
        self._scales = scales

    def __getitem__(self, rows: slice) -> Array:
        start, stop, _ = rows.indices(self._raw.n_times)
        if stop <= start:
            return np.empty((0, len(self._scales)), np.float32)
        with np.errstate(all="ignore"):  # An absurd value becomes infinite, which counts as missing.
            values = self._raw.get_data(start=start, stop=stop, verbose="error")
            return np.ascontiguousarray(values.T * self._scales, np.float32)


def _annotations(notes: Any, first_time: float) -> list[tuple[float, str]]:
    return [(float(note["onset"] - first_time), str(note["description"])) for note in notes]


def _triggers(raw: Any) -> list[tuple[int, str]]:
    """The onsets on the trigger channel, by the index of their sample."""
    import mne

    names = [name for name, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True) if kind == "stim"]
    if not names:
        return []
    # Neuromag files add up their single lines in one channel. BioSemi keeps its own state above bit 16.
    name = next((name for name in ("STI101", "STI 014") if name in names), names[0])
    found = mne.find_events(raw, name, consecutive=True, shortest_event=1, initial_event=True, mask=0xFFFF)
    return [(sample - raw.first_samp, str(value)) for sample, _, value in found]
