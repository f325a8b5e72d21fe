"""The record that the runner keeps of each session: how far it got, what it made, and what happened on the way.

It lies in the folder ``records`` beside the session's files, and names those without a folder, so a study can be moved.
"""

import json
import os
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal

import pydantic

from lslsuite.core.errors import SuiteError, UserError, reason
from lslsuite.core.settings import Label

VERSION = 1
RECORDS = "records"

StageState = Literal["pending", "running", "done", "skipped", "stopped", "failed"]
"""``running`` in the record of a session that no longer runs means a crash or a power cut."""


def _check_file_name(name: str) -> str:
    if name in ("", ".", "..") or set(name) & set("/\\:\0"):
        raise ValueError("a file is named without a folder")
    return name


FileName = Annotated[str, pydantic.AfterValidator(_check_file_name)]


def local_time() -> datetime:
    return datetime.now().astimezone().replace(microsecond=0)


class Score(pydantic.BaseModel):
    """Of a model that was trained, or one of those in a report."""

    title: str
    accuracy: float
    auc: float | None = None
    chance_bound: float
    trials: int
    above_chance: bool
    verdict: str


class Attempt(pydantic.BaseModel):
    """One go at a stage. A stage that is repeated has several, each with its own files."""

    state: StageState = "running"
    started: pydantic.AwareDatetime = pydantic.Field(default_factory=local_time)
    seconds: float = 0.0
    progress: float = 0.0
    """The share of the stage that it got through, to within a quarter where it crashed."""
    recording: FileName | None = None
    model: FileName | None = None
    """The model that it made."""
    report: FileName | None = None
    used_model: str | None = None
    """The path of the model that decoded or was reported on, which may be another day's."""
    verdicts: list[str] = []
    scores: list[Score] = []
    faults: list[str] = []
    bad: bool = False
    """Marked by the operator: nothing is trained on its recording, and its model is nobody's latest."""


class StageRecord(pydantic.BaseModel):
    name: str
    kind: str
    paradigm: str | None = None
    """Such as ``paradigm graz`` or ``script``. It tells a calibration for imagery from one for spelling."""
    state: StageState = "pending"
    """Pending again when an earlier stage is repeated."""
    attempts: list[Attempt] = []

    @property
    def finished(self) -> bool:
        return self.state in ("done", "skipped")


class Note(pydantic.BaseModel):
    time: pydantic.AwareDatetime = pydantic.Field(default_factory=local_time)
    stage: str | None = None
    text: str


class Record(pydantic.BaseModel):
    version: int = VERSION
    participant: Label
    session: Label
    started: pydantic.AwareDatetime = pydantic.Field(default_factory=local_time)
    session_file: str
    """What to give `lslsuite run`: the name of a built-in session, or a full path."""
    device: str | None = None
    language: str | None = None
    screen: int | None = None
    """These three as the command line gave them."""
    simulated: bool = False
    stages: list[StageRecord]
    notes: list[Note] = []
    path: Path = pydantic.Field(Path(), exclude=True)
    """Where the record was read from, or is to be saved."""

    @property
    def folder(self) -> Path:
        """That of the session's files."""
        return self.path.parent.parent

    @property
    def completed(self) -> bool:
        return all(stage.finished for stage in self.stages)

    def attempts(self) -> Iterator[tuple[StageRecord, Attempt]]:
        for stage in self.stages:
            for attempt in stage.attempts:
                yield stage, attempt

    def save(self) -> None:
        """After a power cut the file is either the old one or the new one."""
        draft = self.path.with_suffix(".part")
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("w", encoding="utf-8", newline="\n") as file:
                file.write(self.model_dump_json(indent=1) + "\n")
                file.flush()
                os.fsync(file.fileno())
            draft.replace(self.path)
        except OSError as error:
            raise SuiteError(f"cannot write {self.path}: {reason(error)}") from error


def read_record(path: Path) -> Record:
    try:
        content = json.loads(path.read_bytes())
        if content["version"] != VERSION:
            raise UserError(f"{path} is of version {content['version']}, and this lslsuite reads {VERSION}; upgrade it")
        return Record.model_validate({**content, "path": path})
    except OSError as error:
        raise UserError(f"cannot read {path}: {reason(error)}") from error
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise UserError(f"{path} is damaged, or no record of a session; restore it, or move it away") from error


def records_in(folder: Path, warn: Callable[[str], None] | None = None) -> list[Record]:
    """Those of the sessions whose files are in ``folder``, oldest first. With ``warn``, a damaged one is left out."""
    records = []
    for path in (folder / RECORDS).glob("session*.json"):
        try:
            records.append(read_record(path))
        except UserError as error:
            if warn is None:
                raise
            warn(f"warning: {error}")
    return sorted(records, key=_age)


def find_records(root: Path, warn: Callable[[str], None] | None = None) -> list[Record]:
    """Those of every session in or under ``root``, oldest first."""
    folders = [path.parent for path in root.glob(f"**/{RECORDS}")]
    return sorted((record for folder in folders for record in records_in(folder, warn)), key=_age)


def participants(root: Path, warn: Callable[[str], None] | None = None) -> dict[str, list[Record]]:
    """Each participant's sessions under ``root``, oldest first."""
    found: dict[str, list[Record]] = {}
    for record in find_records(root, warn):
        found.setdefault(record.participant, []).append(record)
    return dict(sorted(found.items()))


def maker_of(file: Path) -> tuple[Record, Attempt] | None:
    """The session and the attempt that made a recording, model or report, if a record beside it says so."""
    for record in reversed(records_in(file.parent, lambda warning: None)):
        for _, attempt in record.attempts():
            if file.name in (attempt.recording, attempt.model, attempt.report):
                return record, attempt
    return None


def _age(record: Record) -> tuple[datetime, int, Path]:
    """Within one second, ``session-2.json`` comes after ``session.json``."""
    return record.started, len(record.path.name), record.path
