"""Reading every source that a selector matches, as they come and go, each in a thread of its own."""

import math
import threading
from collections.abc import Callable
from typing import Any

from lslsuite.contracts.description import Description, Selector
from lslsuite.streams.clock import now
from lslsuite.streams.connection import Chunk, Connection, LostSource
from lslsuite.streams.discovery import Directory

OFFSET_INTERVAL = 5.0
_POLL_SECONDS = 0.2
_BATCH_SECONDS = 0.05
HEAVY_VALUES_A_SECOND = 500_000
_NAP_SECONDS = 0.125
"""Between the pulls of a heavy stream. Waking for each of its samples would treble the recorder's work, but a nap's
worth is lost if such a source closes right after its last sample."""


class Sink:
    """Takes what one source sends, with the source's own stamps. Called from that source's thread."""

    finished = False
    """Set it to unsubscribe for good."""

    def samples(self, chunk: Chunk) -> None:
        """A chunk that is not empty."""

    def clock_offset(self, source_time: float, offset: float) -> None:
        """As soon as it is known, then every ``OFFSET_INTERVAL`` seconds."""

    def stalled(self, stalled: bool) -> None:
        """When a regular stream falls silent, and when it resumes."""

    def closed(self, lost: bool) -> None:
        """The last call. ``lost`` where the source went first."""


class Follower:
    def __init__(self, selector: Selector, directory: Directory, open_sink: Callable[[Description], Sink]) -> None:
        self.selector = selector
        self._open_sink = open_sink
        self._threads: dict[str, threading.Thread] = {}
        self._connected: dict[str, Description] = {}
        self._ended: dict[str, float] = {}
        self.searches = 0
        self._error: Exception | None = None
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._watch, args=(directory,), name="follower", daemon=True)
        self._thread.start()

    @property
    def sources(self) -> list[Description]:
        return list(self._connected.copy().values())

    @property
    def settled(self) -> bool:
        """Whether a search has ended and every match is either connected or given up."""
        threads = self._threads.copy()
        return self.searches > 0 and all(uid in self._connected or not t.is_alive() for uid, t in threads.items())

    def check(self) -> None:
        """Raise, in the caller's thread, what a sink raised in its own."""
        if self._error:
            raise self._error

    def report(self) -> dict[str, object]:
        """This follower's entry in a heartbeat."""
        return {
            "names": self.selector.names,
            "type": self.selector.kind,
            "searching": True,
            "connected": [{"name": s.name, "type": s.type, "uid": s.uid} for s in self.sources],
        }

    def close(self) -> None:
        """Deliver what has arrived, then close every sink."""
        self._closed.set()
        self._thread.join()
        for thread in self._threads.values():
            thread.join()

    def _watch(self, directory: Directory) -> None:
        for scan in directory.scans(self._closed):
            self._threads = {uid: thread for uid, thread in self._threads.items() if thread.is_alive()}
            for stream in self.selector.choose(scan.streams):
                if stream.uid not in self._threads and scan.began > self._ended.get(stream.uid, 0.0):
                    handle = scan.handles[stream.uid]
                    thread = threading.Thread(target=self._follow, args=(handle,), name=stream.name, daemon=True)
                    thread.start()
                    self._threads[stream.uid] = thread
            self.searches += 1

    def _follow(self, handle: Any) -> None:
        try:
            connection = Connection(handle)
        except LostSource:
            return  # The next scan tries again if it is still there.
        source = connection.description
        try:
            sink = self._open_sink(source)
            self._connected[source.uid] = source
            try:
                self._deliver(connection, sink)
                lost = False
            except LostSource:
                lost = True
            # A search that was already under way still lists it.
            self._ended[source.uid] = math.inf if sink.finished else now()
            sink.closed(lost)
        except Exception as error:
            self._error = self._error or error
        finally:
            self._connected.pop(source.uid, None)

    def _deliver(self, connection: Connection, sink: Sink) -> None:
        # liblsl gathers a regular stream's samples as they come, so that Python wakes only now and then.
        source = connection.description
        batch = max(1, int(source.rate * _BATCH_SECONDS))
        patience = _BATCH_SECONDS if batch > 1 else _POLL_SECONDS
        heavy = source.rate * source.channel_count >= HEAVY_VALUES_A_SECOND
        next_offset, stalled, last = 0.0, False, False
        while not last and not sink.finished:
            last = self._closed.wait(_NAP_SECONDS) if heavy else self._closed.is_set()
            # A source that is closed at once still needs one offset, or its stamps could not be placed.
            wait = 1.0 if last and not next_offset else 0.0
            if now() >= next_offset and (offset := connection.clock_offset(wait)) is not None:
                sink.clock_offset(now() - offset, offset)
                next_offset = now() + OFFSET_INTERVAL
            chunk = connection.pull(0.0 if last else patience, least=batch)
            if len(chunk.stamps):
                sink.samples(chunk)
            if connection.stalled != stalled:
                stalled = not stalled
                sink.stalled(stalled)
