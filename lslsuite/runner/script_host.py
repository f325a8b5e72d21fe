"""Runs a user's script so that none of its markers is lost, and so that it ends when its pipe closes.

This file is run by the script's own Python, which may be as old as 3.8 and need not have lslsuite.
"""

from __future__ import annotations

import _thread
import importlib
import os
import re
import runpy
import signal
import subprocess
import sys
import threading
import time
import traceback
from pathlib import Path
from typing import Any

STREAMS_VARIABLE = "LSLSUITE_SCRIPT_STREAMS"
HOLD_SECONDS = 15.0
"""The longest that a new outlet waits for its listeners. LSL keeps no backlog for one that comes later."""
LINGER_SECONDS = 1.0
"""An outlet that closes right after its last sample takes that sample with it."""
GRACE_SECONDS = 5.0
"""For a script that was interrupted to save its data."""

_LOG_LINE = re.compile(r"\d{4}-\d\d-\d\d [\d:.]+ \(|\d+\.\d+\s+(WARNING|EXP|DATA|INFO)\s")


def is_log_line(line: str) -> bool:
    """Whether it is liblsl's or PsychoPy's, which go on after a script's own last words."""
    return bool(_LOG_LINE.match(re.sub(r"\x1b\[[\d;]*m", "", line)))


def main() -> None:
    released = {name: threading.Event() for name in os.environ.pop(STREAMS_VARIABLE, "").splitlines()}
    # On Windows, loading a library hangs while another thread is blocked on the standard input.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=_watch, args=(pipe, released), name="lifeline", daemon=True).start()

    sys.argv = sys.argv[1:]
    sys.path[:] = [
        str(Path(sys.argv[0]).parent),
        *(entry for entry in sys.path if Path(entry) != Path(__file__).parent),
    ]
    _guard_outlets(released)
    try:
        variables = runpy.run_path(sys.argv[0], run_name="__main__")  # noqa: F841  (They keep its outlets open.)
    except KeyboardInterrupt:
        traceback.print_exc(limit=0)
    finally:
        time.sleep(LINGER_SECONDS)


def _guard_outlets(released: dict[str, threading.Event]) -> None:
    """Make the script's own pylsl wait for the listeners of a new outlet, and linger before it closes one."""
    try:
        outlet = importlib.import_module("pylsl").StreamOutlet
    except (ImportError, RuntimeError):
        return  # It may use another binding, or no LSL at all.
    create, destroy, sleep, ending = outlet.__init__, outlet.__del__, time.sleep, sys.is_finalizing

    def create_and_wait(self: Any, info: Any, *more: Any, **named: Any) -> None:
        create(self, info, *more, **named)
        if info.name() in released:
            released[info.name()].wait(HOLD_SECONDS)

    def linger_and_destroy(self: Any) -> None:
        if not ending():
            sleep(LINGER_SECONDS)
        destroy(self)

    outlet.__init__, outlet.__del__ = create_and_wait, linger_and_destroy


def _watch(pipe: int, released: dict[str, threading.Event]) -> None:
    """Each line names a stream whose listeners have connected. The end of the pipe says stop."""
    with os.fdopen(pipe, "rb", buffering=0) as lines:
        for line in lines:
            released[line.decode().rstrip("\r\n")].set()
    if sys.platform == "win32":
        _thread.interrupt_main()
        time.sleep(GRACE_SECONDS)
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(os.getpid())], check=False)
    else:
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(GRACE_SECONDS)
        os.killpg(0, signal.SIGKILL)


if __name__ == "__main__":
    main()
