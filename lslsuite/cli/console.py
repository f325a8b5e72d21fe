"""`console`."""

from pathlib import Path

from lslsuite.apps.desktop import qt_application
from lslsuite.cli.command import Command, Invocation, Result
from lslsuite.core.settings import Settings, argument, option
from lslsuite.files.naming import DEFAULT_ROOT
from lslsuite.runner.session_file import find_session


class ConsoleSettings(Settings):
    """Choose, run and follow sessions in a window."""

    source: str | None = argument(None, "the session to offer first: a file, or a built-in name", metavar="SESSION")
    root: Path = option(DEFAULT_ROOT, "the study's folder, with a folder for each participant", metavar="DIR")
    headless: bool = option(False, "open no window but the console's own")


def find(name: str, words: list[str]) -> tuple[Command, list[str]]:
    return Command("lslsuite console", ConsoleSettings, _console, _show, uses_lsl=True), words


def _console(settings: ConsoleSettings, invocation: Invocation) -> Result:
    if settings.source:
        find_session(settings.source)
    application = qt_application()
    from lslsuite.console.launch import Surroundings
    from lslsuite.console.window import show_console

    invocation.stop.interrupts = False
    surroundings = Surroundings(settings.root, invocation.network, settings.headless)
    return {"sessions": show_console(application, settings.source, surroundings, invocation.stop)}


def _show(result: Result) -> list[str]:
    lines = []
    latest = {(session.get("folder"), session.get("session")): session for session in result["sessions"]}
    for session in latest.values():
        if session.get("report"):
            lines.append(f"Report: {session['report']}")
        if session.get("resume"):
            lines.append(f"To go on where it ended, run: {session['resume']}")
    return lines
