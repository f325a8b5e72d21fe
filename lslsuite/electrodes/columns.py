"""What each column of an EEG stream holds: by its type, unit and label, and where those leave doubt, by its values."""

import re
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from lslsuite.contracts.description import Channel
from lslsuite.core.arrays import Array
from lslsuite.electrodes.labels import canonical, is_site, numbered
from lslsuite.electrodes.units import is_other_unit, is_unit, usual_spread

Role = Literal["electrode", "marker", "time", "counter", "other"]
ROLES: tuple[Role, ...] = ("electrode", "marker", "time", "counter", "other")

_ELECTRODE_TYPES = {"", "eeg", "exg", "signal", "unknown", "ecog", "seeg"}
_MARKER_TYPES = re.compile(r"stim|trig|trg|marker|event|status", re.IGNORECASE)
_NUMBERED = re.compile(r"((eeg|exg|e|electrode)[ _.:-]*)?((ch|chan|channel)[ _.:#-]*)?\d+", re.IGNORECASE)
_NAMES: dict[Role, str] = {
    "time": r"time.?stamp|^time$",
    "counter": r"counter|^cnt$|^sample(?!.?rate)|^pack(et|age)",
    "marker": r"marker(?!.?(index|type))|trig|^trg|^ttl|^status$|^sti(m|\W?\d)|^event|^digital|^din\d*$",
    "other": r"marker|interpolat|^bat(t|$)|^raw.?cq|^[ce]q[._]|^gyr|^acc|^mag.?[xyz]|^mot\.|aux|^[hv]?eog|^e[ck]g"
    r"|^emg|^resp|^ppg|^gsr|^eda$|^temp(erature)?$|^valid|^sampl\w+.?rate|^dt$|^headband|^fw(buffer|clock)",
}
_FEWEST_SAMPLES = 64
_FAINT_SPREAD, _CLEAR_SPREAD = 0.3, 3.0
"""Standard deviations, such as of an acceleration in g beside EEG in microvolts."""
_MOST_CODES = 256
_HELD = 0.9
"""The share of samples that equal the one before. Even a coarse converter's EEG changes more often."""


class Column(NamedTuple):
    label: str
    role: Role
    why: str
    doubtful: bool = False
    """Whether nothing but its values can confirm the role."""


def is_labelled(channels: Sequence[Channel]) -> bool:
    distinct = {channel.label for channel in channels}
    return distinct != {""} and (len(distinct) > 1 or len(channels) == 1)


def by_header(channels: Sequence[Channel]) -> list[Column]:
    labels = list(numbered(len(channels)))
    if is_labelled(channels):
        labels = [canonical(channel.label) or number for channel, number in zip(channels, labels, strict=True)]
    sites = {label.casefold() for label in labels if is_site(label)}
    named = len(sites) + sum(channel.label[:3].upper() in ("EEG", "EXG") for channel in channels)
    return [_by_header(label, channel, sites, named > 1) for label, channel in zip(labels, channels, strict=True)]


def _by_header(label: str, channel: Channel, sites: set[str], others_are_named: bool) -> Column:
    if channel.type.casefold() not in _ELECTRODE_TYPES:
        role: Role | None = "marker" if _MARKER_TYPES.match(channel.type) else _by_name(label)
        is_vague = role is None and channel.type.casefold() in ("misc", "aux")
        return Column(label, role or "other", f"its type is {channel.type}", doubtful=is_vague)
    if known := _by_name(label):
        return Column(label, known, "its name")
    if is_other_unit(channel.unit):
        return Column(label, "other", f"its unit is {channel.unit}")
    if is_site(label):
        return Column(label, "electrode", "it is named after a site")
    if _NUMBERED.fullmatch(label):
        return Column(label, "electrode", "it is a numbered channel", doubtful=True)
    if is_unit(channel.unit) or channel.type:
        return Column(label, "electrode", "it is declared as a voltage or as EEG", doubtful=True)
    words = re.split(r"[ ._:]+", label.casefold())
    if measured := next((word for word in words if word in sites), None):
        return Column(label, "other", f"it is a measure of {canonical(measured)}")
    if others_are_named and not channel.label.upper().startswith(("EEG", "EXG")):
        return Column(label, "other", "it has neither an electrode's name nor a unit, as others have", doubtful=True)
    return Column(label, "electrode", "nothing speaks against it", doubtful=True)


