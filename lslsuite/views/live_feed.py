"""The streams behind the live widgets: one EEG source, and whatever markers, decisions and commands are in reach."""

from collections import deque
from typing import Any, NamedTuple

from lslsuite.acquisition.quality import Following, Headsets
from lslsuite.contracts.description import COMMANDS, DECISIONS, MARKERS, Description, Selector
from lslsuite.core.errors import one_line
from lslsuite.markers import marker_text
from lslsuite.streams.connection import Chunk
from lslsuite.streams.follower import Sink
from lslsuite.streams.inlet import Samples
from lslsuite.views.live_data import Analysis, Band, Signal
from lslsuite.views.live_markers import Mark, name_marker

STALE_SECONDS = 1.0
_KEPT_SAMPLES = 600


class Decision(NamedTuple):
    stream: str
    classes: tuple[str, ...]
    probabilities: tuple[float, ...]
    """Empty where the latest is stale, and NaN for a rejected window."""
    command: str


class Feed:
    def __init__(self, streams: Following, seconds: float, band: Band) -> None:
        """``seconds`` of EEG are kept."""
        self.signal: Signal | None = None
        self.verdicts: dict[str, str] = {}
        """By electrode. Empty while no EEG comes, so that an old verdict never looks live."""
        self._seconds, self._band = seconds, band
        self._heard_at = 0.0
        self._sparse: deque[_Recent] = deque(maxlen=32)
        self._headsets = Headsets(streams)
        for kind in (MARKERS, DECISIONS, COMMANDS):
            streams.follow(Selector(kind=kind), self._keep)

    def add(self, samples: Samples, now: float) -> None:
        if self.signal is None or samples.source is not self.signal.source:
            self.signal, self.verdicts = Signal(samples.source, self._seconds, self._band), {}
        if self.signal.labels:
            self.signal.add(samples.values, samples.stamps, now)
            self._heard_at = now

    def set_band(self, band: Band) -> None:
        self._band = band
        if self.signal:
            self.signal.set_band(band)

    def is_live(self, now: float) -> bool:
        return self.signal is not None and now - self._heard_at < 2 * STALE_SECONDS

    def analyse(self, now: float) -> Analysis | None:
        """This also renews the verdicts."""
        signal = self.signal
        analysis = signal.analysis() if signal and self.is_live(now) else None
        self.verdicts = {}
        if signal and analysis:
            contacts = self._headsets.apply(signal.source, signal.labels, analysis.contacts)
            self.verdicts = {label: contact.verdict for label, contact in contacts.items()}
        return analysis

    def marks(self, since: float) -> list[Mark]:
        return sorted(mark for stream in self._of(MARKERS) for _, mark in stream.since(since))

    def decision(self, now: float) -> Decision | None:
        """None where no decoder runs."""
        stream = next((s for s in self._of(DECISIONS) if not s.gone and s.source.format != "string"), None)
        if stream is None:
            return None
        source, latest = stream.source, stream.since(now - STALE_SECONDS)
        labels = [one_line(channel.label) for channel in source.channels]
        classes = labels or [str(number + 1) for number in range(source.channel_count)]
        sent = [row for s in self._of(COMMANDS) if s.source.name == source.name for row in s.since(now - STALE_SECONDS)]
        command = one_line(marker_text(sent[-1][1][0])) if sent else ""
        return Decision(one_line(source.name), tuple(classes), tuple(latest[-1][1]) if latest else (), command)

    def _of(self, kind: str) -> list["_Recent"]:
        return [stream for stream in self._sparse.copy() if stream.source.kind == kind]

    def _keep(self, source: Description) -> Sink:
        self._sparse.append(recent := _Recent(source))
        return recent


class _Recent(Sink):
    """The latest samples of a sparse stream, on our clock. Those of a Markers stream become marks."""

    def __init__(self, source: Description) -> None:
        self.source = source
        self.gone = False
        self._offset: float | None = None
        self._arrived: deque[tuple[float, list[object]]] = deque(maxlen=_KEPT_SAMPLES)
        self._placed: deque[tuple[float, Any]] = deque(maxlen=_KEPT_SAMPLES)

    def samples(self, chunk: Chunk) -> None:
        self._arrived.extend(zip(chunk.stamps.tolist(), chunk.values.tolist(), strict=True))

    def clock_offset(self, source_time: float, offset: float) -> None:
        self._offset = offset

    def closed(self, lost: bool) -> None:
        self.gone = True

    def since(self, time: float) -> list[tuple[float, Any]]:
        ours = self.source.source_id.startswith("lslsuite-")
        while self._offset is not None and self._arrived:
            stamp, row = self._arrived.popleft()
            stamp += self._offset
            is_marker = self.source.kind == MARKERS
            self._placed.append((stamp, name_marker(stamp, marker_text(row[0]), ours) if is_marker else row))
        return [sample for sample in self._placed if sample[0] >= time]
