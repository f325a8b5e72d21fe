"""A person's alpha peak, threshold and hold, from EEG with the eyes open and closed.

The method is ours. The peak is where closing the eyes adds most power, from 7 to 13 Hz, and the band lies 2 Hz on
either side. Without a rate, as in a recording of release 0.1.0, or where closed eyes would then click under 6 times a
minute, the threshold is 2.5 standard deviations above the held levels of open eyes, or midway to the closed eyes'
median. There is no usable alpha if closed eyes give under 1.25 times the open level, or under 6 clicks a minute.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage, signal

from lslsuite.core.arrays import Floats
from lslsuite.core.errors import UserError
from lslsuite.files.recording import Event
from lslsuite.markers import EYES
from lslsuite.switches import alpha_tuning
from lslsuite.switches.accepted_rate import recorded_rate
from lslsuite.switches.alpha_chain import STEP_SECONDS, step_seconds
from lslsuite.switches.alpha_detector import AlphaDetector, AlphaRest
from lslsuite.switches.alpha_rule import AlphaRule
from lslsuite.switches.detector import GAP, Step, spells
from lslsuite.switches.traces import Trace, require_sound, spans

PEAK_RANGE = (7.0, 13.0)
REACTION_SECONDS = 1.0
SHORTEST_SECONDS = 5.0
DEVIATIONS = 2.5
"""The levels that open eyes hold for the enable time are about log-normal. The threshold is at least this far up."""
LEAST_RATIO, LEAST_CLICKS_A_MINUTE = 1.25, 6.0
SHORTEST_TASK_SECONDS = 30.0
"""Less counts as no task."""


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
    false_activations: float | None = None
    """The rate that was asked for, if any."""
    tuning: alpha_tuning.Tuning | None = None
    """How that rate is kept to, or None if it cannot be."""

    @property
    def misses_rate(self) -> bool:
        return self.false_activations is not None and self.tuning is None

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
            found = f"alpha at {self.peak:g} Hz on {self.channel}, {found}; threshold {self.threshold:.1f} µV"
            if self.tuning:
                return (
                    f"{found} and hold {self.tuning.rule.enable:g} s, for {self.false_activations:g} false clicks a "
                    f"minute; closed eyes click within {alpha_tuning.IN_TIME_SECONDS:g} s in {self.tuning.in_time:.0%} "
                    "of tries"
                )
            if self.misses_rate:
                return (
                    f"{found}; that is too weak to keep to {self.false_activations:g} false clicks a minute, so do "
                    "not let it move a machine"
                )
            return found
        return (
            f"no usable alpha on {self.channel}: closed eyes give {found}, and {self.clicks_a_minute:.0f} clicks a "
            "minute; check the electrodes, try other --channels, or use `switch blink`"
        )

    def summary(self) -> dict[str, object]:
        figures = {"peak": self.peak, "threshold": round(self.threshold, 2), "ratio": round(self.ratio, 2)}
        if self.tuning:
            figures |= {"enable": self.tuning.rule.enable, "dips": self.tuning.rule.dips}
            figures["in_time_share"] = round(self.tuning.in_time, 2)
        return {"usable": self.usable, "keeps_to_rate": not self.misses_rate, **figures, "verdict": self.verdict}


def cued_traces(trace: Trace, events: Sequence[Event]) -> tuple[list[Trace], list[Trace]]:
    """The EEG with the eyes open, and closed, in a run of `paradigm alpha`."""
    return _in_state(trace, events, "open"), _in_state(trace, events, "closed")


def calibrate_cued_alpha(
    trace: Trace, events: Sequence[Event], rule: AlphaRule, false_activations: float | None = None
) -> AlphaCalibration:
    """From a run of `paradigm alpha`, by default for the rate that it was told."""
    accepted = false_activations or recorded_rate(events)
    return calibrate_alpha(*cued_traces(trace, events), rule, accepted, _in_state(trace, events, "task"))


def calibrate_alpha(
    opened: Sequence[Trace],
    closed: Sequence[Trace],
    rule: AlphaRule,
    false_activations: float | None = None,
    task: Sequence[Trace] = (),
) -> AlphaCalibration:
    """With ``false_activations`` a minute, the threshold and the hold keep to that, if closed eyes then still click.

    Otherwise the hold is the rule's. ``task`` is EEG with open eyes at an ordinary task.
    """
    for traces in (opened, closed, task):
        require_sound(traces)
    found = _for_fixed_hold(opened, closed, rule)
    if false_activations is None:
        return found
    rule = rule.model_copy(update={"peak": found.peak})
    seen_task = sum(np.isfinite(trace.signal).sum() / trace.rate for trace in task) >= SHORTEST_TASK_SECONDS
    tuning = alpha_tuning.tune(
        _levels([*opened, *task], rule, found.rest),
        _levels(closed, rule, found.rest),
        step_seconds(opened[0].rate),
        rule,
        false_activations,
        alpha_tuning.HEADROOM if seen_task else alpha_tuning.HEADROOM_WITHOUT_TASK,
    )
    found = replace(found, false_activations=false_activations)
    clicks = _clicks_a_minute(closed, tuning.rule, found.rest)
    tuned = replace(found, threshold=tuning.rule.threshold or math.inf, clicks_a_minute=clicks, tuning=tuning)
    return tuned if tuned.usable else found


def _for_fixed_hold(opened: Sequence[Trace], closed: Sequence[Trace], rule: AlphaRule) -> AlphaCalibration:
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
    clicks = _clicks_a_minute(closed, rule.model_copy(update={"threshold": threshold}), rest)
    return AlphaCalibration(opened[0].label, peak, threshold, rest, typical, clicks)


def measure_rest(opened: Sequence[Trace], rule: AlphaRule) -> AlphaRest:
    require_sound(opened)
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


def _in_state(trace: Trace, events: Sequence[Event], state: str) -> list[Trace]:
    return [trace.between(start + REACTION_SECONDS, end) for start, end in spans(events, EYES, state=state)]


def _clicks_a_minute(traces: Sequence[Trace], rule: AlphaRule, rest: AlphaRest) -> float:
    clicks = sum(len(spells(steps)) for steps in _run(traces, rule, rest))
    return 60 * clicks / sum(trace.seconds for trace in traces)


def _levels(traces: Sequence[Trace], rule: AlphaRule, rest: AlphaRest) -> list[Floats]:
    """Without the gaps, and 0 in an artifact."""
    runs = ([step for step in steps if step.problem != GAP] for steps in _run(traces, rule, rest))
    return [np.array([0.0 if step.problem else step.level for step in steps]) for steps in runs]


def _run(traces: Sequence[Trace], rule: AlphaRule, rest: AlphaRest) -> list[list[Step]]:
    return [AlphaDetector(rule, trace.rate, rest).process(trace.signal, trace.stamps) for trace in traces]


def _held(steps: list[Step], seconds: float) -> Floats:
    """The level that lasted so long, at each step; 0 in an artifact."""
    levels = np.array([0.0 if step.problem else step.level for step in steps])
    count = 1 + round(seconds / STEP_SECONDS)
    return sliding_window_view(levels, count).min(axis=1) if len(levels) >= count else np.empty(0)