def _by_name(label: str) -> Role | None:
    return next((role for role, names in _NAMES.items() if re.search(names, label, re.IGNORECASE)), None)


def by_values(
    columns: Sequence[Column], channels: Sequence[Channel], values: Mapping[int, Array], keep_dead: bool = False
) -> list[Column]:
    """Hold the columns against the values that are given, by index. Those that leave no electrode are not believed.

    A lack of signal does not speak against a channel that its source numbered, nor with ``keep_dead`` against any.
    """
    judged = list(columns)
    for index, held in values.items():
        if len(held) >= _FEWEST_SAMPLES:
            is_numbered = bool(channels[index].label and _NUMBERED.fullmatch(columns[index].label))
            judged[index] = _by_values(columns[index], held, keep_dead or is_numbered)
    nameless = [i for i in values if judged[i].role == "electrode" and judged[i].doubtful and not channels[i].label]
    spreads = {i: usual_spread(values[i][:, np.newaxis]) or 0.0 for i in nameless}
    if not keep_dead and sum(spread > _CLEAR_SPREAD for spread in spreads.values()) * 3 >= len(spreads):
        for index in (index for index, spread in spreads.items() if 0 < spread < _FAINT_SPREAD):
            judged[index] = judged[index]._replace(role="other", why="it varies far less than the electrodes")
    return judged if any(column.role == "electrode" for column in judged) else list(columns)


def _by_values(column: Column, values: Array, may_be_dead: bool) -> Column:
    present = values[np.isfinite(values)].astype(np.float64)
    steps = np.diff(present)
    if column.role == "marker" and len(present) * 2 > len(values) and np.mean(steps != 0) > 0.8:
        return column._replace(role="other", why="it changes too often to hold codes", doubtful=True)
    if not column.doubtful:
        return column
    if 0 < len(present) < 0.01 * len(values) and _are_whole(present):
        return column._replace(role="marker", why="it is empty but for a few codes")
    if not steps.any():
        why = "it is constant" if len(present) else "it is empty"
        return column if may_be_dead else column._replace(role="other", why=why)
    if _counts(present, steps):
        return column._replace(role="counter", why="it counts")
    if _is_clock(present, steps):
        return column._replace(role="time", why="it only rises")
    if np.mean(steps == 0) < _HELD:
        return column
    if _are_codes(present):
        return column._replace(role="marker", why="it steps between a few codes")
    return column if may_be_dead else column._replace(role="other", why="it changes too seldom")


def is_lively(values: Array) -> bool:
    """Whether a stretch of a column changes so often that the rest need not be seen."""
    changes = np.isfinite(values[1:]) & (values[1:] != values[:-1])
    return bool(changes.sum() * 2 > len(changes))


def _are_whole(values: Array) -> bool:
    return bool(np.all(values == np.round(values)))


def _counts(values: Array, steps: Array) -> bool:
    """It goes up by one amount, at every sample or every packet, but for losses and wrapping."""
    changes = steps[steps != 0]
    usual = np.median(changes)
    often = len(changes) * 32 > len(steps)
    return bool(often and 0 < usual <= 2 and _are_whole(values) and np.mean(changes == usual) > 0.8)


def _is_clock(values: Array, steps: Array) -> bool:
    """EEG that drifts goes up and down on the way. Unix time in float32 hardly changes at all."""
    rises = np.mean(steps < 0) < 0.01 and np.sum(steps > 0) > 10 * np.sum(steps < 0) and values[-1] > values[0]
    return bool(rises and (np.mean(steps > 0) > 1 / 64 or values[0] > 1e9))


def _are_codes(values: Array) -> bool:
    """Whole numbers that come back to a level, as a battery's do not."""
    levels = values[np.concatenate([[True], np.diff(values) != 0])]
    distinct = np.unique(levels)
    returns = len(distinct) < len(levels) or 0 in distinct
    return bool(returns and len(distinct) <= _MOST_CODES and _are_whole(distinct))
