"""`run`, `demo` and `sessions`."""

from pathlib import Path

from lslsuite.apps.desktop import window_obstacle
from lslsuite.cli.command import Command, Invocation, Result, say, table
from lslsuite.cli.running import DemoSettings, RunSettings, run, show
from lslsuite.core.errors import UserError, suggest
from lslsuite.core.settings import Settings, argument, option
from lslsuite.files.naming import new_file
from lslsuite.runner.session_file import built_in_sessions, describe_built_in


class SessionsSettings(Settings):
    """List the built-in sessions, or copy one out to edit."""

    name: str | None = argument(None, "the session to copy", metavar="NAME")
    out: Path | None = option(None, "the new file (default: NAME.toml)", metavar="FILE")


def find(name: str, words: list[str]) -> tuple[Command, list[str]]:
    commands = {
        "demo": Command("lslsuite demo", DemoSettings, _demo, show, uses_lsl=True),
        "run": Command("lslsuite run", RunSettings, run, show, uses_lsl=True),
        "sessions": Command("lslsuite sessions", SessionsSettings, _sessions, _show_sessions),
    }
    return commands[name], words


def _demo(settings: DemoSettings, invocation: Invocation) -> Result:
    if not settings.headless and (obstacle := window_obstacle("psychopy", "PsychoPy")):
        say(f"Running without a window: {obstacle}.")
        settings = settings.model_copy(update={"headless": True})
    return run(RunSettings(source=str(built_in_sessions()["demo"]), **dict(settings)), invocation)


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
