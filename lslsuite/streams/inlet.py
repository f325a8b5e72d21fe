"""Reading exactly one source, on our clock, through its stalls and restarts."""

import sys
import threading
import time
from collections.abc import Callable
from typing import NamedTuple

from lslsuite.contracts.description import COMMANDS, MARKERS, Description, Selector
from lslsuite.core.arrays import Array, Floats
from lslsuite.streams.clock import now
from lslsuite.streams.connection import CONNECT_SECONDS, Connection, LostSource
from lslsuite.streams.discovery import Directory, Scan, ambiguous
from lslsuite.streams.status import Status

OFFSET_DEADBAND = 0.0002
"""Estimates of the clock offset wander by tens of microseconds; following each would jitter the stamps."""

PARTING_SECONDS = 8.0
"""Markers end with their paradigm, and in a good run whoever reads them is stopped soon after."""

_MISSED_SCANS = 3


class Samples(NamedTuple):
    values: Array
    """Shape (samples, channels), in the stream's own format; strings come as bytes."""
    stamps: Floats
    """On this PC's clock, and less any delay that the source declares, as in a recording."""
    source: Description
    """Another object after a restart: forget what came before, and check that it still fits."""


class Inlet:
    """Binds to the one stream that a selector matches, in the background. Problems go to the app's status."""

    def __init__(self, selector: Selector, directory: Directory, status: Status) -> None:
        self.selector = selector
        self.refusal: str | None = None
        """Why no source is bound, once a search has ended."""
        self.is_ambiguous = False
        self._status = status
        self._connection: Connection | None = None
        self._former: Description | None = None
        self._offset = 0.0
        self._missed = 0
        self._released_at = 0.0
        self._stalled = False
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._watch, args=(directory,), name="inlet", daemon=True)
        self._thread.start()

    @property
    def source(self) -> Description | None:
        """The stream that is bound now."""
        connection = self._connection
        return connection.description if connection else None

    @property
    def answers(self) -> bool:
        """Whether a source is bound, and neither frozen nor cut off."""
        return self._connection is not None and self._missed < _MISSED_SCANS

    @property
    def clock_offset(self) -> float:
        """What is added to the source's stamps to reach this PC's clock."""
        return self._offset

    def pull(self, timeout: float = 0.0, most: int = sys.maxsize, least: int = 1) -> Samples | None:
        """All that has arrived, or None after ``timeout`` seconds of nothing.

        ``most`` bounds the work in a flood. With ``least``, the wait goes on until so many samples are there.
        """
        connection = self._connection
        if connection is None:
            time.sleep(timeout)
            return None
        try:
            values, stamps = connection.pull(timeout, most, least)
        except LostSource:
            self._release(connection)
            return None
        if (stalled := not len(stamps) and connection.stalled) != self._stalled:
            self._stalled = stalled
            self._fault("stall", f"{connection.description} stalled: no data is coming" if stalled else None)
        if not len(stamps):
            return None
        source = connection.description
        return Samples(values, stamps + (self._offset - source.number("synchronization/offset_mean")), source)

    def report(self) -> dict[str, object]:
        """This inlet's entry in a heartbeat."""
        source = self.source
        return {
            "names": self.selector.names,
            "type": self.selector.kind,
            "searching": source is None,
            "connected": [{"name": source.name, "type": source.type, "uid": source.uid}] if source else [],
        }

    def wait(self, timeout: float, pause: Callable[[float], bool]) -> Description | None:
        """Wait until a source is bound, it is ambiguous, time is up or ``pause`` returns False."""
        deadline = time.monotonic() + timeout
        while (source := self.source) is None and not self.is_ambiguous and pause(0.02):
            if self.refusal and time.monotonic() > deadline:
                break
        return source

    def close(self) -> None:
        self._closed.set()
        self._thread.join()
        self._connection = None

    def _watch(self, directory: Directory) -> None:
        for scan in directory.scans(self._closed):
            matches = self.selector.choose(scan.streams)
            if connection := self._connection:
                self._check(connection, matches)
            if self._connection is None and scan.began > self._released_at:
                self._bind(matches, scan)
            if self._connection is None and self._former and now() - self._released_at > PARTING_SECONDS:
                self._name_loss(self._former)

    def _check(self, connection: Connection, matches: list[Description]) -> None:
        source = connection.description
        self._follow_offset(connection.clock_offset(0.0))
        answered = any(match.uid == source.uid for match in matches)
        self._missed = 0 if answered else self._missed + 1
        silent = self._missed >= _MISSED_SCANS
        self._fault("silent", f"{source} does not answer: it is frozen or the link is down" if silent else None)
        twins = answered and len(matches) > 1
        self._fault("twin", ambiguous(matches, self.selector) + "; keeping to the first" if twins else None)
        if silent and matches:
            # A PC that lost power leaves a connection that never reports its end.
            self._release(connection)

    def _bind(self, matches: list[Description], scan: Scan) -> None:
        if len(matches) != 1:
            self.refusal = ambiguous(matches, self.selector) if matches else scan.not_found(self.selector)
            self.is_ambiguous = bool(matches)
            if self._former:
                self._fault("twin", self.refusal if matches else None)
            return
        self.is_ambiguous = False
        try:
            connection = Connection(scan.handles[matches[0].uid], clock_first=self.selector.kind == COMMANDS)
        except LostSource:
            self.refusal = f"{matches[0]} was found but does not accept a connection; check the firewall"
            return
        offset = connection.clock_offset(CONNECT_SECONDS)
        if offset is None:
            self.refusal = f"{matches[0]} does not answer clock queries (UDP); check the firewall"
            return
        self._offset, self._missed, self.refusal = 0.0, 0, None
        self._follow_offset(offset)
        self._connection = connection
        for problem in ("lost", "twin"):
            self._fault(problem, None)
        if self._former:
            self._status.notice(f"{connection.description} restarted")
            self._status.count("restarts")
        self._status.beat()

    def _release(self, connection: Connection) -> None:
        if self._connection is connection:
            self._released_at, self._stalled = now(), False
            self._former, self._connection = connection.description, None
            for problem in ("stall", "silent", "twin"):
                self._fault(problem, None)
            if self.selector.kind != MARKERS:
                self._name_loss(connection.description)

    def _name_loss(self, source: Description) -> None:
        self._fault("lost", f"{source} is gone; waiting for it to come back")

    def _follow_offset(self, estimate: float | None) -> None:
        if estimate is not None and abs(estimate - self._offset) > OFFSET_DEADBAND:
            self._offset = estimate

    def _fault(self, problem: str, text: str | None) -> None:
        self._status.fault(f"{self.selector} {problem}", text)
