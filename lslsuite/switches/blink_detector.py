"""The band rule: at rest the signal stays in a band, and the switch is on while a blink has it outside.

That much is published, with the average over 0.1 s. Ours are the 1 Hz high-pass, which leaves about half of a blink's
height; the band of 7 times the RMS of a quiet second, and at least ±10 µV; that the swing to the other side within 1 s
is no second blink; and that the switch goes off after 1.5 s at most. Quick blinks that do not return to the band count
as one.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lslsuite.core.arrays import Floats
from lslsuite.switches.blink_filter import BlinkFilter
from lslsuite.switches.blink_patterns import PATTERN_SECONDS, BlinkPattern
from lslsuite.switches.blink_rule import BlinkRule
from lslsuite.switches.detector import FLAT, LEARNING, Detector, Step, check_rate

NARROWEST_BAND = 10.0
"""Microvolts. A coarse converter can hide all the noise at rest."""
RETURN_SHARE = 0.7
"""A blink ends this far out in the band, so that noise at the edge does not make two of it."""
RINGING_SHARE = 0.2
"""What follows a blink closely must reach this share of its height."""
REBOUND_SECONDS, LONGEST_SECONDS, SHORTEST_PAUSE, FLAT_SECONDS = 1.0, 1.5, 0.06, 2.0
STRONG_OVER_ORDINARY, STRONG_OVER_BAND = 1.5, 3.0
SIGNS = {"either": 0, "positive": 1, "negative": -1}


@dataclass(frozen=True)
class Band:
    """In microvolts."""

    width: float
    """From its centre to either edge."""
    strong: float
    sign: int = 0
    """The side of a blink, or 0 for either."""


@dataclass
class Blink:
    start: float
    end: float
    sign: int
    height: float


class Excursions:
    """Finds each blink once: the swing to the other side that an amplifier adds to it is no second one."""

    def __init__(self, band: Band) -> None:
        self._band = band
        self.last = Blink(-math.inf, -math.inf, 0, 0.0)
        self.outside = False
        self._armed = True
        self._left_at = 0.0

    def process(self, time: float, fast: float, shape: float) -> bool:
        """Returns whether a blink began."""
        last, width, sign = self.last, self._band.width, 1 if fast > 0 else -1
        self._armed |= last.sign * fast < RETURN_SHARE * width
        if self.outside:
            # Drift may have carried the signal from its median, so a blink is measured from where it left the band.
            last.end, last.height = time, max(last.height, last.sign * shape - max(0.0, self._left_at - 2 * width))
            back = max(self._left_at, width) - (1 - RETURN_SHARE) * width
            self.outside = last.sign * shape > back and time - last.start < LONGEST_SECONDS
            return False
        pause = SHORTEST_PAUSE if sign == last.sign else REBOUND_SECONDS
        allowed = self._armed and sign != -self._band.sign and time - last.end >= pause
        ringing = RINGING_SHARE * last.height if time - last.end < 2 * REBOUND_SECONDS else 0.0
        if allowed and abs(fast) > max(width, ringing) and sign * shape > RETURN_SHARE * width:
            self.last, self._left_at = Blink(time, time, sign, width), sign * shape
            self.outside, self._armed = True, False
        return self.outside


def find_blinks(times: Floats, fast: Floats, shape: Floats, band: Band) -> list[Blink]:
    excursions = Excursions(band)
    rows = zip(times.tolist(), fast.tolist(), shape.tolist(), strict=True)
    return [excursions.last for row in rows if excursions.process(*row)]


def size_at_rest(fast: Floats, step: float) -> float:
    """The RMS of a quiet second: the lower quartile, which holds even if most seconds have a blink in them."""
    seconds = np.array_split(fast, max(1, round(len(fast) * step)))
    return float(np.percentile([np.sqrt(np.mean(second**2)) for second in seconds], 25))


def learn_band(fast: Floats, shape: Floats, step: float, rule: BlinkRule) -> Band:
    """From the signal at rest. Any blinks in it are taken for ordinary ones, which a strong one must exceed."""
    width = rule.threshold or max(NARROWEST_BAND, rule.factor * size_at_rest(fast, step))
    sign = SIGNS[rule.polarity]
    ordinary = find_blinks(np.linspace(0, len(fast) * step, len(fast)), fast, shape, Band(width, width, sign))
    strong = STRONG_OVER_ORDINARY * median_height(ordinary) if ordinary else STRONG_OVER_BAND * width
    return Band(width, rule.strong or strong, sign)


def median_height(blinks: Sequence[Blink]) -> float:
    return float(np.median([blink.height for blink in blinks]))


class BlinkDetector(Detector):
    """Without ``band``, it is learned in the first ``rule.baseline`` seconds of signal."""

    def __init__(self, rule: BlinkRule, rate: float, band: Band | None = None) -> None:
        check_rate(rate)
        super().__init__(rate)
        self.band = band
        self.delay = PATTERN_SECONDS.get(rule.deliberate or "single", 0.15)
        self._rule = rule
        self._rate = rate
        self._at_rest: list[tuple[float, float]] = []
        self._count = 0
        self._restart()

    def _restart(self) -> None:
        self._filter = BlinkFilter(self._rate)
        self._excursions = Excursions(self.band) if self.band else None
        self._pattern = BlinkPattern(self._rule.deliberate or "single", self._rule.within)
        self._held_until = -math.inf
        self._taken = False
        self._flat = 0.0

    def _advance(self, signal: Floats, stamps: Floats) -> list[Step]:
        kept, fast, shape = self._filter.process(signal)
        return [self._judge(*row) for row in zip(stamps[kept].tolist(), fast.tolist(), shape.tolist(), strict=True)]

    def _judge(self, stamp: float, fast: float, shape: float) -> Step:
        step, rule = self._filter.step, self._rule
        self._count += 1
        self._flat = self._flat + step if abs(shape) < 1e-6 else 0.0
        flat = FLAT if self._flat > FLAT_SECONDS else None
        if self.band is None or self._excursions is None:
            self._at_rest.append((fast, shape))
            if len(self._at_rest) * step >= rule.baseline:
                rest = np.array(self._at_rest)
                self.band = learn_band(rest[:, 0], rest[:, 1], step, rule)
                self._excursions = Excursions(self.band)
            return Step(stamp, problem=flat or LEARNING)
        time, excursions = self._count * step, self._excursions
        began = excursions.process(time, fast, shape)
        if not self._taken and excursions.outside and self._deliberate(time, began, excursions.last, self.band):
            self._taken, self._held_until = True, time + rule.hold
        self._taken &= excursions.outside
        level, threshold = (
            (abs(shape), self.band.strong) if rule.deliberate == "strong" else (abs(fast), self.band.width)
        )
        return Step(stamp, self._taken or time < self._held_until, level, threshold, flat)

    def _deliberate(self, time: float, began: bool, blink: Blink, band: Band) -> bool:
        if self._rule.deliberate == "strong":
            return blink.height > band.strong
        if self._rule.deliberate is None or not began:
            return began
        return self._pattern.completed_by(time)
