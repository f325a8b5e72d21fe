"""Starting, watching and stopping a session's processes."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from lslsuite.apps.stopping import Stop
from lslsuite.errors import SuiteError, UserError
from lslsuite.runner.child import Child, stop_together
from lslsuite.runner.session import RECORDER
from lslsuite.streams.discovery import Directory
from lslsuite.streams.heartbeats import Heartbeat, Heartbeats

SILENCE_SECONDS = 15.0
"""An app that sends no heartbeat for this long is frozen."""

STUCK_SECONDS = 15.0
"""How long to go on waiting when every app that is not ready says that it cannot be."""


class Interrupted(Exception):
    """The experimenter ended the session."""


@dataclass(frozen=True)
class AppView:
    label: str
    command: str
    heartbeat: Heartbeat | None


class Supervisor:
    """Learns how the apps are from their Status streams, as a runner on another PC would."""

    def __init__(self, logs: Path, stop: Stop, watch: Callable[[list[AppView]], None]) -> None:
        self.children: dict[str, Child] = {}
        self._logs = logs
        self._stop = stop
        self._watch = watch
        self._directory = Directory()
        self._heartbeats = Heartbeats(self._directory)

    def start(self, label: str, command: str, arguments: list[str]) -> Child:
        child = self.children[label] = Child(label, command, arguments, self._logs)
        return child

    def heartbeats(self) -> dict[str, Heartbeat]:
        latest = self._heartbeats.latest()
        return {label: latest[child.id][0] for label, child in self.children.items() if child.id in latest}

    def wait_until_ready(self, timeout: float) -> None:
        began = hopeful_at = time.monotonic()
        while True:
            self.check()
            heard = self.heartbeats()
            late = [label for label in self.children if label not in heard or heard[label].state == "starting"]
            if not late:
                return
            now = time.monotonic()
            if not all(label in heard and heard[label].faults for label in late):
                hopeful_at = now
            if now - began > timeout or now - hopeful_at > STUCK_SECONDS:
                child, beat = self.children[late[0]], heard.get(late[0])
                if beat and beat.faults:
                    raise UserError(f"{child} did not get ready: {beat.faults[0]}")
                raise SuiteError(f"{child} did not get ready in {timeout:g} s; raise ready_timeout (log: {child.log})")

    def wait_for_end(self, child: Child | None, seconds: float | None = None) -> None:
        """Wait until ``child`` has ended well, or the time is up."""
        deadline = time.monotonic() + (seconds or float("inf"))
        while time.monotonic() < deadline and not (child and child.exit_status == 0):
            self.check(may_end=child)

    def check(self, may_end: Child | None = None) -> None:
        """Let a moment pass. Raises where an app has failed, or the experimenter has had enough."""
        if not self._stop.wait(0.05):
            raise Interrupted
        latest = self._heartbeats.latest()
        for child in self.children.values():
            status = child.exit_status
            if status is not None and not (status == 0 and child is may_end):
                raise child.failure()
            heartbeat, age = latest.get(child.id, (None, 0.0))
            if heartbeat and heartbeat.state == "running" and age > SILENCE_SECONDS:
                child.kill()
                raise SuiteError(f"{child} is frozen: no heartbeat for {SILENCE_SECONDS:g} s (log: {child.log})")
        heard = self.heartbeats()
        self._watch([AppView(label, child.command, heard.get(label)) for label, child in self.children.items()])

    def stop(self, keep: frozenset[str] = frozenset()) -> list[Child]:
        """Stop all apps but ``keep``: first whatever moves, and the recorder last, so that it misses nothing."""
        leaving = [self.children.pop(label) for label in list(self.children) if label not in keep]
        order = [0 if c.command.startswith("actuator") else 2 if c.label == RECORDER else 1 for c in leaving]
        for turn in range(3):
            stop_together([child for child, place in zip(leaving, order, strict=True) if place == turn])
        return leaving

    def close(self) -> None:
        self._directory.cancel()
        self.stop()
        self._heartbeats.close()
        self._directory.close()
