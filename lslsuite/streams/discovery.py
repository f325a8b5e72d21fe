"""Finding the streams that are alive."""

import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import pylsl

from lslsuite.contracts.description import EEG, MAX_CHANNELS, MAX_RATE, Description, Selector
from lslsuite.core.errors import listing, suggest
from lslsuite.streams import network, rig
from lslsuite.streams.clock import now
from lslsuite.streams.connection import LostSource, describe
from lslsuite.streams.liblsl import FORMATS

SCAN_SECONDS = 0.75
"""liblsl asks known peers, this PC among them, only half a second into a search."""

RELAXED_SECONDS = 2.0


@dataclass(frozen=True)
class Scan:
    """The streams that answered one search. Their descriptions lack ``channels`` and ``meta``."""

    streams: list[Description]
    handles: dict[str, Any]
    """liblsl's own description of each stream, by uid."""
    began: float

    def described(self) -> list[Description]:
        """The full descriptions, as far as the sources give them."""

        def fetch(stream: Description) -> Description:
            try:
                return describe(self.handles[stream.uid])
            except LostSource:
                return stream

        with ThreadPoolExecutor(16) as pool:
            return list(pool.map(fetch, self.streams))

    def not_found(self, selector: Selector) -> str:
        """Why ``selector`` matches nothing here, and what to try."""
        named = Selector(selector.names).choose(self.streams)
        if selector.kind == EEG and (rateless := [stream for stream in named if stream.lacks_rate]):
            return f"{rateless[0]} declares no sample rate; give it its nominal rate in the program that sends it"
        if selector.kind and selector.names and named:
            return f"no {selector} was found: {named[0]} is another kind of stream"
        names = sorted({stream.name for stream in Selector(kind=selector.kind).choose(self.streams)})
        cure = suggest(selector.names[0], names) if names and selector.names else "start its app first"
        return f"no {selector} was found; {cure}{'' if cure.endswith('?') else '.'} {network.scope()}"


def ambiguous(streams: list[Description], selector: Selector) -> str:
    cure = "stop all but one, or give each its own --name" if selector.names else "name the one to use"
    if len({stream.name for stream in streams}) == 1 and len({stream.host for stream in streams}) == len(streams):
        cure += f", or choose by its PC, as '{streams[0].name}@{streams[0].host}'"
    return f"more than one {selector} is running: {listing(map(str, streams))}; {cure}"


def outline(handle: Any) -> Description | None:
    """None for a stream that cannot be read. Not from its XML, which pylsl never frees: we ask at every search."""
    count, rate, kind = handle.channel_count(), handle.nominal_srate(), handle.channel_format()
    if not (1 <= count <= MAX_CHANNELS and 0 <= rate <= MAX_RATE and kind in FORMATS):
        return None
    origin = handle.source_id(), handle.uid(), handle.hostname()
    return Description(handle.name(), handle.type().strip(), rate, count, FORMATS[kind].name, *origin)


def scan(seconds: float = SCAN_SECONDS, all_rigs: bool = False) -> Scan:
    network.configure()
    streams, handles, began = [], {}, now()
    for handle in pylsl.resolve_streams(seconds):
        stream = outline(handle)
        if stream and (all_rigs or not rig.is_foreign(stream)):
            streams.append(stream)
            handles[stream.uid] = handle
    return Scan(sorted(streams, key=lambda stream: (stream.name, stream.type, stream.uid)), handles, began)


class Directory:
    """Searches again and again in the background, once for all of a process's inlets.

    Each search stands alone, so a source that restarted never shows beside its former self.
    """

    def __init__(self, all_rigs: bool = False) -> None:
        self._all_rigs = all_rigs
        self.latest: Scan | None = None
        self._closed = False
        self._eager = threading.Event()
        self._eager.set()
        self._changed = threading.Condition()
        self._thread = threading.Thread(target=self._search, name="directory", daemon=True)
        network.configure()
        self._thread.start()

    def scans(self, until: threading.Event) -> Iterator[Scan]:
        """The latest scan and each later one."""
        seen = None
        while not until.is_set() and not self._closed:
            with self._changed:
                if self.latest is seen:
                    self._changed.wait(0.25)
                latest = self.latest
            if latest is not None and latest is not seen:
                seen = latest
                yield latest

    def _search(self) -> None:
        while not self._closed:
            found = scan(all_rigs=self._all_rigs)
            with self._changed:
                self.latest = found
                self._changed.notify_all()
            self._eager.wait(RELAXED_SECONDS)

    def relax(self, relaxed: bool) -> None:
        """Search less often, while the process has every stream that it wants."""
        if relaxed and not self._closed:
            self._eager.clear()
        else:
            self._eager.set()

    def cancel(self) -> None:
        """Start no further search. The one under way cannot be interrupted."""
        self._closed = True
        self._eager.set()

    def close(self) -> None:
        self.cancel()
        self._thread.join()
