"""The two ways to record a stage: our own recorder, or LabRecorder through its remote control socket."""

import socket
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Protocol

from lslsuite.acquisition.recorder import Record
from lslsuite.core.errors import SuiteError, UserError, listing, reason
from lslsuite.core.settings import to_arguments
from lslsuite.files.naming import next_recording
from lslsuite.files.xdf_chunks import Tally, open_xdf
from lslsuite.runner.session import RECORDER, Header
from lslsuite.runner.supervisor import Supervisor
from lslsuite.streams.network import Network
from lslsuite.streams.status import Status, status_name

_REPLY_SECONDS = 20.0
_CONFIRM_SECONDS = 20.0
_UNCONFIRMED_SECONDS = 6.0
_TAIL_SECONDS = 1.0
"""LabRecorder pulls twice a second, and not at all when it stops."""
_STANDSTILL_SECONDS = 15.0


class Recorder(Protocol):
    def next_path(self, folder: Path, task: str) -> Path: ...

    def start(self, path: Path, streams: list[str], later: list[str]) -> None:
        """Return once every stream is being recorded. The ``later`` ones appear only after the stage has begun."""

    def catch_up(self) -> None:
        """Call once the stage has begun."""

    def stop(self) -> None:
        """Does nothing where no recording is under way."""


class OwnRecorder:
    def __init__(self, header: Header, supervisor: Supervisor, network: Network) -> None:
        self._header = header
        self._supervisor = supervisor
        self._network = network

    def next_path(self, folder: Path, task: str) -> Path:
        return next_recording(folder, self._header.subject, self._header.session, task)

    def start(self, path: Path, streams: list[str], later: list[str]) -> None:
        settings = Record(out=path, stream=[*streams, status_name(RECORDER)], expect=later, name=RECORDER)
        first, again = (
            self._network.arguments() + to_arguments(settings.model_copy(update={"append": append}))
            for append in (False, True)
        )
        child = self._supervisor.start(RECORDER, "record", first, again)
        self._supervisor.wait_until_ready([RECORDER], self._header.ready_timeout)
        child.go()

    def catch_up(self) -> None:
        """It takes up a later stream by itself."""

    def stop(self) -> None:
        for child in self._supervisor.stop(frozenset(self._supervisor.children) - {RECORDER}):
            if child.exit_status:
                raise child.failure()


class LabRecorder:
    """It answers every line with OK, whatever became of it, so only the file tells whether it records."""

    def __init__(self, header: Header, supervisor: Supervisor, status: Status) -> None:
        self._header = header
        self._supervisor = supervisor
        self._status = status
        self._name = f"LabRecorder at {header.labrecorder_host}:{header.labrecorder_port}"
        self._path: Path | None = None
        self._put_off: tuple[Path, list[str], list[str]] | None = None
        self._growth = (0, 0.0)
        """The file's size, and since when it has had it."""
        supervisor.checks.append(self._watch)

    def next_path(self, folder: Path, task: str) -> Path:
        """LabRecorder puts a file name into lower case."""
        return next_recording(folder, self._header.subject.lower(), self._header.session.lower(), task.lower())

    def start(self, path: Path, streams: list[str], later: list[str]) -> None:
        """LabRecorder takes only the streams that are there at its start, so that is put off until all are."""
        if later:
            self._put_off = path, streams, later
        else:
            self._start(path, streams)

    def catch_up(self) -> None:
        if self._put_off:
            (path, streams, later), self._put_off = self._put_off, None

            def missing() -> list[str]:
                return sorted(set(later) - {stream.name for stream in self._supervisor.streams()})

            if not self._wait(lambda: not missing(), self._header.ready_timeout):
                raise UserError(f"the script has not published {listing(missing())}; check it, or raise ready_timeout")
            self._start(path, [*streams, *later])

    def _start(self, path: Path, streams: list[str]) -> None:
        root = self._header.labrecorder_root or str(path.parent.resolve())
        if set(root) & set("{}%") or not root.isprintable():
            raise UserError(f"LabRecorder cannot be told the folder {root}; choose one without braces or %")
        self._send("update", "select all", f"filename {{root:{root}}} {{template:{path.name}}}")
        self._path, self._growth = path, (0, 0.0)
        self._send("start")
        if not self._wait(path.exists, _UNCONFIRMED_SECONDS) and self._header.labrecorder_root:
            self._status.notice(f"warning: {path} is not visible from this PC, so the recording is unconfirmed")
            return

        def missing() -> list[str]:
            names = {tally.description.name for tally in _streams(path)}
            return [name for name in streams if name not in names]

        if not self._wait(lambda: not missing(), _CONFIRM_SECONDS):
            if not path.exists():
                raise UserError(
                    f"{self._name} did not create {path}; look at it. If it is on another PC, set labrecorder_root"
                )
            raise UserError(f"{self._name} is not recording {listing(missing())}; check that its window lists them")
        if extra := sorted({tally.description.name for tally in _streams(path)} - set(streams)):
            self._status.notice(f"warning: LabRecorder takes every stream in reach, so also {listing(extra)}")

    def stop(self) -> None:
        path, self._path = self._path, None
        if path is None:
            return
        time.sleep(_TAIL_SECONDS)
        self._send("stop")
        # Not by the supervisor's wait, which an interrupted session no longer has.
        deadline, size = time.monotonic() + _CONFIRM_SECONDS, -1
        while path.exists() and time.monotonic() < deadline:
            if size == (size := path.stat().st_size) and any(tally.declared is not None for tally in _streams(path)):
                return
            time.sleep(0.5)
        if path.exists():
            self._status.notice(f"warning: {self._name} has not closed {path}")

    def _watch(self) -> None:
        if self._path and self._path.exists():
            size, now = self._path.stat().st_size, self._supervisor.awake.now()
            if size != self._growth[0] or not self._growth[1]:
                self._growth = (size, now)
            if size and now - self._growth[1] > _STANDSTILL_SECONDS:
                raise SuiteError(f"{self._name} has stopped writing {self._path}; look at its window and its disk")

    def _wait(self, done: Callable[[], bool], seconds: float) -> bool:
        clock = self._supervisor.awake
        deadline = clock.now() + seconds
        self._supervisor.wait(lambda: done() or clock.now() > deadline)
        return done()

    def _send(self, *commands: str) -> None:
        address = (self._header.labrecorder_host, self._header.labrecorder_port)
        try:
            with socket.create_connection(address, _REPLY_SECONDS) as link, link.makefile("rb") as replies:
                for command in commands:
                    link.sendall(command.encode() + b"\n")
                    if replies.read(2) != b"OK":
                        raise OSError("it did not answer OK")
        except OSError as error:
            raise UserError(
                f"cannot control {self._name}: {reason(error)}; start it, tick 'Enable RCS', and close any dialog"
            ) from error


def _streams(path: Path) -> list[Tally]:
    """What a file that is still being written holds so far."""
    with suppress(OSError, UserError), open_xdf(path) as found:
        return list(found.streams.values())
    return []
