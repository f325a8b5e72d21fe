"""Running apps, and waiting on conditions."""

import json
import signal
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
import pytest

ROOT = Path(__file__).parents[2]
LSLSUITE = (sys.executable, "-P", "-m", "lslsuite")
PATIENCE = 90
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def until(condition, what="the condition", seconds=PATIENCE):
    """Wait until `condition()` is true, and return its value. `what` may be a function that gives the message."""
    deadline, worked = time.monotonic() + seconds, time.thread_time()
    while not (value := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what() if callable(what) else what}"
        # A costly condition is tried less often, so that waiting leaves the cores to the other tests.
        time.sleep(min(max(0.02, 15 * (time.thread_time() - worked)), 0.3))
        worked = time.thread_time()
    return value


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def refused(self, *words):
        """A user's mistake: status 2, no traceback, and one line that holds the words."""
        errors = [line for line in self.err.splitlines() if line.startswith("error: ")]
        assert (self.status, self.out, len(errors)) == (2, "", 1), self.err
        assert "Traceback" not in self.err
        assert all(str(word) in errors[0] for word in words), errors[0]
        return True


def run_here(words, capsys):
    from lslsuite.cli.main import main

    capsys.readouterr()
    status = main([str(word) for word in words])
    return Outcome(status, *capsys.readouterr())


class Process:
    def __init__(self, command, stem, **options):
        self._out, self._err = stem.with_suffix(".out"), stem.with_suffix(".err")
        if sys.platform == "win32":
            options["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP
        with self._out.open("wb") as out, self._err.open("wb") as err:
            options = {"stdin": subprocess.DEVNULL, "stdout": out, "stderr": err, **options}
            self.popen = subprocess.Popen([str(word) for word in command], **options)

    @property
    def log(self):
        return self._err.read_text(errors="replace")

    def says(self, text, times=1):
        """Wait until the standard error holds `text`."""

        def said():
            ended = self.popen.poll() is not None
            found = self.log.count(text) >= times
            assert found or not ended, f"ended without saying {text!r}:\n{self.log}"
            return found

        until(said, lambda: f"{text!r} in:\n{self.log}")
        return self

    def finish(self, seconds=PATIENCE):
        until(lambda: self.popen.poll() is not None, lambda: f"the end of {self.popen.args}:\n{self.log}", seconds)
        return Outcome(self.popen.returncode, self._out.read_text(errors="replace"), self.log)

    def stop(self, number=signal.SIGTERM):
        self.popen.send_signal(signal.CTRL_BREAK_EVENT if sys.platform == "win32" else number)
        return self.finish()

    def kill(self):
        self.popen.kill()
        self.popen.wait()

    def family(self):
        return psutil.Process(self.popen.pid).children(recursive=True)


class Launcher:
    def __init__(self, folder):
        self._folder = folder
        self._started = []

    def __call__(self, *words, prefix=(), **options):
        return self.program(*prefix, *LSLSUITE, *words, **options)

    def program(self, *command, **options):
        self._folder.mkdir(exist_ok=True)
        self._started.append(Process(command, self._folder / str(len(self._started)), **options))
        return self._started[-1]

    def __enter__(self):
        return self

    def __exit__(self, *error):
        for process in self._started:
            if process.popen.poll() is None:
                for child in process.family():
                    with suppress(psutil.Error):
                        child.kill()
                process.kill()
            if process.popen.stdin:
                process.popen.stdin.close()


def alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
