"""Telling electrodes from other channels, and matching their labels however a program spelled them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lslsuite.contracts.description import Channel, Description
from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import UserError, listing

_DRESSING = re.compile(r"^EEG[ ._:-]+|[ _-](?:REF|LE|AVG)$|\.+$", re.IGNORECASE)
_SITE = re.compile(r"(FP|AF|FC|FT|CP|TP|PO|[FCTPOINAM])(\d{1,2}|Z)")
_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_ELECTRODE_TYPES = {"", "eeg", "exg", "signal", "unknown", "ecog", "seeg"}
_NOT_ELECTRODES = re.compile(
    r"time.?stamp|^time$|counter|^sample|^packet|interpolat|marker|trigger|^trig|^status$|^sti(m|\W?\d)"
    r"|^event|battery|^raw.?cq|^[ce]q[._]|^gyro|^acc|^mag[xyz]|^mot\.|aux|^[hv]?eog|^e[ck]g|^emg|^resp",
    re.IGNORECASE,
)
# MNE-LSL gives a power of ten in place of a word.
_MICROVOLTS_PER_UNIT = {
    **dict.fromkeys(("microvolts", "microvolt", "uv", "\N{GREEK SMALL LETTER MU}v", "-6"), 1.0),
    **dict.fromkeys(("millivolts", "millivolt", "mv", "-3"), 1e3),
    **dict.fromkeys(("volts", "volt", "v", "0"), 1e6),
    **dict.fromkeys(("nanovolts", "nanovolt", "nv", "-9"), 1e-3),
}


def canonical(label: str) -> str:
    """One spelling for ``C3..``, ``EEG C3-REF``, ``EEG.C3`` and ``c3``; ``T3`` becomes ``T7``, in a pair too."""
    bare = _DRESSING.sub("", label.strip()) or label.strip()
    sites = [_SITE.fullmatch(part.strip().upper()) for part in bare.split("-")]
    names = [site[1].replace("FP", "Fp") + site[2].lower() for site in sites if site]
    return "-".join(_OLD_NAMES.get(name, name) for name in names) if len(names) == len(sites) else bare


def is_unit(word: str) -> bool:
    return word.casefold() in _MICROVOLTS_PER_UNIT


def numbered(count: int) -> tuple[str, ...]:
    """The labels of channels that came without any."""
    return tuple(f"ch{number}" for number in range(1, count + 1))


def looks_like_volts(data: Array) -> bool:
    """Whether EEG of unknown unit, shape (samples, channels), varies too little to be microvolts."""
    columns = (values[np.isfinite(values)] for values in data.T)
    spreads = [values.std() for values in columns if len(values) and values.min() < values.max()]
    return bool(spreads) and float(np.median(spreads)) < 0.01


@dataclass(frozen=True)
class Electrodes:
    """The electrodes among a stream's channels: their labels, columns and microvolts per unit."""

    labels: tuple[str, ...]
    columns: tuple[int, ...]
    scales: tuple[float, ...]
    labelled: bool
    unit_known: bool

    @classmethod
    def of(cls, stream: Description) -> "Electrodes":
        channels = stream.channels or (Channel(),) * stream.channel_count
        distinct = {channel.label for channel in channels}
        labelled = distinct != {""} and (len(distinct) > 1 or len(channels) == 1)
        fallback = numbered(len(channels))
        labels = [
            canonical(channel.label) if labelled and channel.label else fallback[column]
            for column, channel in enumerate(channels)
        ]
        columns = [
            column
            for column, channel in enumerate(channels)
            if channel.type.casefold() in _ELECTRODE_TYPES and not _NOT_ELECTRODES.search(labels[column])
        ]
        units = [channels[column].unit.casefold() for column in columns]
        return cls(
            labels=tuple(labels[column] for column in columns),
            columns=tuple(columns),
            scales=tuple(_MICROVOLTS_PER_UNIT.get(unit, 1.0) for unit in units),
            labelled=labelled,
            unit_known=any(unit in _MICROVOLTS_PER_UNIT for unit in units),
        )

    def pick(self, wanted: Sequence[str], source: str) -> "Electrodes":
        """The wanted electrodes in the wanted order."""
        chosen = find_channels(self.labels, wanted, source)
        return Electrodes(
            labels=tuple(wanted),
            columns=tuple(self.columns[i] for i in chosen),
            scales=tuple(self.scales[i] for i in chosen),
            labelled=self.labelled,
            unit_known=self.unit_known,
        )

    def microvolts(self, values: Array) -> Floats:
        """The electrodes' columns of ``values``, shape (samples, channels), in microvolts."""
        result: Floats = values.take(self.columns, axis=1) * np.array(self.scales)
        return result


def find_channels(labels: Sequence[str], wanted: Sequence[str], source: str) -> list[int]:
    """Where each wanted label stands in ``labels``. Unlabelled channels match by position, if as many."""
    if tuple(labels) == numbered(len(wanted)) and not set(wanted) & set(labels):
        return list(range(len(wanted)))
    have = [label.casefold() for label in labels]
    keys = [canonical(label).casefold() for label in wanted]
    if missing := [label for label, key in zip(wanted, keys, strict=True) if key not in have]:
        raise UserError(
            f"{source} lacks the channel{'s' if len(missing) > 1 else ''} {listing(missing, 12)}; it has "
            f"{listing(labels, 12) or 'no electrodes'}. Use the same cap, or train with --channels that both have"
        )
    if twice := [label for label, key in zip(wanted, keys, strict=True) if have.count(key) > 1]:
        raise UserError(f"{source} has several channels labelled {twice[0]}; leave it out with --channels")
    return [have.index(key) for key in keys]
