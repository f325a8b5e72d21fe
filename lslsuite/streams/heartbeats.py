"""Listening to the Status streams of other apps."""

from typing import Any, Literal, NamedTuple

import pydantic

from lslsuite.contracts.description import STATUS, Description, Selector
from lslsuite.streams.clock import now
from lslsuite.streams.connection import Chunk
from lslsuite.streams.discovery import Directory
from lslsuite.streams.follower import Follower, Sink


class Source(pydantic.BaseModel):
    name: str
    type: str
    uid: str


class Input(pydantic.BaseModel):
    names: tuple[str, ...]
    type: str | None
    searching: bool
    connected: list[Source]

    def awaits(self, stream: Description) -> bool:
        """Whether this input is going to subscribe to ``stream`` and has not yet."""
        wanted = self.searching and bool(Selector(self.names, self.type).choose([stream]))
        return wanted and all(source.uid != stream.uid for source in self.connected)


class Output(pydantic.BaseModel):
    name: str
    type: str
    rate: float
    samples: int
    at: float
    """When ``samples`` was counted, on the app's clock."""


class Heartbeat(pydantic.BaseModel):
    """Anyone can publish a Status stream, so a message counts only if it has this shape."""

    kind: Literal["heartbeat"]
    app: str
    name: str
    id: str
    state: str
    activity: str | None = None
    text: str | None = None
    settings: dict[str, Any] = {}
    progress: tuple[float, float] | None
    counters: dict[str, float]
    faults: list[str]
    inputs: list[Input]
    outputs: list[Output]


def parse_heartbeat(message: str | bytes) -> Heartbeat | None:
    try:
        return Heartbeat.model_validate_json(message)
    except pydantic.ValidationError:
        return None


class Heard(NamedTuple):
    beat: Heartbeat
    age: float
    host: str
    gone: bool
    """Whether its stream has closed."""


class _Listener(Sink):
    def __init__(self, source: Description) -> None:
        self.host = source.host
        self.ours = "software/lslsuite" in source.meta
        self.latest: Heartbeat | None = None
        self.heard_at = now()
        self.gone = False

    def samples(self, chunk: Chunk) -> None:
        for message in chunk.values[:, 0]:
            if self.ours and isinstance(message, bytes) and (heartbeat := parse_heartbeat(message)):
                self.latest, self.heard_at = heartbeat, now()
                self.finished = heartbeat.state in ("stopped", "failed")

    def closed(self, lost: bool) -> None:
        self.gone = True


class Heartbeats:
    """The latest heartbeat of every app in reach."""

    def __init__(self, directory: Directory) -> None:
        self._listeners: dict[str, _Listener] = {}
        self._follower = Follower(Selector(kind=STATUS), directory, self._listen)

    @property
    def complete(self) -> bool:
        """Whether every app that was found has been heard. A busy one can miss a search, so it takes two."""
        if self._follower.searches < 2:
            return False
        listeners = self._listeners.copy().values()
        return self._follower.settled and all(item.latest or item.gone for item in listeners if item.ours)

    def latest(self) -> dict[str, Heard]:
        """By the app's id, ended apps included."""
        return {
            beat.id: Heard(beat, now() - item.heard_at, item.host, item.gone)
            for item in self._listeners.copy().values()
            if (beat := item.latest)
        }

    def close(self) -> None:
        self._follower.close()

    def _listen(self, source: Description) -> Sink:
        listener = self._listeners[source.uid] = _Listener(source)
        return listener
