"""Exporting a whole study into one BIDS data set."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from lslsuite.core.errors import UserError
from lslsuite.core.settings import validate
from lslsuite.files.export import ExportSettings, export
from lslsuite.files.identity import name_parts
from lslsuite.study.options import StudySettings
from lslsuite.study.sessions import Session

_Place = tuple[str, str, str, int]
"""Participant, session, task and run."""


def export_study(
    sessions: list[Session], root: Path, settings: StudySettings, say: Callable[[str], None]
) -> dict[str, Any]:
    """What the data set already holds stays as it is, so a growing study can be exported again and again."""
    held = {_place(name_parts(path.name)) for path in root.glob("sub-*/**/*_eeg.vhdr")}
    exported, kept, failed = 0, 0, []
    for session in sessions:
        for path, (task, run) in _tasks_and_runs(session).items():
            if (session.participant, session.label, task, run) in held:
                kept += 1
                continue
            values = {"file": path, "out": root, "format": "bids", "stream": session.recordings[path].stream}
            values |= {"subject": session.participant, "session": session.label or None, "task": task}
            # The name's own spelling of the run, such as 001, is kept where it can be.
            values["run"] = None if name_parts(path.name).get("run", "").lstrip("0") == str(run) else run
            values |= settings.model_dump(include={"mains", "markers", "rate"})
            try:
                export(validate(ExportSettings, values, str), say)
                exported += 1
            except UserError as error:
                failed.append(str(path))
                say(f"warning: {path} is not exported: {error}")
    return {"folder": str(root), "exported": exported, "already_there": kept, "failed": failed}


def _place(parts: dict[str, str]) -> _Place:
    run = parts.get("run", "")
    return parts.get("sub", ""), parts.get("ses", ""), parts.get("task", "Default"), int(run) if run.isdecimal() else 1


def _tasks_and_runs(session: Session) -> dict[Path, tuple[str, int]]:
    """From the names. Where two recordings would get the same, the later one takes the next free run."""
    chosen: dict[Path, tuple[str, int]] = {}
    for path in session.recordings:
        *_, task, run = _place(name_parts(path.name))
        while (task, run) in chosen.values():
            run += 1
        chosen[path] = task, run
    return chosen
