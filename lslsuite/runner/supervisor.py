"""Starting, watching, restarting and stopping the processes of this PC."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from lslsuite.apps.stopping import Stop
from lslsuite.contracts.description import Description
from lslsuite.core.errors import SuiteError, UserError
from lslsuite.runner.awake import AwakeClock
from lslsuite.runner.child import Child, stop_together
from lslsuite.runner.session import RECORDER
from lslsuite.streams.discovery import Directory
from lslsuite.streams.heartbeats import Heartbeat, Heartbeats
from lslsuite.streams.rig import is_foreign

SILENCE_SECONDS = 15.0
"""An app that sends no heartbeat for this long is frozen."""

STUCK_SECONDS = 15.0
"""How long to go on waiting when every app that is not ready says that it cannot be."""

MOST_RESTARTS = 3


class Interrupted(Exception):
    """The experimenter ended the session."""


@dataclass(frozen=True)
class AppView:
    label: str
    command: str
    heartbeat: Heartbeat | None
    host: str = ""
    """Where it runs, if on another PC."""


class Supervisor:
    """Learns how the apps are from their Status streams, those on other PCs too."""

    def __init__(self, rig: str, logs: Path, stop: Stop, warn: Callable[[str], None]) -> None:
        self.children: dict[str, Child] = {}
        self.checks: list[Callable[[], None]] = []
        """Called at every turn of every wait."""
        self.awake = AwakeClock()
        self._rig = rig
        self._logs = logs
        self._stop = stop
        self._warn = warn
        self._directory = Directory(all_rigs=True)
        self.heartbeats = Heartbeats(self._directory)

    def start(self, label: str, command: str, arguments: list[str], again: list[str] | None = None) -> Child:
        """``again`` are the arguments for a restart, where one is safe."""
        child = self.children[label] = Child(self._rig, label, command, arguments, self._logs)
        child.again = again
        return child

    def apps(self) -> dict[str, AppView]:
        """Our children, and whatever else of this rig is alive, by label."""
        latest = self.heartbeats.latest()
        views = {
            label: AppView(label, child.command, latest[child.id].beat if child.id in latest else None)
            for label, child in self.children.items()
        }
        for id, heard in latest.items():
            rig, label, *_ = [*id.split("/"), ""]
            if rig == self._rig and label not in self.children and not heard.gone:
                views[label] = AppView(label, heard.beat.app, heard.beat, heard.host)
        return views

    def actuators(self) -> list[Child]:
        return [child for child in self.children.values() if child.moves]

    def streams(self) -> list[Description]:
        scan = self._directory.latest
        return [stream for stream in scan.streams if not is_foreign(stream)] if scan else []

    def wait(self, done: Callable[[], object]) -> None:
        """Raises where an app has failed for good, or the experimenter has had enough."""
        while not done():
            if not self._stop.wait(0.05):
                raise Interrupted
            self.awake.now()
            for child in list(self.children.values()):
                self._check(child)
            for check in self.checks:
                check()

    def wait_for_end(self, child: Child | None, seconds: float | None, cut: Callable[[], bool]) -> None:
        """Wait until ``child`` has ended well, the time is up, or the operator has ``cut`` it short."""
        deadline = time.monotonic() + (seconds or float("inf"))
        self.wait(lambda: time.monotonic() > deadline or (child and child.exit_status == 0) or cut())

    def start_job(self, label: str, command: str, arguments: list[str]) -> Child:
        """Start a command that ends by itself."""
        child = self.start(label, command, arguments)
        child.may_end = True
        return child

    def finish_job(self, child: Child, cut: Callable[[], bool] = bool) -> Child:
        self.wait_for_end(child, None, cut)
        self.stop_one(child.label)
        return child

    def wait_until_ready(self, labels: list[str], timeout: float) -> None:
        began = hopeful_at = self.awake.now()

        def ready() -> bool:
            nonlocal hopeful_at
            apps, now = self.apps(), self.awake.now()
            beats = {label: apps[label].heartbeat if label in apps else None for label in labels}
            late = {label: beat for label, beat in beats.items() if beat is None or beat.state == "starting"}
            if not all(beat and beat.faults for beat in late.values()):
                hopeful_at = now
            if late and (now - began > timeout or now - hopeful_at > STUCK_SECONDS):
                label, beat = next(iter(late.items()))
                app = self.children.get(label) or f"the app '{label}'"
                if beat and beat.faults:
                    raise UserError(f"{app} did not get ready: {beat.faults[0]}")
                raise SuiteError(f"{app} did not get ready in {timeout:g} s; see {self._logs}, or raise ready_timeout")
            return not late

        self.wait(ready)

    def stop(self, keep: frozenset[str] = frozenset()) -> list[Child]:
        """Stop all apps but ``keep``: whatever moves first, an outlet after its readers, and the recorder last."""
        leaving = [self.children.pop(label) for label in list(self.children) if label not in keep]
        for _, together in groupby(sorted(leaving, key=_turn_to_stop), _turn_to_stop):
            stop_together(list(together))
        return leaving

    def stop_one(self, label: str) -> None:
        """If it is running."""
        self.stop(frozenset(self.children) - {label})

    def close(self) -> None:
        self._directory.cancel()
        self.stop()
        self.heartbeats.close()
        self._directory.close()

    def _check(self, child: Child) -> None:
        if child.optional:
            return
        heard = self.heartbeats.latest().get(child.id)
        if child.exit_status is None:
            if not (heard and heard.beat.state == "running" and self.awake.witnessed(heard.age) > SILENCE_SECONDS):
                return
            child.kill()
            failure = SuiteError(f"{child} is frozen: no heartbeat for {SILENCE_SECONDS:g} s (log: {child.log})")
        elif child.exit_status == 0 and child.may_end:
            return
        else:
            failure = child.failure()
        # What never ran well, or has named its own error, would only fail again.
        if child.again is None or not child.begun or child.last_error() or child.restarts >= MOST_RESTARTS:
            raise failure
        child.ask_to_stop()
        self._warn(f"warning: {failure}; restarting it{', disarmed' if child.moves else ''}")
        successor = self.start(child.label, child.command, child.again, child.again)
        successor.restarts = child.restarts + 1
        successor.go()


def _turn_to_stop(child: Child) -> int:
    if child.moves:
        return 0
    if child.label == RECORDER:
        return 3
    return 2 if child.command.startswith("outlet") else 1
