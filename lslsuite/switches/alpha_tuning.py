"""Choosing the alpha switch's threshold and hold for the rate of false activations that a person accepts.

Holds of 0.5 to 1.25 s are tried, each with dips as long. The needed level is the one at which open eyes click at the
accepted rate. The reached level is the one at which closed eyes click within 4 s from three quarters of all moments.
People blink more and make more alpha at a task than while they stare at a cross, so without 30 s of a task the headroom
between the two levels must be larger.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lslsuite.core.arrays import Array, Floats
from lslsuite.switches.alpha_detector import BUILD_UP_SECONDS
from lslsuite.switches.alpha_rule import AlphaRule
from lslsuite.switches.trigger import Trigger

HOLDS = (0.5, 0.75, 1.0, 1.25)
"""Each may dip for as long again. Alpha waxes and wanes, so even closed eyes seldom hold a level without a break."""
IN_TIME_SECONDS, IN_TIME_SHARE = 4.0, 0.75
"""So many of the times that the eyes close should click so soon."""
HEADROOM, HEADROOM_WITHOUT_TASK = 1.3, 2.5
"""Over what open eyes needed. They make more alpha later in the day, and far more than in 20 s at a cross."""

Levels = Sequence[Floats]
"""Unbroken stretches of the level, which is 0 where it does not count."""


@dataclass(frozen=True)
class Tuning:
    rule: AlphaRule
    """With the threshold, the hold and the dips."""
    in_time: float
    """The share of the moments with closed eyes from which it clicks in time."""
    wait: float
    """The median seconds that this takes."""


def tune(opened: Levels, closed: Levels, step: float, rule: AlphaRule, per_minute: float, headroom: float) -> Tuning:
    """The shortest hold that leaves the headroom between open and closed eyes, or else the longest.

    Closed eyes may take headroom away, but never bring the threshold below what the rate needs. A hold or dips
    that ``rule`` was given stay as they are.
    """
    given = rule.model_fields_set
    for hold in [rule.enable] if "enable" in given else HOLDS:
        dips = rule.dips if given & {"enable", "dips"} else hold
        rule = rule.model_copy(update={"enable": hold, "dips": dips})
        needed, reached = lowest_threshold(opened, step, rule, per_minute), _highest_threshold(closed, step, rule)
        if headroom * needed <= reached:
            break
    wanted = max(headroom * needed, math.sqrt(needed * reached))
    threshold = max(needed, min(wanted, reached))
    waits = _waits(closed, threshold, step, rule)
    in_time = waits[np.isfinite(waits)]
    wait = float(np.median(in_time)) if len(in_time) else hold
    return Tuning(rule.model_copy(update={"threshold": threshold}), len(in_time) / max(1, len(waits)), wait)


def lowest_threshold(opened: Levels, step: float, rule: AlphaRule, per_minute: float) -> float:
    """The one at which open eyes click at this rate: as counted, or as a model expects, whichever is higher.

    A minute or two cannot show a rare event, so the held level is also taken as log-normal. By Rice's formula it
    then rises past ``z`` standard deviations ``exp(-z² / 2)`` times as often as past its mean, which it does
    about once a window.
    """
    trigger = _trigger(step, rule)
    held = np.concatenate([_held(levels, trigger) for levels in opened])
    if not held.any():
        return math.inf
    logs, windows_a_minute = np.log(held[held > 0]), 60 / (trigger.window * step)
    deviations = math.sqrt(2 * math.log(max(1.0, windows_a_minute / per_minute)))
    threshold = math.exp(logs.mean() + deviations * logs.std())
    accepted = per_minute * sum(map(len, opened)) * step / 60
    while sum(len(_clicks(levels > threshold, step, rule)) for levels in opened) > accepted:
        threshold *= 1.02
    return threshold


def _highest_threshold(closed: Levels, step: float, rule: AlphaRule) -> float:
    """The one at which closed eyes still click in time often enough."""
    trigger = _trigger(step, rule)
    best = [_held(attempt, trigger).max(initial=0.0) for attempt in _attempts(closed, step)]
    # Just below, since the level has to exceed it.
    return 0.99 * float(np.quantile(best, 1 - IN_TIME_SHARE)) if best else 0.0


def _waits(closed: Levels, threshold: float, step: float, rule: AlphaRule) -> Floats:
    """Seconds to the first click of each attempt, or infinity."""
    clicks = (_clicks(attempt > threshold, step, rule) for attempt in _attempts(closed, step))
    return np.array([step * min(steps, default=math.inf) for steps in clicks])


def _attempts(closed: Levels, step: float) -> list[Floats]:
    """Any moment with closed eyes stands for one at which they have just closed and alpha has built up."""
    length = round((IN_TIME_SECONDS - BUILD_UP_SECONDS) / step)
    return [levels[start : start + length] for levels in closed for start in range(len(levels) - length + 1)]


def _trigger(step: float, rule: AlphaRule) -> Trigger:
    return Trigger(step, rule.enable, rule.inhibit, rule.dips)


def _held(levels: Floats, trigger: Trigger) -> Floats:
    """At each step, the highest threshold at which the trigger would fire."""
    if len(levels) < trigger.window:
        return np.empty(0)
    return np.sort(sliding_window_view(levels, trigger.window), axis=1)[:, -trigger.needed]


def _clicks(above: Array, step: float, rule: AlphaRule) -> list[int]:
    """The steps at which the trigger begins to fire."""
    trigger = _trigger(step, rule)
    firing = [trigger.process(flag) for flag in above.tolist()]
    return [int(place) for place in np.flatnonzero(np.diff([0, *firing]) > 0)]
