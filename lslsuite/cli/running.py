"""`run`: checking a session, marking its stages, and running it in a terminal or for another program."""

from contextlib import closing
from pathlib import Path
from typing import Self

import pydantic

from lslsuite.cli.command import Invocation, Result, say, table
from lslsuite.core.errors import SuiteError, UserError, listing
from lslsuite.core.settings import Label, Name, Settings, argument, option
from lslsuite.files.naming import DEFAULT_ROOT
from lslsuite.presentation.translation import Language
from lslsuite.runner import sitting as sittings
from lslsuite.runner.checks import unknown_streams
from lslsuite.runner.command_line import as_typed
from lslsuite.runner.events import End, Message
from lslsuite.runner.face import Face, PipeFace
from lslsuite.runner.lock import holding
from lslsuite.runner.session import Role
from lslsuite.runner.sitting import Request, Sitting


class DemoSettings(Settings):
    """Calibrate, train, give feedback and report, on the simulated participant."""

    out: Path | None = option(None, "where the files go (default: recordings/sub-*/ses-*/eeg)", metavar="DIR")
    headless: bool = option(False, "open no window")
    language: Language | None = option(None, "of all that the participant reads (default: the file's)")
    screen: int | None = option(None, "the participant's screen, counted from 0 (default: the file's)", ge=0)


class RunSettings(DemoSettings):
    """Run the stages of a session."""

    source: str = argument(..., "a TOML file, or a name from `lslsuite sessions`", metavar="SESSION")
    subject: Label | None = option(None, "use this subject instead of the file's")
    session: Label | None = option(None, "use this session label, or the next free one with `next`", metavar="LABEL")
    root: Path = option(DEFAULT_ROOT, "the study's folder, with a folder for each participant", metavar="DIR")
    device: Name | None = option(
        None,
        "emotiv, a board such as cyton or uno, or another program's stream",
        metavar="NAME",
    )
    port: Name | None = option(None, "the serial port of that device; `lslsuite ports` lists them")
    resume: bool = option(False, "go on with the first unfinished stage of the participant's latest session")
    from_: str | None = option(None, "begin at this stage, by its name or number", metavar="STAGE")
    bad: list[str] = option([], "mark a stage or one of its files, so that nothing is trained on it", metavar="STAGE")
    good: list[str] = option([], "take that mark back", metavar="STAGE")
    fit: bool = option(False, "wait, with the EEG running, until the cap is fitted")
    role: list[Role] = option([], "run only this PC's part of the session; may be repeated", metavar="ROLE")
    rig: Name | None = option(None, "tells apart two sets of PCs that run the same file", metavar="NAME")
    check: bool = option(False, "only check the file, and give its expected length")
    pipe: bool = option(False, "for a program: give events and take orders as lines of JSON")

    @pydantic.model_validator(mode="after")
    def _compatible(self) -> Self:
        if self.resume and self.from_:
            raise ValueError("give --resume or --from, not both")
        if self.port and not self.device:
            raise ValueError("--port belongs to --device; give that too")
        return self

    def request(self) -> Request:
        return Request(
            source=self.source,
            subject=self.subject,
            session=self.session,
            root=self.root,
            out=self.out,
            roles=tuple(self.role),
            rig=self.rig,
            device=f"{self.device},port={self.port}" if self.port else self.device,
            language=self.language,
            screen=self.screen,
            resume=self.resume,
            from_stage=self.from_,
            marks=dict.fromkeys(self.bad, True) | dict.fromkeys(self.good, False),
        )


def run(settings: RunSettings, invocation: Invocation) -> Result:
    if settings.check:
        return _check(settings.request())
    if (settings.bad or settings.good) and not (settings.resume or settings.from_):
        return _mark(settings.request())
    if settings.pipe:
        return _serve(settings, invocation)
    from lslsuite.cli.dashboard import TerminalDashboard

    sitting = _prepare(settings.request())
    with TerminalDashboard() as dashboard:
        return _perform(sitting, settings, invocation, dashboard)


def show(result: Result) -> list[str]:
    if not result:
        return []
    if result.get("valid"):
        return _show_check(result)
    if "marked" in result:
        return list(result["marked"])
    reports = [stage["result"] for stage in result["stages"] if stage["kind"] == "report" and stage["result"]]
    lines = [f"{score['title']}: {score['verdict']}" for report in reports[-1:] for score in report["scores"]]
    lines = ["Summary:", *lines] if lines else []
    lines += ["The EEG was simulated." for report in reports[-1:] if report["simulated"]]
    lines += [f"Recording: {path}" for path in result["recordings"]]
    return lines + [f"{key.title()}: {result[key]}" for key in ("model", "report") if result[key]]


