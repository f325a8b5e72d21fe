"""Settling what the channels of a recorded stream hold and in which unit, and reading its trigger channels."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from lslsuite.core.arrays import Array
from lslsuite.core.errors import listing
from lslsuite.electrodes.channels import Electrodes, channels_of
from lslsuite.electrodes.columns import Column, by_header, by_values, is_lively
from lslsuite.electrodes.units import doubt_unit
from lslsuite.files import emotiv
from lslsuite.files.overrules import TOLD, Overrules
from lslsuite.files.stream import Note, RecordedStream, trigger_streams
from lslsuite.markers import code, marker_text
from lslsuite.markers.lines import codes_of, onsets, resting_level

_GLANCE = 4096
_MOST_WHOLE_COLUMNS = 32
_SUMS = ("STI101", "STI 014")
"""Neuromag files add up their single lines in one channel."""


def with_roles(
    recorded: RecordedStream, path: Path, overrules: Overrules, warnings: list[str]
) -> tuple[RecordedStream, list[RecordedStream]]:
    """The stream with its channels told apart, and the markers of its trigger channels."""
    stream = recorded.description
    declared, channels = overrules.apply(by_header(channels_of(stream)), channels_of(stream))
    # Our own outlets send electrodes only, and one that is dead must stay to be named.
    is_ours = stream.source_id.startswith("lslsuite-")
    unsettled = [i for i, column in enumerate(declared) if (column.doubtful and not is_ours) or column.role == "marker"]
    glance = _glance(recorded) if unsettled else np.empty((0, 0))
    values = {index: glance[:, index] for index in unsettled}
    quiet = [index for index in unsettled if not is_lively(values[index])]
    whole = [index for index in quiet if declared[index].role != "marker"][:_MOST_WHOLE_COLUMNS]
    whole += [i for i, column in enumerate(declared) if column.role == "marker" or emotiv.is_index(column.label)]
    read = _whole_columns(recorded, whole)
    values |= read if stream.xml else {index: _unrounded(column) for index, column in read.items()}
    checked = {index: held for index, held in values.items() if declared[index].why != TOLD}
    columns = by_values(declared, channels, checked)
    warnings += guesses(stream.name, declared, columns)

    lines = {c.label: values[i] for i, c in enumerate(columns) if c.role == "marker" and i in whole}
    lines = next(({label: lines[label]} for label in _SUMS if label in lines), lines)
    stamps = recorded.stamps
    notes = {
        label: line_notes(label, codes_of(line, label), stamps, stream.rate, warnings) for label, line in lines.items()
    }
    for index in (index for index in whole if emotiv.is_index(columns[index].label)):
        emotiv.complete(notes, codes_of(values[index]), stamps, path, warnings)
    described = tuple(channels) if overrules.gives_units else stream.channels
    stream = replace(stream, channels=described, roles=tuple(column.role for column in columns))
    return replace(recorded, description=stream, columns=tuple(columns)), trigger_streams(stream.name, notes)


def without_copies(triggers: list[RecordedStream], streams: list[RecordedStream], rate: float) -> list[RecordedStream]:
    """Less the markers that the file's annotations hold too, as some programs store each in both ways."""
    annotated = {
        (round(time * rate), code(text))
        for stream in streams
        if stream.durations is not None
        for time, text in zip(stream.stamps, stream.values[:, 0], strict=True)
    }
    result = []
    for stream in triggers:
        new = [
            (round(t * rate), text) not in annotated for t, text in zip(stream.stamps, stream.values[:, 0], strict=True)
        ]
        if any(new):
            result.append(replace(stream, rows=stream.values[new], stamps=stream.stamps[new], durations=None))
    return result


def guesses(name: str, declared: Sequence[Column], columns: Sequence[Column]) -> list[str]:
    """A warning where a column that might have been an electrode is left out, or gives markers, on a guess."""
    guessed = [
        f"{after.label} ({after.why})"
        for before, after in zip(declared, columns, strict=True)
        if after.doubtful and after.role != "electrode" and (before.role != "other" or before.doubtful)
    ]
    cure = "`lslsuite inspect` shows what each column was taken for"
    return [f"not taken for electrodes of '{name}': {listing(guessed, 6)}; {cure}"] if guessed else []


def line_notes(label: str, codes: Array, stamps: Array, rate: float, warnings: list[str]) -> list[Note]:
    """The markers of a sampled trigger line."""
    rest = resting_level(codes, rate)
    rows = onsets(codes, rest)
    if rest and len(rows):
        warnings.append(f"{label} is taken to rest at {marker_text(rest)}, so its steps to that code are no markers")
    return [(float(stamps[row]), marker_text(codes[row]), 0.0) for row in rows]


def with_true_unit(recorded: RecordedStream, warnings: list[str]) -> RecordedStream:
    """EEG that can only be in volts is taken to be, whatever it declares."""
    stream, electrodes = recorded.description, Electrodes.of(recorded.description)
    factor, doubt = doubt_unit(electrodes.microvolts(_glance(recorded)), electrodes.unit_known)
    if doubt:
        warnings.append(f"'{stream.name}' {doubt}; give the true unit as in --columns '*=mV', when you export it")
    if factor == 1:
        return recorded
    factors = tuple(factor * own for own in stream.factors or (1.0,) * stream.channel_count)
    channels = tuple(c if electrodes.unit_known else replace(c, unit="microvolts") for c in channels_of(stream))
    return replace(recorded, description=replace(stream, channels=channels, factors=factors))


def _unrounded(values: Array) -> Array:
    """A format with a physical range, unlike XDF, gives whole numbers back a little off."""
    return np.round(values) if np.allclose(values, np.round(values), rtol=0, atol=0.05) else values


def _glance(recorded: RecordedStream) -> Array:
    """A stretch from the middle, where the cap is on."""
    count = min(_GLANCE, recorded.block)
    start = max(0, (len(recorded.stamps) - count) // 2)
    return recorded.rows[start : start + count]


def _whole_columns(recorded: RecordedStream, indices: list[int]) -> dict[int, Array]:
    if not indices:
        return {}
    starts = range(0, len(recorded.stamps), recorded.block)
    values = np.concatenate([recorded.rows[start : start + recorded.block][:, indices] for start in starts])
    return dict(zip(indices, values.T, strict=True))
