"""Opening a recording of any format that we know."""

import hashlib
import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from lslsuite.contracts.description import EEG
from lslsuite.core.errors import UserError, one_line, reason
from lslsuite.files.bci2000 import read_bci2000
from lslsuite.files.clocks import foreign_clocks, with_true_rate
from lslsuite.files.limits import check_size
from lslsuite.files.mne_reader import read_with_mne
from lslsuite.files.overrules import Overrules
from lslsuite.files.recording import Recording
from lslsuite.files.roles import with_roles, with_true_unit, without_copies
from lslsuite.files.table_reader import read_table
from lslsuite.files.xdf_reader import open_xdf_recording

_MNE_READERS = {
    ".edf": "edf",
    ".bdf": "bdf",
    ".gdf": "gdf",
    ".fif": "fif",
    ".fif.gz": "fif",
    ".vhdr": "brainvision",
    ".set": "eeglab",
}
_HEADERS = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".dat": ".vhdr", ".fdt": ".set"}
"""A recording that is several files may be named by any of them."""
_XDF = (".xdf", ".xdfz", ".xdf.gz")
_BCI2000 = ".dat"
_TABLES = (".csv", ".tsv", ".txt")

KINDS = "an XDF, EDF, BDF, GDF, FIF, BrainVision, EEGLAB, BCI2000, CSV or other text file"


def read_recording(
    path: str | os.PathLike[str], rate: float | None = None, columns: Mapping[str, str] | None = None
) -> Recording:
    """Read a file of any kind that we know, or raise a UserError that says why not.

    ``rate`` is the sample rate of a text file that does not give its own. Other files ignore it.
    ``columns`` overrules what columns are taken for, as in ``{"TRG": "marker"}``.
    """
    with open_recording(Path(path), rate, columns) as recording, _explained(recording.path):
        return replace(recording, streams=[replace(stream, rows=stream.values) for stream in recording.streams])


@contextmanager
def open_recording(
    path: Path, rate: float | None = None, columns: Mapping[str, str] | None = None
) -> Iterator[Recording]:
    """Like ``read_recording``, but values are read only as they are wanted. A text file is read at once."""
    if (header := _HEADERS.get(path.suffix.lower())) and path.with_suffix(header).is_file():
        path = path.with_suffix(header)
    if not path.is_file():
        raise UserError(f"{path} is a folder; name the files in it" if path.is_dir() else f"{path}: no such file")
    check_size(path, path.stat().st_size)
    name, overrules = path.name.lower(), Overrules(columns or {})
    reader = next((reader for ending, reader in _MNE_READERS.items() if name.endswith(ending)), None)
    with ExitStack() as stack:
        with _explained(path):
            if name.endswith(_XDF):
                recording = stack.enter_context(open_xdf_recording(path))
            elif name.endswith(_TABLES):
                recording = read_table(path, rate, overrules)
            elif name.endswith(_BCI2000):
                recording = read_bci2000(path)
            elif reader:
                recording = read_with_mne(path, reader)
                recording.streams[0].rows[-1:]  # A file that is cut short fails here, not in mid-replay.
            else:
                endings = ", ".join((*_XDF, *_MNE_READERS, _BCI2000, *_TABLES))
                raise UserError(f"{path}: unknown kind of file; give one that ends in {endings}")
            recording = _checked(recording, overrules)
        yield recording


def _checked(recording: Recording, overrules: Overrules) -> Recording:
    """Hold what each stream declares against its stamps and values. Trigger channels become further streams."""
    streams, triggers, warnings = [], [], list(recording.warnings)
    for stream in recording.streams:
        stream = with_true_rate(stream, warnings)
        kind = stream.description.kind
        if kind == EEG and len(stream.stamps) and not stream.columns:
            stream, found = with_roles(stream, recording.path, overrules, warnings)
            triggers += without_copies(found, recording.streams, stream.description.rate)
        if kind in (EEG, None) and stream.description.can_serve_as(EEG) and not overrules.gives_units:
            # The size of a signal that is not called EEG is no cause for a warning.
            stream = with_true_unit(stream, warnings if kind == EEG else [])
        streams.append(stream)
    overrules.check_used(recording.path)
    return replace(recording, streams=streams + triggers, warnings=warnings + foreign_clocks(streams))


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except UserError:
        raise
    except OSError as error:
        raise UserError(f"cannot read {error.filename or path}: {reason(error)}") from error
    except Exception as error:
        # MNE answers a damaged file with whatever exception its parser runs into.
        detail = one_line(error)[:200] or type(error).__name__
        raise UserError(f"{path} is damaged or not what its name says ({detail})") from error


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
