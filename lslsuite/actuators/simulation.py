"""What the simulated devices share: a Pose stream, and a window in a process of its own.

A Pose stream is float32 with no fixed rate. A robot's has ``x`` and ``y`` in metres, ``heading`` in degrees
anticlockwise from x (from 90, unwrapped), and the ``left`` and ``right`` wheel from -1 to 1. A gripper's has ``jaw``,
``horizontal`` and ``vertical`` in degrees. The window is a process of its own, so that it cannot delay a stop.
"""

import json
import queue
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import closing, suppress

from lslsuite.actuators.base import Bench
from lslsuite.apps.desktop import window_obstacle
from lslsuite.contracts.description import POSE, Channel
from lslsuite.hardware.serial_ports import describe_ports
from lslsuite.streams.outlets import SignalOutlet


def check_port(driver: str, port: str | None) -> None:
    """For a settings class: a port goes with every driver but the simulated one."""
    if driver == "sim" and port is not None:
        raise ValueError("the sim driver takes no port; name the device's driver with --driver, or leave --port out")
    if driver != "sim" and not port:
        raise ValueError(f"the {driver} driver needs --port ({describe_ports()}); --driver sim needs no hardware")


class Simulation:
    def __init__(self, bench: Bench, model: str, name: str, channels: Sequence[Channel], headless: bool) -> None:
        self._status = bench.context.status
        meta = {"acquisition/model": f"simulated {model}", "acquisition/simulated": True}
        self._outlet = bench.context.publish(SignalOutlet(name, POSE, channels, 0, "float32", meta))
        self._window: _Window | None = None
        if not headless and (obstacle := window_obstacle("PyQt6", "PyQt6")):
            self._status.notice(f"running without a window: {obstacle}")
        elif not headless:
            self._window = bench.cleanup.enter_context(closing(_Window(bench, model, name)))

    def show(self, pose: Sequence[float], now: float) -> None:
        self._outlet.push([pose], [now])
        if self._window:
            self._window.show({"pose": pose, "armed": bool(self._status.counters.get("armed"))})


class _Window:
    """Threads do all the waiting on its pipes, so a window that hangs or crashes delays nothing."""

    def __init__(self, bench: Bench, model: str, name: str) -> None:
        self._bench = bench
        self._states: queue.Queue[object] = queue.Queue(maxsize=8)
        self._keys: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._closing = False
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "lslsuite.actuators.window", model, name],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            bufsize=0,
        )
        bench.controls.add_keyboard("its window", self._typed)
        self._threads = [threading.Thread(target=job, name="window", daemon=True) for job in (self._feed, self._hear)]
        for thread in self._threads:
            thread.start()

    def show(self, state: object) -> None:
        with suppress(queue.Full):
            self._states.put_nowait(state)

    def close(self) -> None:
        self._closing = True
        self._process.kill()
        self._process.wait()
        self.show(None)
        for thread in self._threads:
            thread.join()

    def _typed(self) -> str:
        return "".join(self._keys.get() for _ in range(self._keys.qsize()))

    def _feed(self) -> None:
        assert self._process.stdin
        with suppress(OSError), self._process.stdin as pipe:
            while state := self._states.get():
                pipe.write(json.dumps(state).encode() + b"\n")

    def _hear(self) -> None:
        assert self._process.stdout
        with self._process.stdout as pipe:
            while keys := pipe.read(64):
                self._keys.put(keys.decode(errors="replace"))
        failed = self._process.wait()
        if failed and not self._closing:
            self._bench.context.status.notice("warning: the window failed; check the display, or pass --headless")
        elif not self._closing:
            self._bench.controls.stop("its window was closed")
