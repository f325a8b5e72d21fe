"""Choosing file names that overwrite nothing, and saving results without risk to what is there."""

import os
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import IO

from lslsuite.core.errors import SuiteError, UserError, reason

DEFAULT_ROOT = Path("recordings")
FOLDER_VARIABLE = "LSLSUITE_FOLDER"
"""Set by the runner for its apps."""


def session_folder(root: Path, subject: str, session: str) -> Path:
    return root / f"sub-{subject}" / f"ses-{session}" / "eeg"


def next_recording(folder: Path, subject: str, session: str, task: str) -> Path:
    """The BIDS-style name with the first free run number, as LabRecorder spells it."""
    return first_free(lambda run: folder / f"sub-{subject}_ses-{session}_task-{task}_run-{run:03d}_eeg.xdf")


def unused(path: Path) -> Path:
    """``report.html``, or else ``report-2.html``, and so on."""
    return first_free(lambda number: path if number == 1 else path.with_stem(f"{path.stem}-{number}"))


def new_folder(path: Path) -> Path:
    """Create a folder, numbered if the name is taken, even by another process at this moment."""
    while True:
        folder = unused(path)
        try:
            folder.mkdir(parents=True)
            return folder
        except OSError as error:
            if not os.path.lexists(folder):
                raise UserError(f"cannot create {folder}: {reason(error)}; give another --out") from error


def first_free(numbered: Callable[[int], Path]) -> Path:
    return next(path for number in count(1) if not os.path.lexists(path := numbered(number)))


@contextmanager
def new_file(path: Path) -> Iterator[IO[bytes]]:
    """Create a file that must not exist yet, and remove it again unless it is written whole."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("xb")
    except OSError as error:
        cause = "it exists, and is never overwritten" if path.exists() else reason(error)
        if path.parent.is_file():
            cause = f"{path.parent} is a file, not a folder"
        raise UserError(f"cannot create {path}: {cause}; give another name") from error
    try:
        with file:
            yield file
    except BaseException as error:
        path.unlink(missing_ok=True)
        if isinstance(error, OSError):
            raise SuiteError(f"cannot write {path}: {reason(error)}") from error
        raise


def check_replaceable(path: Path, signature: bytes, what: str) -> None:
    """Refuse an existing file, unless it is empty or begins like an earlier result of the same kind."""
    try:
        with path.open("rb") as file:
            start = file.read(1024)
    except FileNotFoundError:
        return
    except OSError as error:
        raise UserError(f"cannot write {path}: {reason(error)}; give another --out") from error
    if start and signature not in start:
        raise UserError(f"{path} exists and is not {what}, so it stays as it is; give another --out")


def save_text(path: Path, text: str) -> None:
    """Write the whole file or leave the old one."""
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_text(text, encoding="utf-8", errors="replace", newline="\n")
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise UserError(f"cannot write {path}: {reason(error)}; give another --out") from error
