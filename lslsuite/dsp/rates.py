"""Holding a declared sample rate against the time stamps."""

from collections import deque

import numpy as np

from lslsuite.core.arrays import Floats
from lslsuite.dsp.gaps import find_gaps, skips_samples

DOUBTED = 0.01
"""The clocks of devices are off by less than this share."""
WRONG = 0.1

TIME_UNITS = {1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds"}

_USUAL_RATES = (100, 120, 125, 128, 160, 200, 220, 240, 250, 256, 300, 500, 512, 600, 1000, 1024, 1200, 2000, 2048)
_NEAR = 0.003
_FEWEST_STAMPS = 32
_LIVE_SECONDS = 10.0
_MOST_LIVE_STAMPS = 20_000


def rate_of(seconds: Floats) -> float:
    """The sample rate that these times show, or 0 if they show none."""
    return 0.0 if unusable(seconds) else nominal(1 / mean_step(seconds))


def nominal(measured: float) -> float:
    """Devices run a little off their nominal rate, and all files of one device must agree."""
    return float(round(measured) if abs(measured - round(measured)) < 0.001 * measured else round(measured, 2))


def unusable(times: Floats) -> str:
    """Why these times show no rate, if so."""
    if len(times) < 2 or not np.isfinite(times).all():
        return "has too few times, or rows without one"
    if times[-1] <= times[0] or np.mean(np.diff(times) < 0) > 0.2:
        return "has times that do not advance (a spreadsheet may have rounded or sorted them)"
    if len(np.unique(times)) * 100 < len(times):
        return "has times that are too coarse (a spreadsheet may have rounded them)"
    return ""


def mean_step(times: Floats) -> float:
    return float(_ordinary_steps(times).mean())


def _ordinary_steps(times: Floats) -> Floats:
    """Gaps aside. The scale of the times is unknown here, so they are measured against their own usual step."""
    steps = np.diff(times)
    pieces = np.array_split(steps, max(1, min(20, len(steps) // 200)))
    rough = float(np.median([piece.mean() for piece in pieces])) if len(pieces) > 1 else float(np.median(steps))
    rough = rough if rough > 0 else float(steps.mean())
    ordinary: Floats = steps[~find_gaps(times / rough / 250, 250)[1:]]
    return ordinary if ordinary.sum() > 0 else np.array([rough])


def measured_rate(stamps: Floats, declared: float) -> float:
    """The rate of the stamps where both their halves depart from the declared one, and otherwise that."""
    if len(stamps) < _FEWEST_STAMPS or abs((stamps[-1] - stamps[0]) * declared / (len(stamps) - 1) - 1) < DOUBTED:
        return declared
    if unusable(stamps) or skips_samples(stamps, declared):
        return declared
    steps = _ordinary_steps(stamps)
    if len(steps) < _FEWEST_STAMPS - 1:
        return declared
    # Samples that come in bursts can seem early or late by the length of one.
    slack = np.ptp(np.percentile(steps, [0.1, 99.9]))
    drifts = np.array([len(half) * (_period(half) - 1 / declared) for half in np.array_split(steps, 2)])
    least = max(slack, DOUBTED * len(steps) / declared / 2)
    departs = drifts.min() > least or drifts.max() < -least
    return 1 / period if departs and (period := _period(steps)) > 0 else declared


def _period(steps: Floats) -> float:
    """The slope of a line through the stamps, which a burst at either end hardly moves."""
    places = np.arange(len(steps)) - (len(steps) - 1) / 2
    return float(places @ np.cumsum(steps) / (places @ places))


def true_rate(measured: float, declared: float) -> float:
    """The measured rate where it is far off, or is another that devices have. A slow clock keeps its declared rate."""
    usual = next((float(rate) for rate in _USUAL_RATES if abs(measured / rate - 1) < _NEAR), None)
    if abs(measured / declared - 1) > WRONG:
        return usual or nominal(measured) or measured
    return usual if usual and abs(measured / declared - 1) > DOUBTED else declared


def time_unit(measured: float, declared: float) -> float:
    """Seconds for each unit of stamps that seem to run at ``measured``."""
    return next((unit for unit in TIME_UNITS if 0.5 < measured / unit / declared < 2), 1.0)


class RateCheck:
    """Holds the last ten seconds of a live stream against its declared rate."""

    def __init__(self, declared: float) -> None:
        self.problem: str | None = None
        """What the stream does, as it would follow the stream's name, and the cure."""
        self.is_wrong = False
        """Whether it is so far off that filters and windows no longer mean what they should."""
        self._declared = declared
        self._stamps: deque[float] = deque(maxlen=min(round(_LIVE_SECONDS * declared) + 1, _MOST_LIVE_STAMPS))
        self._new = 0
        self._measured = declared

    def process(self, stamps: Floats) -> None:
        self._stamps.extend(stamps.tolist())
        self._new += len(stamps)
        # Often at first, so that the verdict comes before a first command could.
        if self._new < min(self._declared, len(self._stamps) / 8):
            return
        self._new, declared = 0, self._declared
        measured = measured_rate(np.array(self._stamps), declared)
        if abs(measured / self._measured - 1) < DOUBTED / 2 and measured != declared:
            return  # The words would change with every estimate.
        self._measured = measured
        self.is_wrong = abs(measured / declared - 1) > WRONG
        if measured == declared:
            self.problem = None
        elif (unit := time_unit(measured, declared)) != 1:
            self.problem = f"is stamped in {TIME_UNITS[unit]}; stamp it in seconds, with the LSL clock"
        else:
            self.problem = (
                f"declares {declared:g} Hz but delivers {measured:.0f}; "
                "correct the rate in the program that sends it, or find where samples are lost"
            )
