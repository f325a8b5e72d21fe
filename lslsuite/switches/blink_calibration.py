"""The band, the side and the height of a person's blinks, from rest, an ordinary task and cued blinks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, takewhile

import numpy as np

from lslsuite.core.arrays import Floats
from lslsuite.core.errors import UserError
from lslsuite.dsp.gaps import GapDetector
from lslsuite.files.recording import Event
from lslsuite.markers import BLINK
from lslsuite.switches import blink_detector as detection
from lslsuite.switches.accepted_rate import recorded_rate
from lslsuite.switches.blink_detector import Band, BlinkDetector, find_blinks, learn_band, median_height
from lslsuite.switches.blink_filter import BlinkFilter
from lslsuite.switches.blink_rule import BlinkRule
from lslsuite.switches.detector import check_rate, spells
from lslsuite.switches.traces import (
    CuedScore,
    Trace,
    answer_seconds,
    cue_times,
    cued_kind,
    require_sound,
    score_cues,
    spans,
)

SHORTEST_REST = 2.0
LEAST_FACTOR = 5.0
"""For small blinks the band narrows to this multiple of the size at rest, which noise still rarely reaches."""
LEAST_SHARE = 0.6
RAISES = (1.0, 1.25, 1.5, 1.8, 2.2, 2.7, 3.3, 4.0)
"""Of the level that a blink must reach, to leave the spontaneous ones below it."""


@dataclass(frozen=True)
class BlinkCalibration:
    channel: str
    band: Band
    height: float
    """The median of the cued blinks, in microvolts; 0 without any."""
    score: CuedScore
    """On the EEG that chose the band."""
    at_rest_a_minute: float
    """Activations during the rest and the task, on that same EEG."""
    false_activations: float | None = None
    """The rate that was asked for, if any."""

    @property
    def misses_rate(self) -> bool:
        return self.false_activations is not None and self.at_rest_a_minute > self.false_activations

    @property
    def usable(self) -> bool:
        return self.score.hits >= LEAST_SHARE * self.score.cues

    @property
    def verdict(self) -> str:
        found = f"{self.score.hits} of {self.score.cues} cued blinks found on {self.channel}"
        if not self.usable:
            return f"no usable blinks: {found}; check the electrodes, blink harder, or try other --channels"
        band = f"band ±{self.band.width:.0f} µV, {self.at_rest_a_minute:.1f} false activations a minute"
        if self.misses_rate:
            band += f", which is more than {self.false_activations:g}; two-pairs is the surest kind of blink"
        return f"{found}, {self.height:.0f} µV high; {band}" if self.score.cues else f"{self.channel}: {band}"

    def summary(self) -> dict[str, object]:
        polarity = next(name for name, sign in detection.SIGNS.items() if sign == self.band.sign)
        figures = {"threshold": round(self.band.width, 1), "strong": round(self.band.strong, 1), "polarity": polarity}
        return {"usable": self.usable, "keeps_to_rate": not self.misses_rate, **figures, "verdict": self.verdict}


@dataclass(frozen=True)
class Filtered:
    stamps: Floats
    fast: Floats
    shape: Floats
    step: float

    @classmethod
    def of(cls, trace: Trace) -> "Filtered":
        """Each stretch between gaps is filtered by itself."""
        check_rate(trace.rate)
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


def calibrate_blink(
    trace: Trace, events: Sequence[Event], rule: BlinkRule, false_activations: float | None = None
) -> BlinkCalibration:
    """From a run of `paradigm blink`, by default for the rate of false activations that it was told.

    The level rises to the middle of those that keep to the rate and lose no cued blink. It stays where it is if
    that already keeps to the rate, if none does, or if the rule gives it.
    """
    accepted = false_activations or recorded_rate(events)
    idle = spans(events, BLINK, phase="rest") + spans(events, BLINK, phase="task")
    idle_traces = [trace.between(start, end) for start, end in idle]
    require_sound(idle_traces)
    require_sound([trace.between(start, end) for start, end in spans(events, BLINK, phase="calibration")])
    band, height = _cued_band(trace, events, rule)
    idle_minutes = sum(np.isfinite(part.signal).sum() for part in idle_traces) / trace.rate / 60
    cues, seconds = cue_times(events, "calibration"), answer_seconds(cued_kind(events))

    def tried(factor: float) -> BlinkCalibration:
        if rule.deliberate == "strong":
            raised = replace(band, strong=factor * band.strong)
        else:
            raised = replace(band, width=factor * band.width)
        steps = BlinkDetector(rule, trace.rate, raised).process(trace.signal, trace.stamps)
        onsets = [start for start, _ in spells(steps)]
        false = sum(start <= onset < end for onset in onsets for start, end in idle)
        score = score_cues(cues, onsets, seconds)
        return BlinkCalibration(trace.label, raised, height, score, float(false / idle_minutes), accepted)

    lowest = tried(RAISES[0])
    given = rule.strong if rule.deliberate == "strong" else rule.threshold
    if given or not (lowest.misses_rate and lowest.score.hits):
        return lowest
    answered = takewhile(lambda found: found.score.hits >= lowest.score.hits, map(tried, RAISES[1:]))
    quiet = [found for found in answered if not found.misses_rate]
    return quiet[(len(quiet) - 1) // 2] if quiet else lowest


def _cued_band(trace: Trace, events: Sequence[Event], rule: BlinkRule) -> tuple[Band, float]:
    """And the height of the cued blinks. A strong blink lies midway, in decibels, between ordinary and cued ones."""
    whole, periods, cues = Filtered.of(trace), spans(events, BLINK, phase="rest"), cue_times(events, "calibration")
    rest = whole.within(periods)
    if len(rest.stamps) * rest.step < SHORTEST_REST:
        raise UserError(
            f"the calibration has under {SHORTEST_REST:g} s of EEG at rest; record a whole run of "
            "`lslsuite paradigm blink`"
        )
    band, height = learn_band(rest.fast, rest.shape, rest.step, rule), 0.0
    narrow = learn_band(rest.fast, rest.shape, rest.step, rule.model_copy(update={"factor": LEAST_FACTOR}))
    answers = [whole.within([(cue, cue + answer_seconds(cued_kind(events)))]) for cue in cues]
    if cued := [max(blinks, key=lambda blink: blink.height) for answer in answers if (blinks := answer.blinks(narrow))]:
        height, sign = median_height(cued), 1 if sum(blink.sign for blink in cued) >= 0 else -1
        reach = float(np.median([np.max(sign * answer.fast, initial=0.0) for answer in answers]))
        band = Band(min(band.width, max(narrow.width, reach / 2)), band.strong, sign)
        ordinary = median_height(blinks) if (blinks := rest.blinks(band)) else height / 2
        band = replace(band, strong=rule.strong or max(math.sqrt(ordinary * height), 1.25 * ordinary))
    return band, height
