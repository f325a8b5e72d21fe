"""Writing EEG and its markers as CSV, EDF and FIF, so that every text and duration can be read back."""

import csv
import io
import re
from itertools import groupby
from pathlib import Path
from typing import IO, Any

import numpy as np

from lslsuite.core.arrays import round_up
from lslsuite.core.errors import UserError
from lslsuite.files.eeg import Eeg
from lslsuite.files.escapes import SIMULATED, about, escape, quoted, reference
from lslsuite.files.mne_reader import PADDING
from lslsuite.files.stream import Note
from lslsuite.files.table import is_missing
from lslsuite.files.table_layouts import ABOUT, DURATION
from lslsuite.files.table_markers import SEPARATOR

_EDF_LABEL_LENGTH = 16
_EDF_FIELD_LENGTH = 80
_EDF_NUDGE_SECONDS = 1e-9
_WHOLE_NUMBER = re.compile(r"0|-?[1-9]\d{0,14}", re.ASCII)


def write_csv(file: IO[bytes], eeg: Eeg, notes: list[Note]) -> None:
    """A row for each sample, with its true time. A marker stands at the nearest sample."""
    marks: dict[int, list[Note]] = {}
    rows = np.interp([note[0] for note in notes], np.maximum.accumulate(eeg.stamps), np.arange(len(eeg.stamps)))
    for place, note in zip(rows, notes, strict=True):
        marks.setdefault(round(place), []).append(note)
    has_durations, lines = any(note[2] for note in notes), about(eeg.meta)
    further = [name for name, wanted in ((f"{DURATION} (s)", has_durations), (ABOUT, lines)) if wanted]
    text = io.TextIOWrapper(file, "utf-8", newline="")
    writer = csv.writer(text)
    writer.writerow(["time (s)", *(quoted(f"{label} (uV)") for label in eeg.labels), "marker", *further])
    numbers, cell = "%.6f," + "%.7g," * len(eeg.labels), ""
    for row, (time, values) in enumerate(zip(eeg.stamps - eeg.stamps[0], eeg.data, strict=True)):
        text.write(numbers % (time, *values.tolist()))
        here = marks.get(row, [])
        cells = [cell := _marker_cell([note[1] for note in here], cell)]
        if has_durations:
            cells.append(SEPARATOR.join(f"{note[2]:.7g}" for note in here))
        if lines:
            cells.append("" if row else SEPARATOR.join(escape(line, "|") for line in lines))
        writer.writerow(cells if cells != [""] else [])
    text.detach()


def _marker_cell(texts: list[str], above: str) -> str:
    """A reference keeps a cell from being read as another number, as missing, or as the one above still held."""
    cell = SEPARATOR.join(escape(text, "|") for text in texts)
    if not texts:
        return cell
    is_like_a_number = re.fullmatch(r"[-+−]?[\d.,][\d.,' eE+-]*", cell) and not _WHOLE_NUMBER.fullmatch(cell)
    cell = reference(cell[0]) + cell[1:] if is_like_a_number or is_missing(cell) else quoted(cell)
    return cell + escape("") if cell == above else cell


def write_fif(out: Path, raw: Any, notes: list[Note]) -> None:
    """FIF holds Latin-1. MNE reads a reference to any other character back if it has six digits."""
    import mne

    onsets, durations, texts = raw.annotations.onset, raw.annotations.duration, [text for _, text, _ in notes]
    if any(re.search(r"[^\0-\xff]|&#", text) for text in texts):
        texts = [re.sub(r"[^\0-\xff]|&", lambda found: f"&#{ord(found[0]):06};", text) for text in texts]
    raw.set_annotations(mne.Annotations(onsets, durations, [text or escape("") for text in texts]))
    raw.save(out, overwrite=True)


def write_edf(out: Path, raw: Any, notes: list[Note], meta: dict[str, str]) -> None:
    """EDF has 16 bits. With a range each, one electrode's offset does not cost the others theirs."""
    import edfio

    if long := [label for label in raw.ch_names if len(label) > _EDF_LABEL_LENGTH or not label.isascii()]:
        raise UserError(f"EDF takes labels of up to {_EDF_LABEL_LENGTH} ASCII characters, not '{long[0]}'; use FIF")
    # A record holds a whole number of samples, and its length has eight characters.
    per_record = max(1, round(raw.info["sfreq"]))
    seconds = float(f"{per_record / raw.info['sfreq']:.7g}"[:8])
    rate, padding = per_record / seconds, round_up(raw.n_times, per_record) - raw.n_times
    steps = escape(meta.get("preprocessing/steps", "")).removeprefix(escape("")).encode("ascii", "replace").decode()
    signals = [
        edfio.EdfSignal(
            np.pad(values, (0, padding), "edge"),
            rate,
            label=label,
            physical_dimension="uV",
            physical_range=(values.min(), max(values.max(), values.min() + 1)),
            prefiltering=steps[:_EDF_FIELD_LENGTH],
        )
        for label, values in zip(raw.ch_names, raw.get_data() * 1e6, strict=True)
    ]
    notes = [(time, escape(text), duration) for time, text, duration in notes]
    if steps:  # The header has too little room for all of it.
        notes.insert(0, (0.0, escape(about(meta)[-1]), 0.0))
    if padding:
        notes.append((raw.n_times / rate, PADDING, padding / rate))
    # edfio would put the markers of one moment in alphabetical order.
    annotations = [
        edfio.EdfAnnotation(round(onset + _EDF_NUDGE_SECONDS * place, 9), round(duration, 6) or None, text)
        for onset, together in groupby(notes, key=lambda note: round(note[0], 6))
        for place, (_, text, duration) in enumerate(together)
    ]
    is_simulated = SIMULATED in about(meta)
    edfio.Edf(
        signals,
        recording=edfio.Recording(equipment_code=SIMULATED.replace(" ", "_") if is_simulated else "X"),
        data_record_duration=seconds,
        annotations=annotations,
    ).write(out)
