"""The ways in which a process is asked to stop: a signal, or the end of its lifeline to the runner."""

import _thread
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

LIFELINE_VARIABLE = "LSLSUITE_APP_ID"
"""Set by the runner, whose pipe is then the standard input."""

PULSE, PULSE_SECONDS = "alive", 0.2
"""The line by which a runner shows its actuators that it still reads the stop key, and how often it is sent."""

GRACE_SECONDS = 10.0
_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


class Stop:
    """A plain flag, because a signal handler must take no lock."""

    def __init__(self, interrupts: bool = False) -> None:
        self.requested = False
        self.interrupts = interrupts
        """Whether a signal raises KeyboardInterrupt, for work that has no loop in which to look at the flag."""
        self._presses = 0

    def wait(self, seconds: float) -> bool:
        """Sleep. Returns False, early, once a stop is requested."""
        deadline = time.monotonic() + seconds
        while not self.requested and (left := deadline - time.monotonic()) > 0:
            time.sleep(min(left, 0.25))
        return not self.requested

    @contextmanager
    def on_signals(self) -> Iterator[None]:
        former = {}
        for name in _SIGNALS if threading.current_thread() is threading.main_thread() else ():
            number = getattr(signal, name, None)
            if number and not (name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN):  # nohup
                former[number] = signal.signal(number, self._handle)
        try:
            yield
        finally:
            # A process that is stopping anyway must not be cut short by a second signal.
            if not self.requested:
                for number, handler in former.items():
                    signal.signal(number, handler)

    def _handle(self, number: int, frame: FrameType | None) -> None:
        self.requested = True
        self._presses += number == signal.SIGINT
        if self.interrupts or self._presses >= 3:
            raise KeyboardInterrupt


class Lifeline:
    """The pipe from the runner. The line "go" says go, other lines are orders, and its end says stop.

    The operating system closes the pipe however the runner dies, on every platform, so no child outlives it.
    """

    def __init__(self) -> None:
        self.id = os.environ.pop(LIFELINE_VARIABLE, None)
        self.go = self.id is None
        self._pulsed_at: float | None = None
        self.orders: deque[str] = deque(maxlen=64)
        if self.id is not None:
            # On Windows, loading a library hangs while another thread is blocked on the standard input.
            pipe = os.dup(0)
            nothing = os.open(os.devnull, os.O_RDONLY)
            os.dup2(nothing, 0)
            os.close(nothing)
            threading.Thread(target=self._watch, args=(pipe,), name="lifeline", daemon=True).start()

    @property
    def silence(self) -> float:
        """The seconds since the runner's latest pulse, or 0 if it has sent none."""
        return 0.0 if self._pulsed_at is None else time.monotonic() - self._pulsed_at

    def _watch(self, pipe: int) -> None:
        try:
            with os.fdopen(pipe, "rb", buffering=0) as lines:
                for line in lines:
                    if (order := line.decode(errors="replace").strip()) == "go":
                        self.go = True
                    elif order == PULSE:
                        self._pulsed_at = time.monotonic()
                    else:
                        self.orders.append(order)
        finally:
            _thread.interrupt_main(signal.SIGTERM)
            time.sleep(GRACE_SECONDS)
            os._exit(1)
