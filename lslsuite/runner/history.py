"""A participant's sessions so far, among them those that a release without records left behind."""

import json
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from lslsuite.files.naming import session_folder
from lslsuite.study.record import RECORDS, Attempt, Record, StageRecord, records_in

_NUMBERED = re.compile(r"(.*?)([0-9]+)")
_TASK = re.compile(r"_task-([A-Za-z0-9]+)_")


def sessions_of(subject: str, root: Path, out: Path | None, warn: Callable[[str], None]) -> list[Record]:
    """Those under ``root`` and in ``out``, oldest first."""
    folders = {folder.resolve(): folder for folder in [*_folders(subject, root), *([out] if out else [])]}
    records = []
    for folder in folders.values():
        found = records_in(folder, warn)
        records += [record for record in found if record.participant == subject]
        if folder != out and not (folder / RECORDS).exists():
            records += _without_record(folder, subject)
    return sorted(records, key=lambda record: record.started)


def next_label(subject: str, root: Path, records: list[Record], first: str) -> str:
    """One more than the participant's highest session, spelled like it."""
    labels = [path.name.removeprefix("ses-") for path in (root / f"sub-{subject}").glob("ses-*")]
    labels += [record.session for record in records]
    numbered = [match for label in labels if label.isalnum() and (match := _NUMBERED.fullmatch(label))]
    if not numbered:
        return first if _NUMBERED.fullmatch(first) else "S001"
    letters, digits = max(numbered, key=lambda match: int(match[2])).groups()
    return f"{letters}{int(digits) + 1:0{len(digits)}d}"


def _folders(subject: str, root: Path) -> list[Path]:
    """On Windows sub-a1 and sub-A1 are one folder, so it takes a record to say whose a session is."""
    return sorted(root.glob(session_folder(Path(), subject, "*").as_posix()))


def _without_record(folder: Path, subject: str) -> list[Record]:
    """What the names of its files tell. It is never saved, and cannot be resumed."""
    stages: list[StageRecord] = []
    simulated, label = subject == "sim", folder.parent.name.removeprefix("ses-")
    for path in sorted([*folder.glob("*.xdf"), *folder.glob("model*.json")], key=lambda path: path.stat().st_mtime):
        attempt = Attempt(state="done", started=datetime.fromtimestamp(path.stat().st_mtime).astimezone())
        if task := _TASK.search(path.name):
            attempt.recording = path.name
            kind = "calibrate" if task[1] == "calibrate" else "feedback"
            stages.append(StageRecord(name=task[1], kind=kind, state="done", attempts=[attempt]))
            continue
        with suppress(OSError, ValueError, KeyError, TypeError):
            simulated = bool(json.loads(path.read_bytes())["provenance"]["simulated"])
            attempt.model = path.name
            stages.append(StageRecord(name="train", kind="train", state="done", attempts=[attempt]))
    if not (stages and label.isascii() and label.isalnum()):
        return []
    started, path = stages[0].attempts[0].started, folder / RECORDS / "none"
    return [
        Record(
            participant=subject,
            session=label[:40],
            started=started,
            session_file="",
            simulated=simulated,
            stages=stages,
            path=path,
        )
    ]
