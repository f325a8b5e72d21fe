"""Holding what a recording's streams declare against their time stamps."""

from dataclasses import replace

import numpy as np

from lslsuite.contracts.description import EEG, MARKERS, Description
from lslsuite.core.arrays import Floats
from lslsuite.dsp.rates import TIME_UNITS, WRONG, measured_rate, rate_of, time_unit, true_rate, unusable
from lslsuite.files.stream import RecordedStream

_APART_SECONDS = 60.0
_SLOWEST_EEG = 10.0


def is_unix_time(seconds: float) -> bool:
    """From 2001 to 2096. LSL's clock counts from the start of the PC."""
    return bool(1e9 < seconds < 4e9)


def time_units(streams: list[tuple[Description, Floats]]) -> list[float]:
    """The seconds that one unit of each stream's stamps lasts.

    A regular stream shows it by its rate. Any other shows it by its size, or by falling within a regular one.
    """
    units: dict[int, float] = {}
    spans = []
    for index, (stream, stamps) in enumerate(streams):
        if stream.can_serve_as(EEG) and stream.kind != MARKERS and len(stamps):
            measured = measured_rate(stamps, stream.rate)
            are_numbers = abs(measured - 1) < 1e-6 and stream.rate > _SLOWEST_EEG and not np.any(stamps % 1)
            units[index] = 1 / stream.rate if are_numbers else time_unit(measured, stream.rate)
            spans.append((stamps.min() * units[index], stamps.max() * units[index]))
    known = set(units.values())
    return [units.get(index) or _unit_by_size(stamps, spans, known) for index, (_, stamps) in enumerate(streams)]


def _unit_by_size(stamps: Floats, spans: list[tuple[float, float]], known: set[float]) -> float:
    if not len(stamps):
        return 1.0
    middle = float(np.median(stamps))
    if any(start - _APART_SECONDS <= middle <= end + _APART_SECONDS for start, end in spans):
        return 1.0
    for unit in (*TIME_UNITS, *known):
        # Unix time in seconds, scaled down, could fall within a span by chance.
        is_likely = unit in known or not is_unix_time(middle)
        fits = is_likely and any(max(start, 1) <= middle * unit <= end for start, end in spans)
        if fits or (unit in TIME_UNITS and is_unix_time(middle * unit)):
            return unit
    return 1.0


def with_true_rate(recorded: RecordedStream, warnings: list[str]) -> RecordedStream:
    """A stream of EEG, or one that may be named as such, with the rate of its stamps where its own is wrong."""
    stream, stamps = recorded.description, recorded.stamps
    if stream.lacks_rate and (rate := rate_of(stamps)):
        warnings.append(f"'{stream.name}' declares no sample rate, so that of its stamps is taken, {rate:g} Hz")
    elif stream.can_serve_as(EEG) and stream.kind in (EEG, None):
        measured = measured_rate(stamps, stream.rate)
        rate = true_rate(measured, stream.rate)
        found = f"'{stream.name}' declares {stream.rate:g} Hz, but its stamps show {measured:.5g}"
        if rate != stream.rate:
            warnings.append(f"{found}, so it is read at {rate:g} Hz; correct the program that sent it")
        elif measured != stream.rate and stream.kind == EEG:
            warnings.append(f"{found}, so its frequencies are off by {abs(measured / rate - 1):.0%}")
        elif stream.kind == EEG and len(stamps) > rate and _is_erratic(stamps, rate):
            warnings.append(f"the stamps of '{stream.name}' do not keep time, so its markers cannot be placed well")
    else:
        return recorded
    if rate == stream.rate:
        return recorded
    return replace(recorded, description=replace(stream, rate=rate), header_rate=stream.rate)


def _is_erratic(stamps: Floats, rate: float) -> bool:
    """They show no rate at all, or another for only a part of the recording."""
    if unusable(stamps):
        return True
    parts = np.array_split(stamps, min(8, max(1, int(len(stamps) / rate / 5))))
    return any(abs(measured_rate(part, rate) / rate - 1) > WRONG for part in parts)


def foreign_clocks(streams: list[RecordedStream]) -> list[str]:
    """A warning for each stream of markers that lies wholly apart from all EEG."""
    filled = [stream for stream in streams if len(stream.stamps)]
    signals = [stream for stream in filled if stream.description.kind == EEG]
    warnings = []
    for markers in (stream for stream in filled if signals and stream.description.kind == MARKERS):
        nearest = min(signals, key=lambda signal: _apart(signal, markers))
        if (seconds := _apart(nearest, markers)) <= _APART_SECONDS:
            continue
        in_unix = [stream.description.name for stream in (markers, nearest) if is_unix_time(stream.stamps[0])]
        cause = f"'{in_unix[0]}' is stamped in Unix time" if len(in_unix) == 1 else "they may be on different clocks"
        warnings.append(
            f"the markers of '{markers.description.name}' lie {seconds:,.0f} s from the EEG of "
            f"'{nearest.description.name}': {cause}; stamp both with the LSL clock"
        )
    return warnings


def _apart(one: RecordedStream, other: RecordedStream) -> float:
    return float(max(one.stamps.min() - other.stamps.max(), other.stamps.min() - one.stamps.max()))
