"""An app's Status stream: heartbeats and events as JSON, so that a recording explains itself."""

import json
import threading
from collections.abc import Callable, Mapping
from typing import Any, Protocol

from lslsuite import __version__
from lslsuite.contracts.description import STATUS, Description
from lslsuite.streams.outlets import TextOutlet

VERSION = 1
HEARTBEAT_SECONDS = 0.5


def status_name(app_name: str) -> str:
    return f"{app_name}-status"


class Reporting(Protocol):
    def report(self) -> dict[str, object]: ...


class Status:
    """Safe to call from any thread. Faults and notices also go to ``say``, for the person at the terminal."""

    def __init__(self, app: str, name: str, id: str, settings: Mapping[str, Any], say: Callable[[str], None]) -> None:
        self.id = id
        self.inputs: list[Reporting] = []
        self.outputs: list[Reporting] = []
        self.progress: tuple[float, float] | None = None
        self.activity: str | None = None
        """What a running app is waiting for, in a word or two, such as ``paused``."""
        self.text: str | None = None
        """The end of what the participant has written."""
        self.counters: dict[str, float] = {}
        self._identity = {"version": VERSION, "app": app, "name": name, "id": id}
        self._settings = settings
        self._say = say
        self._state = "starting"
        self._faults: dict[str, str] = {}
        self._lock = threading.RLock()
        self._closed = threading.Event()
        self._outlet = TextOutlet(status_name(name), STATUS, {"software/lslsuite": __version__})
        self._thread = threading.Thread(target=self._pulse, name="heartbeat", daemon=True)
        self._thread.start()

    @property
    def description(self) -> Description:
        return self._outlet.description

    @property
    def faults(self) -> list[str]:
        with self._lock:
            return list(self._faults.values())

    def enter(self, state: str) -> None:
        self._state = state
        self.beat()

    def count(self, counter: str, amount: float = 1) -> None:
        with self._lock:
            self.counters[counter] = self.counters.get(counter, 0) + amount

    def gauge(self, counter: str, value: float) -> None:
        with self._lock:
            self.counters[counter] = value

    def fault(self, key: str, text: str | None, quietly: bool = False) -> None:
        """Raise the fault ``key``, or clear it with None. Only a change is announced."""
        if self._faults.get(key) == text:
            return
        with self._lock:
            if text is None:
                self._faults.pop(key, None)
            else:
                self._faults[key] = text
                if not quietly:
                    self._say(f"warning: {text}")
            self.beat()

    def has_fault(self, key: str) -> bool:
        return key in self._faults

    def notice(self, text: str) -> None:
        self._say(text)
        self.event("notice", text=text)

    def event(self, event: str, **fields: object) -> None:
        self._send({"kind": "event", "event": event, **fields})

    def beat(self) -> None:
        with self._lock:
            self._send(
                {
                    "kind": "heartbeat",
                    "state": self._state,
                    "activity": self.activity,
                    "text": self.text,
                    "settings": self._settings,
                    "progress": self.progress,
                    "counters": self.counters,
                    "faults": self.faults,
                    "inputs": [item.report() for item in self.inputs],
                    "outputs": [item.report() for item in self.outputs],
                }
            )

    def finish(self, state: str) -> None:
        """Send the last heartbeat."""
        with self._lock:
            self.enter(state)
            self._closed.set()

    def close(self) -> None:
        self._closed.set()
        self._thread.join()
        self._outlet.close()

    def _send(self, message: dict[str, object]) -> None:
        with self._lock:
            if not self._closed.is_set():
                self._outlet.push(json.dumps({**self._identity, **message}, default=str))

    def _pulse(self) -> None:
        while not self._closed.wait(HEARTBEAT_SECONDS):
            self.beat()
