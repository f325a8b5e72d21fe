"""One supervised process."""

import json
import os
import subprocess
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

from lslsuite.apps.stopping import GRACE_SECONDS, LIFELINE_VARIABLE
from lslsuite.core.errors import SuiteError, UserError, one_line
from lslsuite.files.naming import FOLDER_VARIABLE, unused


class Child:
    """Writes to files, not to our pipes, so that it can still finish its work once the runner is dead."""

    def __init__(self, rig: str, label: str, command: str, arguments: list[str], logs: Path) -> None:
        self.label = label
        self.command = command
        self.id = f"{rig}/{label}/{uuid.uuid4().hex}"
        self.may_end = False
        self.optional = False
        """Whether the session goes on without it, should it fail."""
        self.begun = False
        self.again: list[str] | None = None
        self.restarts = 0
        self.log = unused(logs / f"{label}.log")
        self._output = self.log.with_suffix(".json")
        # A group of its own keeps Ctrl+C from it: the runner stops its children in order, the recorder last.
        group: dict[str, Any] = {"process_group": 0}
        if sys.platform == "win32":
            group = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
        with self._output.open("wb") as output, self.log.open("xb") as log:
            self._process = subprocess.Popen(
                # -P: a lab's own `paradigms` folder in the working directory must not shadow ours.
                [sys.executable, "-P", "-m", "lslsuite", *command.split(), "--json", *arguments],
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=log,
                bufsize=0,
                env={
                    **os.environ,
                    LIFELINE_VARIABLE: self.id,
                    FOLDER_VARIABLE: str(logs.parent),
                    "PYTHONIOENCODING": "utf-8",
                },
                **group,
            )

    def __str__(self) -> str:
        return f"the app '{self.label}' ({self.command})"

    @property
    def moves(self) -> bool:
        return self.command.startswith("actuator")

    @property
    def presents(self) -> bool:
        return self.command.startswith("paradigm") and not self.optional

    @property
    def exit_status(self) -> int | None:
        return self._process.poll()

    def go(self) -> None:
        """Let an app that waits for its listeners begin."""
        self.begun = True
        self.tell("go")

    def tell(self, order: str) -> None:
        """Safe to call from any thread."""
        with suppress(OSError, ValueError):  # Its death is noticed by the next check.
            if self._process.stdin:
                self._process.stdin.write(f"{order}\n".encode())

    def ask_to_stop(self) -> None:
        with suppress(OSError):
            if self._process.stdin:
                self._process.stdin.close()

    def reap(self, deadline: float) -> None:
        """Wait for the end, and force it at the deadline."""
        try:
            self._process.wait(max(0.0, deadline - time.monotonic()))
        except subprocess.TimeoutExpired:
            self.kill()

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def result(self) -> dict[str, Any]:
        try:
            return dict(json.loads(self._output.read_bytes()))
        except (OSError, ValueError):
            return {}

    def warnings(self) -> list[str]:
        return [line for line in self._lines() if line.startswith("warning: ")]

    def last_error(self) -> str | None:
        """The foreseen error with which it ended, if any."""
        return next((line[7:] for line in reversed(self._lines()) if line.startswith("error: ")), None)

    def _lines(self) -> list[str]:
        return self.log.read_text(encoding="utf-8", errors="replace").strip().splitlines()

    def failure(self) -> SuiteError:
        """Names the app, and gives its last words. The user's mistake stays the user's."""
        status = self.exit_status
        last = self.last_error() or "".join(self._lines()[-1:])
        if status == 0:
            cause = "it ended before its stage did"
        elif status is not None and status < 0:
            cause = f"it was killed by signal {-status}"
        else:
            cause = one_line(last) or f"exit status {status}"
        error = UserError if status == UserError.exit_status else SuiteError
        return error(f"{self} failed: {cause} (log: {self.log})")


def stop_together(children: list[Child]) -> None:
    deadline = time.monotonic() + GRACE_SECONDS + 1
    for child in children:
        child.ask_to_stop()
    for child in children:
        child.reap(deadline)