def _prepare(request: Request) -> Sitting:
    sitting = sittings.prepare(request)
    sitting.remarks.extend(sittings.check(sitting, request))
    sitting.remarks.extend(f"warning: {stream.text}" for stream in unknown_streams(sitting.session))
    return sitting


def _check(request: Request) -> Result:
    sitting = _prepare(request)
    session, logbook = sitting.session, sitting.logbook
    if mistakes := [stream.text for stream in unknown_streams(session) if stream.is_mistake]:
        raise UserError(mistakes[0])
    for remark in sitting.remarks:
        say(remark)
    plan = [
        {
            "name": stage.name,
            "kind": stage.kind,
            "seconds": session.expected_seconds(stage),
            "due": index == sitting.first or (index > sitting.first and logbook.is_due(index)),
        }
        for index, stage in enumerate(session.stages)
    ]
    return {
        "valid": True,
        "description": session.header.description,
        "participant": session.header.subject,
        "session": session.header.session,
        "simulated": session.simulated,
        "has_actuators": session.has_actuators,
        "apps": {label: app.settings.model_dump(mode="json") for label, app in session.apps.items() if app.settings},
        "stages": [stage.name for stage in session.stages],
        "plan": plan,
        "seconds": sum(stage["seconds"] or 0 for stage in plan if stage["due"]),
        "warnings": [remark.removeprefix("warning: ") for remark in sitting.remarks],
    }


def _show_check(result: Result) -> list[str]:
    due = [stage for stage in result["plan"] if stage["due"]]
    live = [stage for stage in due if stage["kind"] in ("calibrate", "feedback")]
    rows: list[list[object]] = [[stage["name"], _length(stage["seconds"])] for stage in live]
    who = "the simulated participant" if result["simulated"] else f"participant {result['participant']}"
    lines = [f"The session is valid. Stages: {listing(stage['name'] for stage in due)}."]
    if result["seconds"]:
        qualifier = "about" if all(stage["seconds"] for stage in live) else "at least"
        lines += [f"  {line}" for line in table(rows)]
        lines.append(f"For {who} it takes {qualifier} {_length(result['seconds'])}, without set-up and pauses.")
    return lines


def _length(seconds: float | None) -> str:
    if seconds is None:
        return "open-ended"
    return f"{seconds:.0f} s" if seconds < 100 else f"{seconds / 60:.0f} min"


def _mark(request: Request) -> Result:
    sitting = sittings.prepare(request)
    record = sitting.logbook.record
    with holding(record):
        record.save()
    return {"participant": record.participant, "session": record.session, "marked": sitting.remarks}


def _serve(settings: RunSettings, invocation: Invocation) -> Result:
    """The last event holds the result, so nothing else is printed."""
    with closing(PipeFace()) as face:
        try:
            result = _perform(_prepare(settings.request()), settings, invocation, face)
        except BaseException as error:
            face.show(End(error=str(error) if isinstance(error, SuiteError) else repr(error)))
            raise
        face.show(End(result=dict(result)))
    return {}


def _perform(sitting: Sitting, settings: RunSettings, invocation: Invocation, face: Face) -> Result:
    from lslsuite.runner.launch import run_session

    invocation.stop.interrupts = False
    command, completed = _resume_command(sitting, settings, invocation), False
    try:
        result = run_session(
            sitting, invocation.network, face, invocation.stop, headless=settings.headless, fit=settings.fit
        )
        completed = result["completed"]
    finally:
        if not completed and sitting.logbook.index is not None:
            face.show(Message(text=f"To go on where it ended, run: {command}"))
    return {**result, "resume": None if completed else command}


def _resume_command(sitting: Sitting, settings: RunSettings, invocation: Invocation) -> str:
    session, record = sitting.session, sitting.logbook.record
    source = settings.source if Path(record.session_file).is_absolute() else record.session_file
    values: dict[str, object] = (
        {"--subject": record.participant, "--session": record.session} if session.records else {}
    )
    values |= {"--out": settings.out, "--root": None if settings.root == DEFAULT_ROOT else settings.root}
    values |= {"--device": session.device, "--rig": settings.rig}
    if not session.records:  # Only the PC that records remembers them.
        values |= {"--language": settings.language, "--screen": settings.screen}
    words = ["run", source, "--resume"]
    words += [word for flag, value in values.items() if value is not None for word in (flag, str(value))]
    words += [word for role in settings.role for word in ("--role", role)]
    words += invocation.network.arguments() + (["--headless"] if settings.headless else [])
    return as_typed(words)
