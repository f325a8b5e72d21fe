"""The time of each row of a table, from a time column, a sample counter or a rate."""

import warnings
from pathlib import Path

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import UserError
from lslsuite.dsp.gaps import GapDetector, find_gaps

SECONDS_PER_UNIT = {
    **dict.fromkeys(("s", "sec", "secs", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "\N{MICRO SIGN}s", "\N{GREEK SMALL LETTER MU}s", "micros", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanoseconds"), 1e-9),
}
_SLOWEST_EEG = 10.0


def clock_seconds(cells: Array) -> Floats | None:
    """ISO dates with a time, or times of day, as seconds. None for anything else."""
    try:
        texts = [cell if "-" in cell else f"2000-01-01 {cell}" for cell in cells]
        with warnings.catch_warnings(action="ignore"):  # NumPy applies a time zone, and warns that it keeps none.
            times = np.array(texts, dtype="datetime64[us]")
    except ValueError:
        return None
    return np.asarray((times - times[0]) / np.timedelta64(1, "s"))


def from_column(path: Path, times: Floats | None, unit: str, rate: float | None, count: int) -> tuple[Floats, float]:
    """Seconds from the first row, and the rate. A given rate stands in for a time column that cannot be used."""
    problem = "has no time column"
    if times is not None and (problem := _unusable(times)) == "":
        step = _mean_step(times)
        scale = SECONDS_PER_UNIT.get(unit.lower()) or _guess_scale(times[0], step, rate)
        if scale:
            measured = 1 / (step * scale)
            if rate and abs(measured / rate - 1) > 0.1:
                raise UserError(f"{path}: its time column runs at {measured:.4g} Hz, not {rate:g}; correct the rate")
            return (times - times[0]) * scale, rate or _nominal(measured)
        problem = f"has a time column in steps of {step:g}, of no known unit, as 'time (ms)' would have"
    if rate is None:
        raise UserError(f"{path} {problem}; give the sample rate with --rate")
    return np.arange(count) / rate, rate


def from_counter(counter: Floats, arrival: Floats | None, rate: float) -> Floats:
    """For a board whose rows are stamped on arrival, in bursts: a wrapping counter tells what was lost."""
    steps = np.diff(counter)
    advance = np.ones(len(steps))
    if len(steps) and np.isfinite(counter).all() and (usual := float(np.median(steps))) > 0:
        counted = np.maximum(np.round(steps % (np.ptp(counter) + usual) / usual), 1)
        if np.mean(counted == 1) > 0.8:
            advance = counted
    if arrival is not None and not _unusable(arrival):
        seconds = arrival * (1e-3 if arrival[0] > 1e11 else 1.0)
        # The counter may have wrapped any number of times during a long pause.
        paused = GapDetector(rate, tolerance=1.0).process(seconds)[1:] & (np.diff(seconds) > 0)
        advance[paused] = np.round(np.diff(seconds)[paused] * rate)
    return np.cumsum(np.insert(advance, 0, 0)) / rate


def rate_of(seconds: Floats) -> float:
    """The sample rate that these times show, or 0 if they show none."""
    return 0.0 if _unusable(seconds) else _nominal(1 / _mean_step(seconds))


def _nominal(measured: float) -> float:
    """Devices run a little off their nominal rate, and all files of one device must agree."""
    return float(round(measured) if abs(measured - round(measured)) < 0.001 * measured else round(measured, 2))


def _unusable(times: Floats) -> str:
    if len(times) < 2 or not np.isfinite(times).all():
        return "has too few times, or rows without one"
    if times[-1] <= times[0] or np.mean(np.diff(times) < 0) > 0.2:
        return "has times that do not advance (a spreadsheet may have rounded or sorted them)"
    if len(np.unique(times)) * 100 < len(times):
        return "has times that are too coarse (a spreadsheet may have rounded them)"
    return ""


def _mean_step(times: Floats) -> float:
    """Gaps aside. The scale of the times is unknown here, so they are measured against their own usual step."""
    steps = np.diff(times)
    pieces = np.array_split(steps, max(1, min(20, len(steps) // 200)))
    rough = float(np.median([piece.mean() for piece in pieces])) if len(pieces) > 1 else float(np.median(steps))
    rough = rough if rough > 0 else float(steps.mean())
    gaps = find_gaps(times / rough / 250, 250)[1:]
    return float(steps[~gaps].mean()) if steps[~gaps].sum() > 0 else rough


def _guess_scale(first: float, step: float, rate: float | None) -> float | None:
    if step <= 1 / _SLOWEST_EEG:
        return 1.0
    for scale in (1e-3, 1e-6, 1e-9):
        is_unix_time = 1e8 < first * scale < 1e10
        if is_unix_time or (rate and abs(step * scale * rate - 1) < 0.1):
            return scale
    return None
