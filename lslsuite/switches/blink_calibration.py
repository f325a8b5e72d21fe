"""The band, the side and the height of a person's blinks, from rest and from cued blinks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from lslsuite.core.arrays import Floats
from lslsuite.core.errors import UserError
from lslsuite.dsp.gaps import GapDetector
from lslsuite.files.recording import Event
from lslsuite.markers import BLINK
from lslsuite.switches import blink_detector as detection
from lslsuite.switches.blink_detector import Band, BlinkDetector, find_blinks, learn_band, median_height
from lslsuite.switches.blink_filter import BlinkFilter
from lslsuite.switches.blink_rule import BlinkRule
from lslsuite.switches.detector import spells
from lslsuite.switches.traces import ANSWER_SECONDS, CuedScore, Trace, cue_times, score_cues, spans

SHORTEST_REST = 2.0
LEAST_FACTOR = 5.0
"""For small blinks the band narrows to this multiple of the size at rest, which noise still rarely reaches."""
LEAST_SHARE = 0.6


@dataclass(frozen=True)
class BlinkCalibration:
    channel: str
    band: Band
    height: float
    """The median of the cued blinks, in microvolts; 0 without any."""
    score: CuedScore
    """On the EEG that chose the band."""
    at_rest_a_minute: float

    @property
    def usable(self) -> bool:
        return self.score.hits >= LEAST_SHARE * self.score.cues

    @property
    def verdict(self) -> str:
        found = f"{self.score.hits} of {self.score.cues} cued blinks found on {self.channel}"
        if not self.usable:
            return f"no usable blinks: {found}; check the electrodes, blink harder, or try other --channels"
        band = f"band ±{self.band.width:.0f} µV, left {self.at_rest_a_minute:.0f} times a minute at rest"
        return f"{found}, {self.height:.0f} µV high; {band}" if self.score.cues else f"{self.channel}: {band}"

    def summary(self) -> dict[str, object]:
        polarity = next(name for name, sign in detection.SIGNS.items() if sign == self.band.sign)
        figures = {"threshold": round(self.band.width, 1), "strong": round(self.band.strong, 1), "polarity": polarity}
        return {"usable": self.usable, **figures, "verdict": self.verdict}


@dataclass(frozen=True)
class Filtered:
    stamps: Floats
    fast: Floats
    shape: Floats
    step: float

    @classmethod
    def of(cls, trace: Trace) -> "Filtered":
        """Each stretch between gaps is filtered by itself."""
        detection.check_rate(trace.rate)
        bad = GapDetector(trace.rate).process(trace.stamps) | ~np.isfinite(trace.signal)
        parts = [np.empty((3, 0))]
        for before, end in pairwise([-1, *np.flatnonzero(bad).tolist(), len(bad)]):
            if end > before + 1:
                kept, fast, shape = BlinkFilter(trace.rate).process(trace.signal[before + 1 : end])
                parts.append(np.array([trace.stamps[before + 1 : end][kept], fast, shape]))
        stamps, fast, shape = np.hstack(parts)
        return cls(stamps, fast, shape, BlinkFilter(trace.rate).step)

    def within(self, periods: Sequence[tuple[float, float]]) -> "Filtered":
        inside = np.zeros(len(self.stamps), dtype=bool)
        for start, end in periods:
            inside |= (self.stamps >= start) & (self.stamps < end)
        return Filtered(self.stamps[inside], self.fast[inside], self.shape[inside], self.step)

    def blinks(self, band: Band) -> list[detection.Blink]:
        return find_blinks(self.stamps, self.fast, self.shape, band)


def band_of_file(trace: Trace, rule: BlinkRule) -> Band:
    """A file need not begin at rest, so the band comes from its quiet seconds, wherever they are."""
    whole = Filtered.of(trace)
    if len(whole.stamps) * whole.step < SHORTEST_REST:
        raise UserError(
            f"{trace.label} has under {SHORTEST_REST:g} s of signal; give a longer file or other --channels"
        )
    return learn_band(whole.fast, whole.shape, whole.step, rule)


def calibrate_blink(trace: Trace, events: Sequence[Event], rule: BlinkRule) -> BlinkCalibration:
    """From a run of `paradigm blink`. A strong blink lies midway, in decibels, between ordinary and cued ones."""
    whole, periods, cues = Filtered.of(trace), spans(events, BLINK, phase="rest"), cue_times(events, "calibration")
    rest = whole.within(periods)
    if (rest_seconds := len(rest.stamps) * rest.step) < SHORTEST_REST:
        raise UserError(
            f"the calibration has under {SHORTEST_REST:g} s of EEG at rest; record a whole run of "
            "`lslsuite paradigm blink`"
        )
    band, height = learn_band(rest.fast, rest.shape, rest.step, rule), 0.0
    narrow = learn_band(rest.fast, rest.shape, rest.step, rule.model_copy(update={"factor": LEAST_FACTOR}))
    answers = [whole.within([(cue, cue + ANSWER_SECONDS)]) for cue in cues]
    if cued := [max(blinks, key=lambda blink: blink.height) for answer in answers if (blinks := answer.blinks(narrow))]:
        height, sign = median_height(cued), 1 if sum(blink.sign for blink in cued) >= 0 else -1
        reach = float(np.median([np.max(sign * answer.fast, initial=0.0) for answer in answers]))
        band = Band(min(band.width, max(narrow.width, reach / 2)), band.strong, sign)
        ordinary = median_height(blinks) if (blinks := rest.blinks(band)) else height / 2
        band = replace(band, strong=rule.strong or max(math.sqrt(ordinary * height), 1.25 * ordinary))
    onsets = [start for start, _ in spells(BlinkDetector(rule, trace.rate, band).process(trace.signal, trace.stamps))]
    at_rest = sum(start <= onset < end for onset in onsets for start, end in periods)
    return BlinkCalibration(trace.label, band, height, score_cues(cues, onsets), 60 * at_rest / rest_seconds)
