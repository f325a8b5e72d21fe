"""Everything through which a person stops or arms: keys, the runner's pipe, and emergency stops over LSL."""

import math
from collections.abc import Callable

from lslsuite.actuators.guard import Order
from lslsuite.actuators.keys import Typing
from lslsuite.contracts.description import STOP, Description, Selector
from lslsuite.streams.clock import now
from lslsuite.streams.connection import Chunk
from lslsuite.streams.follower import Sink

STOP_STREAMS = Selector(kind=STOP)
RELEASE_SECONDS = 0.5
"""Arming is refused for this long after a stop. They come by different ways, so their order is not certain."""


class Controls:
    """Only a keyboard or a pipe of this PC can arm. The network can only stop."""

    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._keyboards: list[tuple[str, Callable[[], str], Typing]] = []
        self._pipes: list[Callable[[], list[str]]] = []
        self._stops: list[str] = []
        self._stopped_at = -math.inf

    def add_keyboard(self, place: str, read: Callable[[], str]) -> None:
        """``read`` gives the characters typed since its last call."""
        self._keyboards.append((place, read, Typing()))

    def add_pipe(self, read: Callable[[], list[str]]) -> None:
        """``read`` gives the runner's lines since its last call."""
        self._pipes.append(read)

    def listen(self, source: Description) -> Sink:
        """For a follower of ``STOP_STREAMS``."""
        return _StopListener(lambda: self.stop(f"emergency stop from '{source.name}' on {source.host}"))

    def stop(self, reason: str) -> None:
        """Safe to call from any thread."""
        if reason not in self._stops:
            self._stops.append(reason)

    def poll(self) -> Order | None:
        """What was asked since the last call. A stop beats any arming."""
        typed = [(word, place) for place, read, keys in self._keyboards for word in keys.process(read(), now())]
        told = [word for read in self._pipes for word in read()]
        stops = [f"emergency stop by a key in {place}" for word, place in typed if word == "stop"]
        by_key = bool(stops)
        stops += [self._stops.pop(0) for _ in range(len(self._stops))]
        if "stop" in told:
            stops.append("emergency stop from the runner")
        arming = "the runner's terminal" if "arm" in told else next((at for word, at in typed if word == "arm"), None)
        if stops:
            self._stopped_at = now()
        if arming and now() - self._stopped_at > RELEASE_SECONDS:
            return Order(True, f"typed in {arming}")
        if arming:
            self._say("not armed: an emergency stop is still under way; try again in a moment")
        return Order(False, stops[0], by_key) if stops else None


class _StopListener(Sink):
    """Any sample is a stop, whatever its content and age."""

    def __init__(self, stop: Callable[[], None]) -> None:
        self._stop = stop

    def samples(self, chunk: Chunk) -> None:
        self._stop()
