"""`lslsuite export`: the EEG and events of a recording as BIDS, EDF, FIF or CSV."""

import re
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

from lslsuite.core.errors import UserError, one_line, reason
from lslsuite.core.settings import Label, Name, Pairs, Settings, argument, file_rate, option, split_pairs
from lslsuite.files.bids import write_bids
from lslsuite.files.naming import new_file
from lslsuite.files.overrules import file_columns
from lslsuite.files.reading import KINDS, read_recording
from lslsuite.files.recording import Eeg
from lslsuite.files.to_mne import notes_of, to_raw, within
from lslsuite.files.writers import write_csv, write_edf, write_fif


class ExportSettings(Settings):
    """Write a recording's EEG and events as BIDS, EDF, FIF or CSV."""

    file: Path = argument(..., KINDS, metavar="FILE")
    out: Path = option(..., "the new file, or the root folder of a BIDS data set", metavar="PATH")
    format: Literal["bids", "edf", "fif", "csv"] | None = option(None, "default: by the ending of --out, else bids")
    stream: Name | None = option(None, "the EEG stream, where the file has several", metavar="NAME")
    markers: Name | None = option(None, "the Markers stream (default: all)", metavar="NAME")
    rate: float | None = file_rate()
    columns: Pairs | None = file_columns()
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
    recording = read_recording(settings.file, settings.rate, split_pairs(settings.columns or ""))
    eeg, every = recording.eeg(settings.stream), recording.annotations(settings.markers)
    events = within(eeg, every)
    for problem in recording.problems:
        say(f"warning: {settings.file}: {problem}")
    if events != every:
        say(f"warning: {settings.file}: {len(every) - len(events)} markers lie outside the EEG")

    out = settings.out
    if kind == "csv":
        with new_file(out) as file:
            write_csv(file, eeg, [(event.time, event.text, event.duration) for event in events])
    else:
        import mne

        with mne.use_log_level("error"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            raw = to_raw(eeg, events)
            if kind == "bids":
                out = _write_bids(raw, eeg, settings)
            else:
                _write_file(raw, eeg, out, kind)
    return {
        "file": str(out),
        "format": kind,
        "channels": len(eeg.labels),
        "samples": len(eeg.stamps),
        "events": len(events),
    }


def _write_file(raw: Any, eeg: Eeg, out: Path, kind: str) -> None:
    if kind == "fif" and out.suffix != ".fif":
        raise UserError(f"MNE takes only a name that ends in .fif, in lower case, not {out.name}; change --out")
    with new_file(out) as file:
        file.close()  # The libraries write by name, so the name is claimed first, and given up again on failure.
        try:
            if kind == "edf":
                write_edf(out, raw, notes_of(raw), eeg.meta)
            else:
                write_fif(out, raw, notes_of(raw))
        except (ValueError, RuntimeError) as error:
            raise UserError(f"{kind.upper()} cannot hold this recording ({one_line(error)[:200]}); use CSV") from error


def _write_bids(raw: Any, eeg: Eeg, settings: ExportSettings) -> Path:
    from mne_bids import BIDSPath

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
    try:
        if any(place.directory.glob(f"{place.basename}_*")):
            raise UserError(
                f"{settings.out} already holds {place.basename}, which is never overwritten; give another --run"
            )
        return write_bids(raw, notes_of(raw), eeg.meta, place)
    except OSError as error:
        raise UserError(f"cannot write to {settings.out}: {reason(error)}; give another --out") from error
