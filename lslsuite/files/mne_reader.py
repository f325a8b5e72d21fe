"""Reading EDF, BDF, GDF, FIF, BrainVision and EEGLAB with MNE, as an EEG stream and a Markers stream."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from lslsuite.contracts.description import EEG, Channel, Description
from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import UserError
from lslsuite.electrodes.units import is_other_unit, is_unit
from lslsuite.files.bids import read_events
from lslsuite.files.edf_notes import read_edf_notes, read_edf_units
from lslsuite.files.escapes import SIMULATED, read_about, unescape
from lslsuite.files.headers import Claims, read_claims
from lslsuite.files.limits import check_shape
from lslsuite.files.recording import Recording
from lslsuite.files.stream import Note, RecordedStream, marker_stream
from lslsuite.markers import code

PADDING = "BAD_ACQ_SKIP"
"""MNE's annotation of what only fills the last record of an EDF file."""

_UNKNOWN_CUT_SECONDS = 1.0


@dataclass
class _Timeline:
    stamps: Floats
    notes: list[Note]
    meta: dict[str, str]


def read_with_mne(path: Path, reader: str) -> Recording:
    """Stamps are seconds from the file's first sample. The values stay in the file until they are wanted."""
    import mne

    claims = read_claims(path, reader)
    with mne.utils.catch_logging(verbose="error"), np.errstate(all="ignore"):
        raw = _open(path, reader)
    rate = float(raw.info["sfreq"])
    check_shape(path, len(raw.ch_names), rate, raw.n_times)
    found = _timeline(raw, path, reader, claims)
    channels, scales = _channels(raw, path, reader)
    signal = Description(path.stem, EEG, rate, len(channels), "float32", channels=channels, meta=found.meta)
    streams = [RecordedStream(signal, _Rows(raw, scales, len(found.stamps)), found.stamps)]
    if found.notes:
        streams.append(marker_stream(f"{path.stem}-markers", found.notes))
    damage = []
    if (seconds := raw.n_times / rate) < claims.seconds - 0.5 / rate:
        damage.append(f"it is cut short, and holds {seconds:g} s of the {claims.seconds:g} s that its header promises")
    if claims.missing_markers and not found.notes:
        damage.append(f"its marker file {claims.missing_markers} is missing")
    return Recording(path, streams, damage)


def _open(path: Path, reader: str) -> Any:
    import mne

    if reader in ("edf", "bdf"):
        # We read the annotations ourselves, and in Latin-1 no byte of them can stop MNE.
        return getattr(mne.io, f"read_raw_{reader}")(path, encoding="latin1")
    try:
        return getattr(mne.io, f"read_raw_{reader}")(path)
    except (TypeError, NotImplementedError) as error:
        if reader == "eeglab" and "number of trials" in str(error):
            raise UserError(f"{path} is cut into epochs; give the continuous data set that they came from") from error
        if reader == "eeglab" and "v7.3" in str(error):
            raise UserError(f"{path} is saved as MATLAB 7.3; to read that, run `pip install pymatreader`") from error
        raise


def _timeline(raw: Any, path: Path, reader: str, claims: Claims) -> _Timeline:
    rate = raw.info["sfreq"]
    notes = [
        (float(note["onset"] - raw.first_time), str(note["description"]), float(np.nan_to_num(note["duration"])))
        for note in raw.annotations
    ]
    found = _Timeline(np.arange(raw.n_times) / rate, notes, read_about(claims.comment))
    if reader in ("edf", "bdf"):
        found = _edf_timeline(found.stamps, rate, path, 2 if reader == "edf" else 3)
    elif reader == "fif":
        # FIF holds Latin-1. MNE writes other characters as references, but reads only some of them back.
        found.notes = [(time, unescape(text, least=256), duration) for time, text, duration in notes]
        found.meta = read_about(raw.info["description"] or "")
    elif reader == "eeglab":
        found = _opened_at_cuts(found, rate)
    # A conversion to BIDS leaves only numbers of its own making in the marker file.
    if not found.notes or "pybv" in claims.comment:
        found.notes = read_events(path) or found.notes
    return found


def _edf_timeline(stamps: Floats, rate: float, path: Path, sample_bytes: int) -> _Timeline:
    notes, starts, recording = read_edf_notes(path, sample_bytes)
    if starts is not None:
        # MNE joins the records as if nothing lay between them.
        stamps = (starts[:, np.newaxis] + stamps[: len(stamps) // len(starts)]).ravel()
    meta = read_about(SIMULATED if SIMULATED.replace(" ", "_") in recording else "")
    found = _Timeline(stamps, [], meta)
    for time, text, duration in notes:
        if text == PADDING and time > 0 and time + duration >= stamps[-1]:
            found.stamps = stamps[stamps < time - 0.5 / rate]
        elif time == 0 and text.startswith("lslsuite {"):
            found.meta |= read_about(text)
        else:
            found.notes.append((time, text, duration))
    return found


def _opened_at_cuts(found: _Timeline, rate: float) -> _Timeline:
    """EEGLAB joins what is left of a cut, and marks the place ``boundary``. Opened again, no trial can span it."""
    cuts = [(t, d or _UNKNOWN_CUT_SECONDS) for t, text, d in found.notes if text == "boundary" and t > 0]
    places, shifts = [time for time, _ in cuts], np.cumsum([0, *(max(seconds, 2 / rate) for _, seconds in cuts)])
    notes = [
        (time + shifts[np.searchsorted(places, time)], code(text) if text.endswith(".0") else text, duration)
        for time, text, duration in found.notes
    ]
    return _Timeline(found.stamps + shifts[np.searchsorted(places, found.stamps, "right")], notes, found.meta)


def _channels(raw: Any, path: Path, reader: str) -> tuple[tuple[Channel, ...], Floats]:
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
        if reader != "gdf" and len(written := read_edf_units(path)) == len(kinds):
            stated = [known if is_unit(known) else unit for known, unit in zip(stated, written, strict=True)]
        kinds = ["" if kind == "eeg" else kind for kind in kinds]  # These formats declare no type.
    stated = [unit if is_unit(unit) or is_other_unit(unit) else "" for unit in stated]
    units = ["microvolts" if known else unit for known, unit in zip(volts, stated, strict=True)]
    scales = np.where(volts, 1e6, 1.0)
    if reader == "eeglab":  # MNE takes every channel of it for microvolts, even a trigger line.
        scales[:] = 1e6
    return tuple(map(Channel, raw.ch_names, units, map(str.upper, kinds))), scales


class _Rows:
    def __init__(self, raw: Any, scales: Floats, count: int) -> None:
        self._raw = raw
        self._scales = scales
        self._count = count

    def __getitem__(self, rows: slice) -> Array:
        start, stop, _ = rows.indices(self._count)
        if stop <= start:
            return np.empty((0, len(self._scales)), np.float32)
        with np.errstate(all="ignore"):  # An absurd value becomes infinite, which counts as missing.
            values = self._raw.get_data(start=start, stop=stop, verbose="error")
            return np.ascontiguousarray(values.T * self._scales, np.float32)
