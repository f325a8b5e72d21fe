"""Running lslsuite's own commands as children, without ever waiting for one."""

import json
import sys
from collections.abc import Callable, Sequence
from typing import Any

from PyQt6.QtCore import QProcess, QProcessEnvironment, Qt, QTimer

from lslsuite.core.errors import one_line
from lslsuite.runner.events import End, Event, parse_event
from lslsuite.runner.orders import PULSE_SECONDS, Order

_KEPT_ERROR_BYTES = 8192
_CLOSING_MILLISECONDS = 60_000


class _Child:
    def __init__(self, ended: Callable[[], None]) -> None:
        self._errors = b""
        self._ended = ended
        self.process = QProcess()
        self.process.readyReadStandardError.connect(self._keep_errors)
        self.process.finished.connect(lambda: ended())
        self.process.errorOccurred.connect(self._note_failure)

    @property
    def running(self) -> bool:
        return self.process.state() != QProcess.ProcessState.NotRunning

    def start(self, words: Sequence[str]) -> None:
        environment: QProcessEnvironment = QProcessEnvironment.systemEnvironment()
        environment.insert("PYTHONIOENCODING", "utf-8")
        self._errors = b""
        self.process.setProcessEnvironment(environment)
        self.process.start(sys.executable, ["-P", "-m", "lslsuite", *words])

    def last_words(self) -> str:
        lines = self._errors.decode(errors="replace").strip().splitlines()
        named = [line.removeprefix("error: ") for line in lines if line.startswith("error: ")]
        if named:
            return one_line(named[-1])
        if self.process.exitStatus() == QProcess.ExitStatus.CrashExit:
            return "it was killed, or crashed"
        return one_line(lines[-1] if lines else self.process.errorString())

    def _keep_errors(self) -> None:
        self._errors = (self._errors + self.process.readAllStandardError().data())[-_KEPT_ERROR_BYTES:]

    def _note_failure(self, error: QProcess.ProcessError) -> None:
        if error == QProcess.ProcessError.FailedToStart:
            self._ended()


class Query:
    """A command that prints one result. Asking again withdraws the question before."""

    def __init__(self, answered: Callable[[], None]) -> None:
        self.result: dict[str, Any] | None = None
        self.error: str | None = None
        """Both are None until the answer has come."""
        self._answered = answered
        self._wanted = False
        self._child = _Child(self._end)

    @property
    def pending(self) -> bool:
        return self.result is None and self.error is None

    def ask(self, command: str, words: Sequence[str]) -> None:
        self.withdraw()
        self._wanted = True
        self._child.start([command, "--json", *words])

    def withdraw(self) -> None:
        self._wanted, self.result, self.error = False, None, None
        if self._child.running:
            self._child.process.kill()
            self._child.process.waitForFinished()

    def _end(self) -> None:
        output = self._child.process.readAllStandardOutput().data()
        if self._wanted:
            try:
                self.result = json.loads(output)
            except ValueError:
                self.error = self._child.last_words()
            self._answered()


class Runner:
    """`lslsuite run --pipe`. Its last event is always an End, and comes once the process is gone.

    The pulse is sent by the event loop that also takes STOP, so a console that is frozen disarms the actuators. One
    that dies closes the pipe, and the runner then ends the session in good order.
    """

    def __init__(self, hear: Callable[[Event], None]) -> None:
        self._hear = hear
        self._end: End | None = None
        self._child = _Child(self._finish)
        self._child.process.readyReadStandardOutput.connect(self._read)
        self._pulse = QTimer()
        self._pulse.setTimerType(Qt.TimerType.PreciseTimer)
        self._pulse.timeout.connect(lambda: self.tell(Order(order="pulse")))

    @property
    def running(self) -> bool:
        return self._child.running

    def start(self, words: Sequence[str]) -> None:
        self._end = None
        self._pulse.start(round(1000 * PULSE_SECONDS))
        self._child.start(["run", "--pipe", *words])

    def tell(self, order: Order) -> None:
        if self.running:
            self._child.process.write(order.line())
            if order.order == "stop":
                self._child.process.waitForBytesWritten(20)  # Now, and not after the next frame has been drawn.

    def close(self) -> None:
        """Qt would kill a child that it outlives, and the recording is to end in good order."""
        self._hear = lambda event: None
        self._child.process.closeWriteChannel()
        self._child.process.waitForFinished(_CLOSING_MILLISECONDS)

    def kill(self) -> None:
        self._child.process.kill()

    def _read(self) -> None:
        while self._child.process.canReadLine():
            event = parse_event(self._child.process.readLine().data())
            if isinstance(event, End):
                self._end = event
            elif event:
                self._hear(event)

    def _finish(self) -> None:
        self._pulse.stop()
        self._read()
        self._hear(self._end or End(error=f"the runner ended without a result: {self._child.last_words()}"))
