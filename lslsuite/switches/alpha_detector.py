"""From one channel to clicks: the chain, the level at rest, the guard against artifacts and the state machine.

As published, the threshold is 3 times the level with open eyes. Taking the median of a baseline for that is ours, and
so is the guard. Blinks and electrode pops are strong at 1-5 Hz, and clenches at 25-40 Hz, so nothing clicks while
either band is over 4 times its lower quartile at rest and over half the alpha level. A flat line never clicks and is no
baseline.
"""

import math
from dataclasses import dataclass

import numpy as np

from lslsuite.core.arrays import Floats
from lslsuite.core.errors import UserError
from lslsuite.switches.alpha_chain import LOWEST_RATE, AlphaChain, step_seconds
from lslsuite.switches.alpha_rule import AlphaRule
from lslsuite.switches.detector import ARTIFACT, FLAT, LEARNING, Detector, Step
from lslsuite.switches.trigger import Trigger

FLANK_RISE, FLANK_SHARE = 4.0, 0.5
"""An artifact lifts a flank this many times above its rest, and to this share of the alpha level."""
SETTLE_SECONDS = 0.3
"""The filters ring this long after a start, a gap, a flat line or an artifact."""
FLAT_SECONDS = 0.2
BUILD_UP_SECONDS = 0.4
"""From closing the eyes until the level has risen."""


@dataclass(frozen=True)
class AlphaRest:
    """The levels with the eyes open, in microvolts."""

    alpha: float
    """The median, which a blink or two does not move."""
    flanks: tuple[float, ...]
    """The lower quartiles, which hold even through a restless baseline."""


class AlphaDetector(Detector):
    """Without ``rest``, it is measured in the first ``rule.baseline`` seconds of signal."""

    def __init__(self, rule: AlphaRule, rate: float, rest: AlphaRest | None = None) -> None:
        if rate < LOWEST_RATE:
            raise UserError(f"{rate:g} samples a second are too few for alpha; it needs {LOWEST_RATE:g}")
        super().__init__(rate)
        self.rest = rest
        self.delay = rule.enable + BUILD_UP_SECONDS
        self._rule = rule
        self._rate = rate
        self._at_rest: list[list[float]] = []
        self.step = step_seconds(rate)
        self._trigger = Trigger(self.step, rule.enable, rule.inhibit, rule.dips)
        self._restart()

    @property
    def threshold(self) -> float:
        return self._rule.threshold or (self._rule.factor * self.rest.alpha if self.rest else math.nan)

    def end_baseline(self) -> None:
        """Make do with what was seen so far, if anything."""
        if self._at_rest:
            median, quartile = np.percentile(self._at_rest, [50, 25], axis=0).tolist()
            self.rest = AlphaRest(median[0], tuple(quartile[1:]))

    def _restart(self) -> None:
        self._chain = AlphaChain(self._rate, self._rule.peak, self._rule.fixed_point)
        self._unsettled, self._spoiled_for = SETTLE_SECONDS, 0.0
        self._trigger.forget()

    def _advance(self, signal: Floats, stamps: Floats) -> list[Step]:
        levels = self._chain.process(signal)
        rows = zip(stamps[levels.kept], levels.alpha, levels.flanks.tolist(), levels.flat, strict=True)
        return [self._judge(float(stamp), float(alpha), flanks, flat) for stamp, alpha, flanks, flat in rows]

    def _judge(self, stamp: float, alpha: float, flanks: list[float], flat: float) -> Step:
        self._unsettled -= self.step
        problem = None
        if flat >= FLAT_SECONDS:
            problem, self._unsettled = FLAT, SETTLE_SECONDS
        elif self.rest is None:
            problem = LEARNING
            if self._unsettled <= 0:
                self._at_rest.append([alpha, *flanks])
            if len(self._at_rest) * self.step >= self._rule.baseline - SETTLE_SECONDS:
                self.end_baseline()
        else:
            pairs = zip(flanks, self.rest.flanks, strict=False) if self._rule.guard else ()
            spoiled = any(flank > max(FLANK_RISE * rest, FLANK_SHARE * alpha) for flank, rest in pairs)
            self._spoiled_for = self._spoiled_for + self.step if spoiled else 0.0
            # The sudden start of alpha itself splashes into the flanks, but only for a moment.
            if self._spoiled_for > SETTLE_SECONDS:
                self._unsettled = SETTLE_SECONDS
            problem = ARTIFACT if spoiled or self._unsettled > 0 else None
        firing = self._trigger.process(problem is None and alpha > self.threshold)
        return Step(stamp, firing, alpha, self.threshold, problem)
