"""The `lslsuite` command. It imports only the command that is asked for."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Callable, Sequence
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

from lslsuite import __version__
from lslsuite.apps.stopping import Lifeline, Stop
from lslsuite.core.errors import SuiteError, UserError, one_line, suggest

if TYPE_CHECKING:
    from lslsuite.apps.base import App
    from lslsuite.cli.command import Command

COMMANDS = {
    "demo": ("sessions", "run a whole session on the simulated participant"),
    "console": ("console", "run a participant from one window"),
    "run": ("sessions", "run a session file, or a built-in session"),
    "sessions": ("sessions", "list the built-in sessions, or copy one out to edit"),
    "outlet": ("apps", "publish EEG from a device, a file or a simulation"),
    "preprocess": ("apps", "filter and re-reference a stream"),
    "paradigm": ("apps", "show cues and feedback"),
    "script": ("apps", "run your own Python script as an app"),
    "record": ("apps", "record streams to an XDF file"),
    "train": ("models", "fit a model to recordings"),
    "evaluate": ("models", "score a model on other recordings"),
    "decode": ("apps", "classify live EEG"),
    "adapt": ("apps", "let a model learn from cued trials as they come"),
    "gate": ("models", "list the artifacts in a recording"),
    "switch": ("apps", "turn alpha or blinks into clicks"),
    "actuator": ("apps", "turn commands into movement"),
    "stop": ("stop", "emergency stop: halt every actuator"),
    "key": ("key", "make a key that keeps strangers from commanding actuators"),
    "report": ("report", "write an HTML report"),
    "study": ("study", "write a page and a table on a folder of recordings"),
    "inspect": ("inspect", "list the streams of a recording"),
    "repair": ("files", "write a sound copy of a damaged XDF file"),
    "export": ("files", "convert a recording to BIDS, EDF, FIF or CSV"),
    "streams": ("streams", "list the streams that are running"),
    "quality": ("apps", "check the electrodes of a live stream"),
    "view": ("apps", "watch a live stream"),
    "doctor": ("doctor", "check this PC and its network"),
    "ports": ("ports", "list the serial ports"),
    "drl": ("drl", "design a digital driven right leg"),
}


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if words[:1] == ["--json"] and len(words) > 1:
        words[:2] = words[1], "--json"
    if not words or words[0] in ("-h", "--help", "help"):
        print("usage: lslsuite COMMAND [options]\n\nLab Streaming Layer apps for brain-computer interfaces.\n")
        print("\n".join(f"  {name:12}{summary}" for name, (_, summary) in COMMANDS.items()))
        print("\n`lslsuite COMMAND --help` gives a command's options. `lslsuite --version` gives the version.")
        return 0
    if words[0] == "--version":
        print(f"lslsuite {__version__}")
        return 0

    def dispatch(stop: Stop, lifeline: Lifeline) -> None:
        from lslsuite.cli.command import execute

        execute(*find_command(words), stop, lifeline)

    return _guarded(dispatch, live=words[0] in COMMANDS and COMMANDS[words[0]][0] == "apps")


def find_command(words: Sequence[str]) -> "tuple[Command, list[str]]":
    """The command that the first words name, and the rest of them."""
    name, *rest = words
    if name not in COMMANDS:
        raise UserError(f"'{name}' is no command; {suggest(name, COMMANDS)}")
    found: tuple[Command, list[str]] = import_module(f"lslsuite.cli.{COMMANDS[name][0]}").find(name, rest)
    return found


def run_app(app: "type[App]", argv: Sequence[str] | None = None) -> int:
    """Run an app's class as a script, with the usual flags. Returns the exit status."""

    def dispatch(stop: Stop, lifeline: Lifeline) -> None:
        from lslsuite.cli.apps import app_command
        from lslsuite.cli.command import execute

        command = app_command(app.__name__.lower(), app, program=os.path.basename(sys.argv[0]))  # noqa: PTH119
        execute(command, list(sys.argv[1:] if argv is None else argv), stop, lifeline)

    return _guarded(dispatch, live=True)


def _guarded(dispatch: Callable[[Stop, Lifeline], None], live: bool) -> int:
    # Our matrices are small. More threads only spin, and take the cores from the other apps.
    for library in ("OMP", "OPENBLAS", "MKL"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    _collect_garbage_less_often()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    stop = Stop(interrupts=not live)
    try:
        with stop.on_signals():
            dispatch(stop, Lifeline())
    except SuiteError as error:
        print(f"error: {one_line(error)}", file=sys.stderr)
        return error.exit_status
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    return 0


@cache
def _collect_garbage_less_often() -> None:
    """Going through the libraries' objects again and again takes a fifth of a short command, and most of its exit."""
    gc.set_threshold(20_000)
    atexit.register(gc.freeze)
    atexit.register(gc.collect)  # This one runs first, so that a plugin's forgotten files are still closed.
