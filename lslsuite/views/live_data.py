"""What the live viewer shows, worked out apart from any window."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from lslsuite.contracts.description import Description
from lslsuite.core.arrays import Floats
from lslsuite.dsp.contact import Contact, judge, spectrum
from lslsuite.dsp.gaps import GapDetector, find_gaps
from lslsuite.electrodes.channels import Electrodes, looks_like_volts
from lslsuite.markers import marker_text
from lslsuite.streams.connection import Chunk
from lslsuite.streams.follower import Sink

_JUDGED_SECONDS = 2.0
_FOREIGN_CLOCK_SECONDS = 60.0
_MOST_POINTS = 1500


class Signal:
    """The last seconds of one run of an EEG source."""

    def __init__(self, source: Description, seconds: float, band: tuple[float, float] | None) -> None:
        from lslsuite.dsp.filters import CausalFilter, band_pass

        self.source = source
        self.electrodes = Electrodes.of(source)
        self.labels = self.electrodes.labels
        self.gaps = 0
        self._shift = 0.0
        """Brings a source that stamps with another clock onto the screen. Its lag still tells of it."""
        self._length = max(2, round(max(seconds, _JUDGED_SECONDS) * source.rate))
        top = min(band[1], 0.45 * source.rate) if band else 0.0
        self._filter = CausalFilter(band_pass(band[0], top, source.rate, order=2)) if band and band[0] < top else None
        self._detector = GapDetector(source.rate)
        self._raw: Floats = np.empty((0, len(self.labels)))
        self._shown: Floats = self._raw
        self._stamps: Floats = np.empty(0)

    def add(self, values: Floats, stamps: Floats, now: float) -> None:
        if not len(self._stamps) and abs(now - stamps[-1]) > _FOREIGN_CLOCK_SECONDS:
            self._shift = now - stamps[-1]
        raw = self.electrodes.microvolts(values)
        after_gap = self._detector.process(stamps)
        self.gaps += int(after_gap.sum())
        # One dead channel must not blank the others, as it does for a decoder.
        finite = np.isfinite(raw)
        shown = np.where(finite, raw, 0.0)
        shown = np.where(
            finite & ~after_gap[:, np.newaxis], self._filter.process(shown) if self._filter else shown, np.nan
        )
        self._raw, self._shown, self._stamps = (
            np.concatenate([old, new])[-self._length :]
            for old, new in ((self._raw, raw), (self._shown, shown), (self._stamps, stamps))
        )

    def lag(self, now: float) -> float | None:
        """The age of the newest sample."""
        return now - float(self._stamps[-1]) if len(self._stamps) else None

    def measured_rate(self) -> float | None:
        steps = np.diff(self._stamps)[~find_gaps(self._stamps, self.source.rate)[1:]]
        return float(1 / steps.mean()) if steps.sum() > 1 else None

    def traces(self) -> tuple[Floats, Floats]:
        """Stamps and microvolts, thinned to what a screen can show. Each piece keeps its extremes."""
        stamps, data = self._stamps + self._shift, self._shown * self._scale()
        if not self._filter and len(data):
            data = data - np.median(np.nan_to_num(data), axis=0)
        if (size := 2 * len(stamps) // _MOST_POINTS) < 3:
            return stamps, data
        pieces = data[len(data) % size :].reshape(-1, size, data.shape[1])
        extremes = np.stack([pieces.min(axis=1), pieces.max(axis=1)], axis=1).reshape(-1, data.shape[1])
        return np.repeat(stamps[len(data) % size :: size], 2), extremes

    def analysis(self) -> "Analysis | None":
        recent = self._raw[-round(_JUDGED_SECONDS * self.source.rate) :] * self._scale()
        if len(recent) < max(8, self.source.rate):
            return None
        frequencies, power = spectrum(np.nan_to_num(recent, posinf=0, neginf=0), self.source.rate)
        shown = (frequencies >= 1) & (frequencies <= 70)
        levels = 10 * np.log10(np.maximum(power[shown], 1e-4))
        return Analysis(judge(recent, self.source.rate), frequencies[shown], levels)

    def _scale(self) -> float:
        return 1e6 if not self.electrodes.unit_known and looks_like_volts(self._raw[-256:]) else 1.0


@dataclass(frozen=True)
class Analysis:
    contacts: list[Contact]
    frequencies: Floats
    levels: Floats
    """Decibels re 1 µV²/Hz, shape (frequencies, channels)."""


class Recent(Sink):
    """The latest samples of a sparse stream, on our clock."""

    def __init__(self, source: Description) -> None:
        self.source = source
        self.gone = False
        self._offset: float | None = None
        self._samples: deque[tuple[float, list[object]]] = deque(maxlen=200)

    def samples(self, chunk: Chunk) -> None:
        self._samples.extend(zip(chunk.stamps.tolist(), chunk.values.tolist(), strict=True))

    def clock_offset(self, source_time: float, offset: float) -> None:
        self._offset = offset

    def closed(self, lost: bool) -> None:
        self.gone = True

    def since(self, time: float) -> list[tuple[float, list[object]]]:
        offset = self._offset
        return [] if offset is None else [(t + offset, row) for t, row in self._samples.copy() if t + offset >= time]

    def texts(self, since: float) -> list[tuple[float, str]]:
        return [(time, marker_text(row[0])) for time, row in self.since(since)]
