"""`lslsuite script`: a user's own Python script as an app, unchanged."""

import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from lslsuite.apps.base import App
from lslsuite.apps.context import Context
from lslsuite.contracts.description import Selector
from lslsuite.core.errors import SuiteError, UserError, listing, one_line, reason, suggest
from lslsuite.core.settings import Name, argument, option
from lslsuite.runner import script_host
from lslsuite.streams.heartbeats import Heartbeats

LATE_SECONDS = 20.0
"""A stream that has not appeared by then is named. PsychoPy alone takes several seconds to load."""


class Script(App):
    """Run your own PsychoPy, Builder or pylsl script until it exits."""

    restartable = False  # It would give its trials again.

    file: Path = argument(..., "the script; it runs in its own folder", metavar="FILE", means="input")
    streams: list[Name] = option([], "a stream that it publishes; may be repeated", metavar="NAME")
    python: Path | None = option(None, "the Python that runs it (default: lslsuite's own)", metavar="PROGRAM")
    arguments: list[str] = option([], "a word for its command line; may be repeated", metavar="WORD")
    name: Name = option("script", "its Status stream is NAME-status")

    def interpreter(self) -> str:
        if self.python is None:
            return sys.executable
        if (found := shutil.which(str(self.python.absolute()))) is None:
            raise UserError(f"{self.python} is no program; give the full path of the Python that runs {self.file.name}")
        return found

    def run(self, context: Context) -> dict[str, Any]:
        if not self.file.is_file():
            raise UserError(f"{self.file} does not exist; give the path of a Python script")
        command = [self.interpreter(), script_host.__file__, str(self.file.absolute()), *self.arguments]
        with closing(Heartbeats(context.directory)) as heartbeats:
            context.ready()
            while not context.begun:
                if not context.wait(0.02):
                    return {}
            with closing(_Process(command, self.file.absolute().parent, self.streams)) as process:
                seen = self._attend(process, context, heartbeats)
        if context.stopping:
            return {}
        if process.exit_status:
            raise SuiteError(f"{self.file.name} ended with exit status {process.exit_status}: {process.last_words}")
        if missing := [name for name in self.streams if name not in seen]:
            cure = suggest(missing[0], seen) if seen else "check the name in `streams`"
            raise UserError(f"{self.file.name} ended without having published {listing(missing)}; {cure}")
        return {"completed": True}

    def _attend(self, process: "_Process", context: Context, heartbeats: Heartbeats) -> set[str]:
        """Tell the script of each stream that all who want it have connected. Gives the names of the new streams."""
        began, seen = time.monotonic(), set[str]()
        before = {stream.uid for stream in context.directory.latest.streams} if context.directory.latest else set()
        held = list(self.streams)
        while process.exit_status is None and context.wait(0.05):
            if (scan := context.directory.latest) is None:
                continue
            seen |= {stream.name for stream in scan.streams if stream.uid not in before or stream.name in held}
            wishes = [wish for heard in heartbeats.latest().values() if not heard.gone for wish in heard.beat.inputs]
            for stream in Selector(tuple(held)).choose(scan.streams) if held and heartbeats.complete else ():
                if stream.name in held and not any(wish.awaits(stream) for wish in wishes):
                    process.release(stream.name)
                    held.remove(stream.name)
            late = [name for name in held if name not in seen and time.monotonic() - began > LATE_SECONDS]
            context.status.fault("late", f"{self.file.name} has not published {listing(late)} yet" if late else None)
        return seen


class _Process:
    """The script, inside ``script_host``. Its output goes to our standard error."""

    def __init__(self, command: list[str], folder: Path, streams: list[str]) -> None:
        self._last_line: deque[str] = deque(["it said nothing"], maxlen=1)
        variables = {script_host.STREAMS_VARIABLE: "\n".join(streams), "PYTHONUNBUFFERED": "1"}
        try:
            self._popen = subprocess.Popen(
                command,
                cwd=folder,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                bufsize=0,
                env={**os.environ, **variables},
                process_group=None if sys.platform == "win32" else 0,
            )
        except OSError as error:
            raise UserError(f"cannot start {command[0]}: {reason(error)}; give a Python program") from error
        self._copier = threading.Thread(target=self._copy_output, name="script output", daemon=True)
        self._copier.start()

    @property
    def exit_status(self) -> int | None:
        return self._popen.poll()

    @property
    def last_words(self) -> str:
        return one_line(self._last_line[0])[:300]

    def release(self, stream: str) -> None:
        with suppress(OSError):
            assert self._popen.stdin
            self._popen.stdin.write(f"{stream}\n".encode())

    def close(self) -> None:
        """Ask it to stop, force it if it does not, and end whatever it has started."""
        assert self._popen.stdin
        with suppress(OSError):
            self._popen.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            self._popen.wait(script_host.GRACE_SECONDS + 1)
        if sys.platform != "win32":
            with suppress(OSError):
                os.killpg(self._popen.pid, signal.SIGKILL)
        self._popen.kill()
        self._popen.wait()
        self._copier.join(1.0)

    def _copy_output(self) -> None:
        assert self._popen.stdout
        with self._popen.stdout as output:
            for line in output:
                text = line.decode(errors="replace").rstrip()
                print(f"| {text}", file=sys.stderr, flush=True)
                if text and not script_host.is_log_line(text):
                    self._last_line.append(text)
