"""The time of each row of a table, from a time column, a sample counter or a rate."""

import re
from pathlib import Path

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import UserError
from lslsuite.dsp.gaps import GapDetector
from lslsuite.dsp.rates import WRONG, mean_step, measured_rate, nominal, true_rate, unusable
from lslsuite.files.table import is_missing

SECONDS_PER_UNIT = {
    **dict.fromkeys(("s", "sec", "secs", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "\N{MICRO SIGN}s", "\N{GREEK SMALL LETTER MU}s", "micros", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanoseconds"), 1e-9),
}
TIME_OF_DAY = re.compile(r"(?<!\d)(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)(?: ?([ap])m)?", re.IGNORECASE)
_SLOWEST_EEG = 10.0
_DAY = 86400


def clock_seconds(path: Path, cells: Array) -> Floats | None:
    """Times of day, after a date in any form or none, as seconds. None where the column holds something else."""
    found = [TIME_OF_DAY.search(cell) for cell in cells]
    if sum(map(bool, found)) * 2 < len(cells):
        return None
    if odd := next((cell for cell, time in zip(cells, found, strict=True) if not time and not is_missing(cell)), None):
        raise UserError(f"{path}: '{odd[:40]}' in its time column is no time; mend or remove that row")
    seconds = np.array([_seconds_of_day(time) if time else np.nan for time in found])
    known = np.isfinite(seconds)
    seconds[known] = np.unwrap(seconds[known], period=_DAY)  # Across midnight.
    return np.asarray(seconds - seconds[known][0])


def _seconds_of_day(time: re.Match[str]) -> float:
    hours = int(time[1]) % 12 + 12 * (time[4].lower() == "p") if time[4] else int(time[1])
    return 3600 * hours + 60 * int(time[2]) + float(time[3].replace(",", "."))


def from_column(
    path: Path, times: Floats | None, unit: str, filled: Array, given: float | None, declared: float | None
) -> tuple[Floats, float]:
    """Seconds from the first row, and the rate. A known rate stands in for a time column that cannot be used.

    Only the ``filled`` rows are samples. The user has ``given`` a rate, or the file has ``declared`` one.
    """
    problem, rate = "has no time column", given or declared
    if times is not None:
        times = _without_holes(times)
    if times is not None and (problem := unusable(times) or unusable(times[filled])) == "":
        step = mean_step(times[filled])
        scale = SECONDS_PER_UNIT.get(unit.lower()) or _guess_scale(times[0], step, rate)
        if scale:
            measured = 1 / (step * scale)
            if given and abs(measured_rate(times[filled] * scale, given) / given - 1) > WRONG:
                raise UserError(f"{path}: its time column runs at {measured:.4g} Hz, not {given:g}; correct the rate")
            return (times - times[0]) * scale, rate or nominal(measured)
        problem = f"has a time column in steps of {step:g}, of no known unit, as 'time (ms)' would have"
    if rate is None:
        raise UserError(f"{path} {problem}; give the sample rate with --rate")
    return np.arange(len(filled)) / rate, rate


def _without_holes(times: Floats) -> Floats:
    """A few rows without a time, as a spreadsheet's errors leave, lie between their neighbours."""
    known = np.flatnonzero(np.isfinite(times))
    if not 0.9 * len(times) < len(known) < len(times):
        return times
    rows = np.arange(len(times))
    step = (times[known[-1]] - times[known[0]]) / (known[-1] - known[0])
    return np.asarray(np.interp(rows, known, times[known] - known * step) + rows * step)


def from_counter(counter: Floats, arrival: Floats | None, rate: float) -> Floats:
    """For a board whose rows are stamped on arrival, in bursts: a wrapping counter tells what was lost.

    Where the arrivals show ``rate`` to be wrong, the times are at the true one.
    """
    steps = np.diff(counter)
    advance = np.ones(len(steps))
    if len(steps) and np.isfinite(counter).all() and (usual := float(np.median(steps))) > 0:
        counted = np.maximum(np.round(steps % (np.ptp(counter) + usual) / usual), 1)
        if np.mean(counted == 1) > 0.8:
            advance = counted
    if arrival is not None and not unusable(arrival):
        seconds = arrival * (1e-3 if arrival[0] > 1e11 else 1.0)
        lossless = np.concatenate([[0], np.cumsum(np.diff(seconds) - (advance - 1) / rate)])
        rate = true_rate(measured_rate(lossless, rate), rate)
        # The counter may have wrapped any number of times during a long pause.
        paused = GapDetector(rate, tolerance=1.0).process(seconds)[1:] & (np.diff(seconds) > 0)
        advance[paused] = np.round(np.diff(seconds)[paused] * rate)
    return np.cumsum(np.insert(advance, 0, 0)) / rate


def rises(values: Floats) -> bool:
    """Whether a column without a name climbs as evenly as only time or a row number does."""
    steps = np.diff(values[:300])
    return len(steps) > 3 and bool(steps.min() > 0) and bool(np.percentile(steps, 90) < 2 * steps.min())


def is_counter(values: Array) -> bool:
    """Whether it counts samples, and wraps at one place if at all. A number that starts anew in each trial does not."""
    if values.dtype == object or len(values) < 2:
        return False
    tops = values[:-1][np.diff(values) < 0]
    return bool(np.mean(np.diff(values) == 1) > 0.8 and (not len(tops) or np.mean(tops == values.max()) > 0.7))


def _guess_scale(first: float, step: float, rate: float | None) -> float | None:
    if step <= 1 / _SLOWEST_EEG:
        return 1.0
    for scale in (1e-3, 1e-6, 1e-9):
        is_unix_time = 1e8 < first * scale < 1e10
        if is_unix_time or (rate and abs(step * scale * rate - 1) < 0.1):
            return scale
    return None
