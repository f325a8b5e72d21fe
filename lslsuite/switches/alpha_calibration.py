"""A person's alpha peak and threshold, from EEG with the eyes open and closed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage, signal

from lslsuite.core.arrays import Floats
from lslsuite.core.errors import UserError
from lslsuite.files.recording import Event
from lslsuite.markers import EYES
from lslsuite.switches.alpha_chain import STEP_SECONDS
from lslsuite.switches.alpha_detector import AlphaDetector, AlphaRest
from lslsuite.switches.alpha_rule import AlphaRule
from lslsuite.switches.detector import Step, spells
from lslsuite.switches.traces import Trace, spans

PEAK_RANGE = (7.0, 13.0)
REACTION_SECONDS = 1.0
SHORTEST_SECONDS = 5.0
DEVIATIONS = 2.5
"""The levels that open eyes hold for the enable time are about log-normal. The threshold is at least this far up."""
LEAST_RATIO, LEAST_CLICKS_A_MINUTE = 1.25, 6.0


@dataclass(frozen=True)
class AlphaCalibration:
    channel: str
    peak: float
    threshold: float
    rest: AlphaRest
    closed: float
    """The median level with the eyes closed."""
    clicks_a_minute: float
    """With the eyes closed, on the EEG that chose the threshold."""

    @property
    def ratio(self) -> float:
        return self.closed / self.rest.alpha

    @property
    def usable(self) -> bool:
        return self.ratio >= LEAST_RATIO and self.clicks_a_minute >= LEAST_CLICKS_A_MINUTE

    @property
    def verdict(self) -> str:
        found = f"{self.ratio:.1f} times the level with the eyes open"
        if self.usable:
            return f"alpha at {self.peak:g} Hz on {self.channel}, {found}; threshold {self.threshold:.1f} µV"
        return (
            f"no usable alpha on {self.channel}: closed eyes give {found}, and {self.clicks_a_minute:.0f} clicks a "
            "minute; check the electrodes, try other --channels, or use `switch blink`"
        )

    def summary(self) -> dict[str, object]:
        figures = {"peak": self.peak, "threshold": round(self.threshold, 2), "ratio": round(self.ratio, 2)}
        return {"usable": self.usable, **figures, "verdict": self.verdict}


def cued_traces(trace: Trace, events: Sequence[Event]) -> tuple[list[Trace], list[Trace]]:
    """The EEG with the eyes open, and closed, in a run of `paradigm alpha`."""
    opened, closed = (
        [trace.between(start + REACTION_SECONDS, end) for start, end in spans(events, EYES, state=state)]
        for state in ("open", "closed")
    )
    return opened, closed


def calibrate_alpha(opened: Sequence[Trace], closed: Sequence[Trace], rule: AlphaRule) -> AlphaCalibration:
    """The threshold lies midway, in decibels, from the top of open eyes to the median of closed ones, if higher."""
    frequencies, open_power = spectrum(opened, "open")
    gained = ndimage.gaussian_filter1d(spectrum(closed, "closed")[1] - open_power, 2)
    inside = (frequencies >= PEAK_RANGE[0]) & (frequencies <= PEAK_RANGE[1])
    peak = round(4 * float(frequencies[inside][gained[inside].argmax()])) / 4
    rule = rule.model_copy(update={"peak": peak})
    rest = measure_rest(opened, rule)
    held = np.concatenate([_held(steps, rule.enable) for steps in _run(opened, rule, rest)])
    logs = np.log(held[held > 0] if held.any() else rest.alpha)
    top = max(rest.alpha * LEAST_RATIO, float(np.exp(logs.mean() + DEVIATIONS * logs.std())))
    levels = [step.level for steps in _run(closed, rule, rest) for step in steps if step.problem is None]
    typical = float(np.median(levels)) if levels else 0.0
    threshold = max(top, math.sqrt(top * typical))
    clicks = sum(len(spells(steps)) for steps in _run(closed, rule.model_copy(update={"threshold": threshold}), rest))
    minutes = sum(trace.seconds for trace in closed) / 60
    return AlphaCalibration(opened[0].label, peak, threshold, rest, typical, clicks / minutes)


def measure_rest(opened: Sequence[Trace], rule: AlphaRule) -> AlphaRest:
    detector = AlphaDetector(rule.model_copy(update={"baseline": math.inf}), opened[0].rate)
    for trace in opened:
        detector.process(trace.signal, trace.stamps)
    detector.end_baseline()
    if detector.rest is None or not detector.rest.alpha > 0:
        raise UserError(f"{opened[0].label} is flat or missing with the eyes open; check its electrodes")
    return detector.rest


def spectrum(traces: Sequence[Trace], state: str) -> tuple[Floats, Floats]:
    """Frequencies 0.25 Hz apart, and the median power of windows of 2 s, which artifacts hardly change."""
    rate = traces[0].rate if traces else 1.0
    length = round(2 * rate)
    windows = [
        window
        for trace in traces
        if len(trace.signal) >= length
        for window in sliding_window_view(trace.signal, length)[:: length // 2]
        if np.isfinite(window).all()
    ]
    if len(windows) < SHORTEST_SECONDS - 2:
        raise UserError(
            f"the calibration has under {SHORTEST_SECONDS:g} s of EEG with the eyes {state}; "
            "record a whole run of `lslsuite paradigm alpha`"
        )
    frequencies, power = signal.periodogram(np.array(windows), rate, "hann", 2 * length, "linear")
    return frequencies, np.median(power, axis=0)


def _run(traces: Sequence[Trace], rule: AlphaRule, rest: AlphaRest) -> list[list[Step]]:
    return [AlphaDetector(rule, trace.rate, rest).process(trace.signal, trace.stamps) for trace in traces]


def _held(steps: list[Step], seconds: float) -> Floats:
    """The level that lasted so long, at each step; 0 in an artifact."""
    levels = np.array([0.0 if step.problem else step.level for step in steps])
    count = 1 + round(seconds / STEP_SECONDS)
    return sliding_window_view(levels, count).min(axis=1) if len(levels) >= count else np.empty(0)
