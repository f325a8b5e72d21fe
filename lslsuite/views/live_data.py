"""What the live viewer shows, worked out apart from any window."""

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lslsuite.contracts.description import Description
from lslsuite.core.arrays import Floats
from lslsuite.dsp.contact import Contact, judge, spectrum
from lslsuite.dsp.gaps import GapDetector, find_gaps
from lslsuite.electrodes.channels import Electrodes, looks_like_volts

Band = tuple[float, float] | None

_JUDGED_SECONDS = 2.0
_RATE_SECONDS = 8.0
_FOREIGN_CLOCK_SECONDS = 60.0


class _Block(NamedTuple):
    stamps: Floats
    raw: Floats
    shown: Floats
    """Filtered, and NaN where a trace breaks."""


class Traces(NamedTuple):
    times: Floats
    microvolts: Floats
    """Shape (times, channels)."""
    end: int
    """The number of the first sample that is not in them."""


@dataclass(frozen=True)
class Analysis:
    contacts: list[Contact]
    frequencies: Floats
    levels: Floats
    """Decibels re 1 µV²/Hz, shape (frequencies, channels)."""


class Signal:
    """The last seconds of one run of an EEG source. Its samples are numbered from 0."""

    def __init__(self, source: Description, seconds: float, band: Band) -> None:
        self.source = source
        self.electrodes = Electrodes.of(source)
        self.labels = self.electrodes.labels
        self.gaps = 0
        self.edition = 0
        """Goes up when the traces of samples that came earlier have changed."""
        self._length = max(2, round(max(seconds, _JUDGED_SECONDS) * source.rate))
        self._blocks: deque[_Block] = deque()
        self._first = self._end = 0
        self._detector = GapDetector(source.rate)
        self._shift = 0.0
        """Brings a source that stamps with another clock onto the screen. Its lag still tells of it."""
        self._gain = 1.0
        self._centre: Floats = np.zeros(len(self.labels))
        self._centred_at = -self._length
        self.set_band(band)

    def set_band(self, band: Band) -> None:
        """Filter anew all that is kept, and whatever comes."""
        from lslsuite.dsp.filters import CausalFilter, band_pass

        self.band, rate = band, self.source.rate
        top = min(band[1], 0.45 * rate) if band else 0.0
        self._filter = CausalFilter(band_pass(band[0], top, rate, order=2)) if band and band[0] < top else None
        self._centre, self._centred_at = np.zeros(len(self.labels)), -self._length
        self._blocks = deque(self._block(old.stamps, old.raw, np.isnan(old.shown)) for old in self._blocks)
        self.edition += 1

    def add(self, values: Floats, stamps: Floats, now: float) -> None:
        if not self._end and abs(now - stamps[-1]) > _FOREIGN_CLOCK_SECONDS:
            self._shift = now - stamps[-1]
        raw = self.electrodes.microvolts(values)
        after_gap = self._detector.process(stamps)
        self.gaps += int(after_gap.sum())
        self._blocks.append(self._block(stamps, raw, after_gap[:, np.newaxis] | ~np.isfinite(raw)))
        self._end += len(stamps)
        while self._end - self._first - len(self._blocks[0].stamps) >= self._length:
            self._first += len(self._blocks.popleft().stamps)

    def lag(self, now: float) -> float | None:
        """The age of the newest sample."""
        return now - float(self._blocks[-1].stamps[-1]) if self._blocks else None

    def measured_rate(self) -> float | None:
        stamps = self._latest("stamps", _RATE_SECONDS)
        steps = np.diff(stamps)[~find_gaps(stamps, self.source.rate)[1:]]
        return float(1 / steps.mean()) if steps.sum() > 1 else None

    def number_of(self, time: float) -> int:
        """The number of a sample from just before ``time``, or of the oldest one."""
        number = self._end
        for block in reversed(self._blocks):
            number -= len(block.stamps)
            if block.stamps[0] + self._shift <= time:
                break
        return number

    def traces(self, start: int, until: float, pixel_seconds: float) -> Traces:
        """From sample ``start`` to the time ``until``, thinned so that each pixel keeps its extremes."""
        self._calibrate()
        start = max(start, self._first)
        times = self._since("stamps", start) + self._shift
        early = np.flatnonzero(times > until)
        count = int(early[0]) if len(early) else len(times)
        data = self._since("shown", start)
        if (size := int(pixel_seconds * self.source.rate)) < 3:
            times, data = times[:count], data[:count]
        else:
            count -= count % size
            pieces = data[:count].reshape(-1, size, len(self.labels))
            data = np.stack([pieces.min(axis=1), pieces.max(axis=1)], axis=1).reshape(-1, len(self.labels))
            times = np.repeat(times[:count:size], 2)
        return Traces(times, (data - self._centre) * self._gain, start + count)

    def analysis(self) -> Analysis | None:
        self._calibrate()
        recent = self._latest("raw", _JUDGED_SECONDS) * self._gain
        if len(recent) < max(8, self.source.rate):
            return None
        frequencies, power = spectrum(np.nan_to_num(recent, posinf=0, neginf=0), self.source.rate)
        shown = (frequencies >= 1) & (frequencies <= 70)
        levels = 10 * np.log10(np.maximum(power[shown], 1e-4))
        return Analysis(judge(recent, self.source.rate), frequencies[shown], levels)

    def _block(self, stamps: Floats, raw: Floats, broken: np.ndarray) -> _Block:
        # One dead channel must not blank the others, as it does for a decoder.
        numbers = np.where(np.isfinite(raw), raw, 0.0)
        return _Block(stamps, raw, np.where(broken, np.nan, self._filter.process(numbers) if self._filter else numbers))

    def _calibrate(self) -> None:
        """Now and then, guess a unit that is not declared, and centre traces that no filter centres."""
        young = self._end < self.source.rate
        if not self._blocks or not (young or self._end - self._centred_at >= _JUDGED_SECONDS * self.source.rate):
            return
        self._centred_at, recent = self._end, self._latest("raw", 1.0)
        gain = 1e6 if not self.electrodes.unit_known and looks_like_volts(recent) else 1.0
        if not self._filter:
            self._centre = np.median(np.nan_to_num(recent, posinf=0, neginf=0), axis=0)
        if gain != self._gain or not self._filter:
            self._gain = gain
            self.edition += 1

    def _latest(self, part: str, seconds: float) -> Floats:
        return self._since(part, self._end - round(seconds * self.source.rate))

    def _since(self, part: str, start: int) -> Floats:
        """One part of the blocks, from sample ``start`` on."""
        parts, number = [], self._end
        for block in reversed(self._blocks):
            parts.append(getattr(block, part))
            number -= len(block.stamps)
            if number <= start:
                break
        if not parts:
            return np.empty(0 if part == "stamps" else (0, len(self.labels)))
        return np.concatenate(parts[::-1])[max(0, start - number) :]
