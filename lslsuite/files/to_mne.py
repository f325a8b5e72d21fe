"""A recording as an MNE Raw, which has no time stamps and so needs its gaps filled."""

import logging
import os
from typing import Any

import numpy as np

from lslsuite.core.arrays import Array
from lslsuite.dsp.gaps import find_gaps
from lslsuite.electrodes import montage
from lslsuite.files.escapes import about
from lslsuite.files.reading import read_recording
from lslsuite.files.recording import Annotation, Eeg
from lslsuite.files.stream import Note

LONGEST_FILL_SECONDS = 600.0
_COLON = "{COLON}"
"""MNE's own word for a colon, which it refuses in an annotation."""


def read_raw(path: str | os.PathLike[str], stream: str | None = None, rate: float | None = None) -> Any:
    """The electrodes of a recording as an ``mne.io.Raw``, in volts, with its markers as annotations.

    Gaps and missing values repeat the last good value and are annotated ``BAD_gap``.
    """
    recording = read_recording(path, rate)
    for problem in recording.problems:
        logging.getLogger("lslsuite").warning("%s: %s", path, problem)
    return to_raw(recording.eeg(stream), recording.annotations())


def to_raw(eeg: Eeg, events: list[Annotation]) -> Any:
    """Each event goes to the sample that was taken at its time, so a true rate unlike the nominal does no harm."""
    import mne

    places = _places(eeg)
    data = np.full((places[-1] + 1, len(eeg.labels)), np.nan)
    data[places] = eeg.data
    good = np.isfinite(data)
    dead = ~good.any(axis=0)
    edges = np.flatnonzero(np.diff(np.concatenate([[True], good[:, ~dead].all(axis=1), [True]]))).reshape(-1, 2)
    latest = np.maximum.accumulate(np.where(good, np.arange(len(data))[:, np.newaxis], good.argmax(axis=0)))
    data = np.where(dead, 0.0, np.take_along_axis(data, latest, axis=0))

    inside = within(eeg, events)
    onsets = np.interp([event.time for event in inside], np.maximum.accumulate(eeg.stamps), places)
    with mne.use_log_level("error"):
        raw = mne.io.RawArray(data.T * 1e-6, mne.create_info(list(eeg.labels), eeg.rate, "eeg"))
        raw.info["bads"] = [raw.ch_names[column] for column in np.flatnonzero(dead)]
        raw.info["description"] = "\n".join(about(eeg.meta)) or None
        if all(label in montage.positions() for label in raw.ch_names):
            raw.set_montage(montage.template())
        raw.set_annotations(
            mne.Annotations(
                np.concatenate([onsets, edges[:, 0]]) / eeg.rate,
                np.concatenate([[event.duration for event in inside], np.diff(edges).ravel() / eeg.rate]),
                [event.text.replace(_COLON, ":") for event in inside] + ["BAD_gap"] * len(edges),
            )
        )
    return raw


def notes_of(raw: Any) -> list[Note]:
    return [(float(note["onset"]), str(note["description"]), float(note["duration"])) for note in raw.annotations]


def within(eeg: Eeg, events: list[Annotation]) -> list[Annotation]:
    """The events that fall during the EEG."""
    start, end = eeg.stamps.min() - 1 / eeg.rate, eeg.stamps.max() + 1 / eeg.rate
    return [event for event in events if start <= event.time <= end]


def _places(eeg: Eeg) -> Array:
    """Each sample's index once the gaps are filled. One longer than ten minutes is shortened to that."""
    steps = np.ones(len(eeg.stamps), dtype=int)
    after_gap = np.flatnonzero(find_gaps(eeg.stamps, eeg.rate))
    seconds = np.minimum(eeg.stamps[after_gap] - eeg.stamps[after_gap - 1], LONGEST_FILL_SECONDS)
    steps[after_gap] = np.maximum(np.round(seconds * eeg.rate), 2)
    return np.asarray(np.cumsum(steps) - 1)
