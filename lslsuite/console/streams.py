"""Reading the session's streams for the live widgets. The console publishes none."""

import threading
from collections import deque
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field

from lslsuite.contracts.description import CONTACT, EEG, Description, Selector
from lslsuite.runner.events import StreamState
from lslsuite.streams import rig
from lslsuite.streams.connection import Chunk
from lslsuite.streams.discovery import Directory
from lslsuite.streams.follower import Follower, Sink
from lslsuite.streams.inlet import Samples

_QUEUED_CHUNKS = 600


class SessionStreams:
    def __init__(self, rig_tag: str) -> None:
        self._rig = ExitStack()
        self._rig.enter_context(rig.joined(rig_tag))
        self._directory = Directory()
        self._followers: list[Follower] = []
        self._names: frozenset[str] = frozenset()
        self._eeg_name: str | None = None
        self._eeg: _Eeg | None = None
        self.follow(Selector(kind=EEG), self._open_eeg)

    def expect(self, streams: list[StreamState]) -> None:
        """Those that the runner names. Of several EEG streams the first is shown, for as long as it lasts."""
        self._names = frozenset(stream.name for stream in streams)
        eeg = [s.name for s in streams if s.rate and Description(s.name, s.type, s.rate, 1, "float32").kind == EEG]
        eeg = eeg or [stream.name for stream in streams if stream.rate]
        if eeg and self._eeg_name not in eeg:
            self._eeg_name = eeg[0]

    def follow(self, selector: Selector, open_sink: Callable[[Description], Sink]) -> Follower:
        def names() -> tuple[str, ...]:
            if selector.kind != EEG:
                return tuple(self._names)
            return (self._eeg_name,) if self._eeg_name else ()

        # A headset's grades are matched with its EEG by name later, and the runner need not know of them.
        ours = selector if selector.kind == CONTACT else _Named(kind=selector.kind, current=names)
        self._followers.append(follower := Follower(ours, self._directory, open_sink))
        return follower

    def pull(self) -> list[Samples]:
        """The EEG that has come since the last call."""
        return self._eeg.pull() if self._eeg else []

    def close(self) -> threading.Thread:
        """A search cannot be interrupted, so the thread that is returned does the waiting."""
        self._rig.close()
        self._directory.cancel()

        def wait() -> None:
            for follower in self._followers:
                follower.close()
            self._directory.close()

        thread = threading.Thread(target=wait, name="closing")
        thread.start()
        return thread

    def _open_eeg(self, source: Description) -> Sink:
        if self._eeg:
            self._eeg.finished = True
        self._eeg = _Eeg(source)
        return self._eeg


@dataclass(frozen=True)
class _Named(Selector):
    """By names that change from stage to stage."""

    current: Callable[[], tuple[str, ...]] = field(default=tuple)

    def choose(self, streams: list[Description]) -> list[Description]:
        if self.kind == EEG:
            return Selector(names, EEG).choose(streams)[:1] if (names := self.current()) else []
        return [stream for stream in Selector(kind=self.kind).choose(streams) if stream.name in self.current()]


class _Eeg(Sink):
    def __init__(self, source: Description) -> None:
        self._source = source
        self._offset: float | None = None
        self._chunks: deque[Chunk] = deque(maxlen=_QUEUED_CHUNKS)

    def samples(self, chunk: Chunk) -> None:
        self._chunks.append(chunk)

    def clock_offset(self, source_time: float, offset: float) -> None:
        self._offset = offset - self._source.number("synchronization/offset_mean")

    def pull(self) -> list[Samples]:
        if (offset := self._offset) is None:
            return []
        chunks = [self._chunks.popleft() for _ in range(len(self._chunks))]
        return [Samples(chunk.values, chunk.stamps + offset, self._source) for chunk in chunks]
