"""Where the operator follows a session and gives orders: a terminal, or a program at the other end of two pipes.

With `--pipe`, the first event is ``plan`` and the last is ``end``. ``state`` comes four times a second, and
``message``, ``verdict`` and ``question`` as they happen. The program sends ``{"order": "pulse"}`` five times a second.
After a second without one, actuators are disarmed. When the input closes, the session also ends in good order.
"""

import os
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

from lslsuite.runner.events import Event, Message, State
from lslsuite.runner.orders import SILENCE_SECONDS, Order, parse_order

_FLUSH_SECONDS = 5.0


class Face(Protocol):
    attended: bool
    """Whether anybody can answer a question."""
    on_stop: Callable[[str], None]
    """Set by the runner, for a stop that need not wait its turn among the orders. Safe to call from any thread."""

    @property
    def frozen(self) -> bool:
        """Whether an emergency stop could not be given now."""

    def show(self, event: Event) -> None: ...

    def orders(self, actuators: bool) -> list[Order]:
        """Those since the last call. ``actuators`` says whether any is running."""


class PipeFace:
    """JSON lines on the standard input and output. Threads serve both, so a program that freezes holds nothing up."""

    def __init__(self, source: int = 0, sink: int = 1) -> None:
        self.attended = True
        self.on_stop: Callable[[str], None] = lambda reason: None
        self._orders: deque[Order] = deque()
        self._events: deque[Event | None] = deque()
        self._changed = threading.Condition()
        self._pulsed_at = time.monotonic()
        # On Windows, loading a library hangs while another thread is blocked on the standard input.
        pipe, nothing = os.dup(source), os.open(os.devnull, os.O_RDONLY)
        os.dup2(nothing, source)
        os.close(nothing)
        threading.Thread(target=self._read, args=(pipe,), name="orders", daemon=True).start()
        self._writer = threading.Thread(target=self._write, args=(sink,), name="events", daemon=True)
        self._writer.start()

    @property
    def frozen(self) -> bool:
        return time.monotonic() - self._pulsed_at > SILENCE_SECONDS

    def show(self, event: Event | None) -> None:
        """None ends the output."""
        with self._changed:
            if isinstance(event, State) and self._events and isinstance(self._events[-1], State):
                self._events.pop()
            self._events.append(event)
            self._changed.notify()

    def orders(self, actuators: bool) -> list[Order]:
        return [self._orders.popleft() for _ in range(len(self._orders))]

    def close(self) -> None:
        self.show(None)
        self._writer.join(_FLUSH_SECONDS)

    def _read(self, pipe: int) -> None:
        with suppress(OSError), os.fdopen(pipe, "rb", buffering=0) as lines:
            for line in lines:
                self._take(line)
        self.attended = False
        self._orders += [Order(order="stop", text="the console has ended"), Order(order="quit")]
        self.on_stop("the console has ended")

    def _take(self, line: bytes) -> None:
        order = parse_order(line)
        if order is None:
            self.show(Message(text=f"this is no order: {line[:80].decode(errors='replace').strip()}", warning=True))
        elif order.order == "pulse":
            self._pulsed_at = time.monotonic()
        elif order.order == "stop":
            self._orders.append(order.model_copy(update={"text": order.text or "emergency stop from the console"}))
            self.on_stop(order.text or "emergency stop from the console")
        else:
            self._orders.append(order)

    def _write(self, pipe: int) -> None:
        with suppress(OSError), os.fdopen(pipe, "wb", closefd=False) as output:
            while True:
                with self._changed:
                    self._changed.wait_for(lambda: self._events)
                    event = self._events.popleft()
                if event is None:
                    return
                output.write(event.model_dump_json().encode() + b"\n")
                output.flush()
