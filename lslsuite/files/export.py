"""`lslsuite export`: the EEG and events of a recording as BIDS, EDF, FIF or CSV."""

import csv
import io
import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, Literal

import numpy as np

from lslsuite.core.errors import UserError, one_line, reason
from lslsuite.core.settings import Label, Name, Settings, argument, file_rate, option
from lslsuite.files.naming import new_file
from lslsuite.files.reading import KINDS, read_recording
from lslsuite.files.recording import Eeg, Event
from lslsuite.files.table_reader import FORMULA_STARTS, MARKER_SEPARATOR
from lslsuite.files.to_mne import to_raw, within

_EDF_LABEL_LENGTH = 16


class ExportSettings(Settings):
    """Write a recording's EEG and events as BIDS, EDF, FIF or CSV."""

    file: Path = argument(..., KINDS, metavar="FILE")
    out: Path = option(..., "the new file, or the root folder of a BIDS data set", metavar="PATH")
    format: Literal["bids", "edf", "fif", "csv"] | None = option(None, "default: by the ending of --out, else bids")
    stream: Name | None = option(None, "the EEG stream, where the file has several", metavar="NAME")
    markers: Name | None = option(None, "the Markers stream (default: all)", metavar="NAME")
    rate: float | None = file_rate()
    subject: Label | None = option(None, "for BIDS (default: from the file's name)")
    session: Label | None = option(None, "for BIDS (default: from the file's name)")
    task: Label | None = option(None, "for BIDS (default: from the file's name)")
    run: int | None = option(None, "for BIDS (default: from the file's name)", ge=0)
    mains: float | None = option(None, "mains frequency, for BIDS", metavar="HZ", gt=0)


def export(settings: ExportSettings, say: Callable[[str], None]) -> dict[str, Any]:
    ending = settings.out.suffix.lower().removeprefix(".")
    kind = settings.format or ending or "bids"
    if kind not in ("bids", "edf", "fif", "csv") or kind not in ("bids", ending):
        raise UserError(
            f"cannot write {kind} to {settings.out}; end --out in .edf, .fif or .csv, or give --format bids"
        )
    recording = read_recording(settings.file, settings.rate)
    eeg, every = recording.eeg(settings.stream), recording.events(settings.markers)
    events = within(eeg, every)
    for problem in recording.damage:
        say(f"warning: {settings.file}: {problem}")
    if events != every:
        say(f"warning: {settings.file}: {len(every) - len(events)} markers lie outside the EEG")
    if kind != "fif":
        events = [event._replace(text=one_line(event.text) or "empty") for event in events]

    out = settings.out
    if kind == "csv":
        with new_file(out) as file:
            _write_csv(file, eeg, events)
    else:
        import mne

        with mne.use_log_level("error"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            raw = to_raw(eeg, events)
            if kind == "bids":
                out = _write_bids(raw, settings)
            else:
                _write_with_mne(raw, out, kind)
    return {
        "file": str(out),
        "format": kind,
        "channels": len(eeg.labels),
        "samples": len(eeg.stamps),
        "events": len(events),
    }


def _write_csv(file: IO[bytes], eeg: Eeg, events: list[Event]) -> None:
    """A row for each sample, with its true time. An event stands at the nearest sample."""
    marks: dict[int, list[str]] = {}
    rows = np.interp([event.time for event in events], np.maximum.accumulate(eeg.stamps), np.arange(len(eeg.stamps)))
    for place, event in zip(rows, events, strict=True):
        marks.setdefault(round(place), []).append(event.text)
    text = io.TextIOWrapper(file, "utf-8", newline="")
    writer = csv.writer(text)
    writer.writerow(["time (s)", *(_as_text(f"{label} (uV)") for label in eeg.labels), "marker"])
    numbers = "%.6f," + "%.7g," * len(eeg.labels)
    for row, (time, values) in enumerate(zip(eeg.stamps - eeg.stamps[0], eeg.data, strict=True)):
        text.write(numbers % (time, *values.tolist()))
        writer.writerow([_as_text(MARKER_SEPARATOR.join(marks[row]))] if row in marks else [])
    text.detach()


def _as_text(cell: str) -> str:
    return f"'{cell}" if cell.startswith(FORMULA_STARTS) else cell


def _write_with_mne(raw: Any, out: Path, kind: str) -> None:
    """MNE writes by name, so the name is claimed first, and given up again on failure."""
    if kind == "edf" and (long := [n for n in raw.ch_names if len(n) > _EDF_LABEL_LENGTH or not n.isascii()]):
        raise UserError(f"EDF takes labels of up to {_EDF_LABEL_LENGTH} ASCII characters, not '{long[0]}'; use FIF")
    if kind == "fif" and out.suffix != ".fif":
        raise UserError(f"MNE takes only a name that ends in .fif, in lower case, not {out.name}; change --out")
    with new_file(out) as file:
        file.close()
        try:
            if kind == "fif":
                raw.save(out, overwrite=True)
            else:
                # EDF has 16 bits. With a range each, one electrode's offset does not cost the others theirs.
                raw.export(out, "edf", physical_range="channelwise", overwrite=True)
        except (ValueError, RuntimeError) as error:
            raise UserError(f"{kind.upper()} cannot hold this recording ({one_line(error)[:200]}); use CSV") from error


def _write_bids(raw: Any, settings: ExportSettings) -> Path:
    """As BrainVision, which keeps every float32 value."""
    from mne_bids import BIDSPath, write_raw_bids

    named = dict(re.findall(r"(?:^|_)(sub|ses|task|run)-([A-Za-z0-9]+)", settings.file.name))
    subject, run = settings.subject or named.get("sub"), named.get("run", "")
    if subject is None:
        raise UserError(f"BIDS needs a subject, and the name {settings.file.name} gives none; add --subject")
    named_run = run if run.isdecimal() else None
    place = BIDSPath(
        subject=subject,
        session=settings.session or named.get("ses"),
        task=settings.task or named.get("task", "Default"),
        run=named_run if settings.run is None else settings.run,
        datatype="eeg",
        root=settings.out,
    )
    raw.info["line_freq"] = settings.mains
    raw.set_montage(None)  # BIDS is for measured positions, not a template's.
    try:
        if any(place.directory.glob(f"{place.basename}_*")):
            raise UserError(
                f"{settings.out} already holds {place.basename}, which is never overwritten; give another --run"
            )
        return Path(write_raw_bids(raw, place, format="BrainVision", allow_preload=True).fpath)
    except OSError as error:
        raise UserError(f"cannot write to {settings.out}: {reason(error)}; give another --out") from error
