"""`run`, `demo` and `sessions`."""

from pathlib import Path

from lslsuite.apps.desktop import window_obstacle
from lslsuite.cli.command import Command, Invocation, Result, say, table
from lslsuite.core.errors import UserError, suggest
from lslsuite.core.settings import Label, Name, Settings, argument, option
from lslsuite.files.naming import DEFAULT_ROOT, new_file, session_folder
from lslsuite.runner.session import Role, Session
from lslsuite.runner.session_file import built_in_sessions, describe_built_in, find_session, load_session


class DemoSettings(Settings):
    """Calibrate, train, give feedback and report, on the simulated participant."""

    out: Path | None = option(None, "where the files go (default: recordings/sub-*/ses-*/eeg)", metavar="DIR")
    headless: bool = option(False, "open no window")


class RunSettings(DemoSettings):
    """Run the stages of a session."""

    source: str = argument(..., "a TOML file, or a name from `lslsuite sessions`", metavar="SESSION")
    subject: Label | None = option(None, "use this subject instead of the file's")
    session: Label | None = option(None, "use this session label instead of the file's", metavar="LABEL")
    role: list[Role] = option([], "run only this PC's part of the session; may be repeated", metavar="ROLE")
    rig: Name | None = option(None, "tells apart two sets of PCs that run the same file", metavar="NAME")
    check: bool = option(False, "only check the file")


class SessionsSettings(Settings):
    """List the built-in sessions, or copy one out to edit."""

    name: str | None = argument(None, "the session to copy", metavar="NAME")
    out: Path | None = option(None, "the new file (default: NAME.toml)", metavar="FILE")


def find(name: str, words: list[str]) -> tuple[Command, list[str]]:
    commands = {
        "demo": Command("lslsuite demo", DemoSettings, _demo, _show_run, uses_lsl=True),
        "run": Command("lslsuite run", RunSettings, _run, _show_run, uses_lsl=True),
        "sessions": Command("lslsuite sessions", SessionsSettings, _sessions, _show_sessions),
    }
    return commands[name], words


def _demo(settings: DemoSettings, invocation: Invocation) -> Result:
    if not settings.headless and (obstacle := window_obstacle("psychopy", "PsychoPy")):
        say(f"Running without a window: {obstacle}.")
        settings = settings.model_copy(update={"headless": True})
    return _perform(load_session(built_in_sessions()["demo"]), settings, invocation)


def _run(settings: RunSettings, invocation: Invocation) -> Result:
    session = load_session(find_session(settings.source), settings.role)
    session = session.overridden(subject=settings.subject, session=settings.session, rig=settings.rig)
    if settings.check:
        return {
            "valid": True,
            "apps": {
                label: app.settings.model_dump(mode="json") for label, app in session.apps.items() if app.settings
            },
            "stages": [stage.name for stage in session.stages],
        }
    return _perform(session, settings, invocation)


def _perform(session: Session, settings: DemoSettings, invocation: Invocation) -> Result:
    from lslsuite.cli.dashboard import TerminalDashboard
    from lslsuite.runner.launch import run_session

    folder = settings.out or session_folder(DEFAULT_ROOT, session.header.subject, session.header.session)
    invocation.stop.interrupts = False
    with TerminalDashboard() as dashboard:
        return run_session(session, folder, invocation.network, settings.headless, dashboard, invocation.stop)


def _show_run(result: Result) -> list[str]:
    if result.get("valid"):
        return [f"The session is valid. Stages: {', '.join(result['stages'])}."]
    reports = [stage["result"] for stage in result["stages"] if stage["kind"] == "report" and stage["result"]]
    lines = [f"{score['title']}: {score['verdict']}" for report in reports[-1:] for score in report["scores"]]
    lines += ["The EEG was simulated." for report in reports[-1:] if report["simulated"]]
    lines += [f"Recording: {path}" for path in result["recordings"]]
    return lines + [f"{key.title()}: {result[key]}" for key in ("model", "report") if result[key]]


def _sessions(settings: SessionsSettings, invocation: Invocation) -> Result:
    known = built_in_sessions()
    if settings.name is None:
        return {"sessions": [{"name": n, "description": describe_built_in(p)} for n, p in known.items()]}
    if settings.name not in known:
        raise UserError(f"no built-in session is called '{settings.name}'; {suggest(settings.name, known)}")
    out = settings.out or Path(f"{settings.name}.toml")
    with new_file(out) as file:
        file.write(known[settings.name].read_bytes())
    return {"file": str(out)}


def _show_sessions(result: Result) -> list[str]:
    if "file" in result:
        return [f"Edit {result['file']}, then give it to `lslsuite run`."]
    rows = table([[session["name"], session["description"]] for session in result["sessions"]])
    return [*rows, "", "`lslsuite run NAME` runs one. `lslsuite sessions NAME` copies it out to edit."]
