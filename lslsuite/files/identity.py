"""Whose a recording is, and of when."""

import gzip
import json
import re
import zlib
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from lslsuite.contracts.description import STATUS

if TYPE_CHECKING:
    from lslsuite.files.recording import Recording

_RUNNER = "run"
_HEADER_BYTES = 1024
_XDF_DATE = re.compile(rb"XDF:.*?<datetime>([0-9T:-]{19})", re.DOTALL)


class Identity(NamedTuple):
    participant: str | None = None
    session: str | None = None


def name_parts(name: str) -> dict[str, str]:
    """The ``sub``, ``ses``, ``task`` and ``run`` that a BIDS-style file name gives."""
    return dict(re.findall(r"(?:^|_)(sub|ses|task|run)-([A-Za-z0-9]+)", name))


def identify(recording: "Recording") -> Identity:
    """What the runner said as it recorded, or else what the file's name says."""
    for stream in recording.select(STATUS):
        for message in stream.values[:, 0]:
            if (told := _told_by_runner(message)) is not None:
                return told
    named = name_parts(recording.path.name)
    return Identity(named.get("sub"), named.get("ses"))


def started(path: Path) -> datetime | None:
    """The local time at which an XDF file was begun, where its header says. LabRecorder's does too."""
    try:
        with gzip.open(path) if path.suffix.lower() in (".gz", ".xdfz") else path.open("rb") as file:
            match = _XDF_DATE.match(file.read(_HEADER_BYTES))
        return datetime.fromisoformat(match[1].decode()) if match else None
    except (OSError, EOFError, ValueError, zlib.error):
        return None


def distinct(labels: Iterable[str | None]) -> list[str]:
    """The participants, or the sessions, that are known, each once."""
    return sorted({label for label in labels if label})


def _told_by_runner(message: object) -> Identity | None:
    if not isinstance(message, str) or '"subject"' not in message:
        return None
    try:
        beat = json.loads(message)
        # `record` has a subject in its settings too, which is only the default wherever it is given a file name.
        if beat["kind"] != "heartbeat" or beat["app"] != _RUNNER:
            return None
        subject, session = beat["settings"]["subject"], beat["settings"].get("session")
    except (ValueError, LookupError, TypeError, RecursionError):
        return None
    if not _is_label(subject):
        return None
    return Identity(subject, session if _is_label(session) else None)


def _is_label(value: object) -> bool:
    return isinstance(value, str) and value.isprintable() and bool(value)
