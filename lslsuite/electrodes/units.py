"""The units of channels, and the sizes that EEG can have."""

import re

import numpy as np

from lslsuite.core.arrays import Array

_PREFIXES = {
    **dict.fromkeys(("micro", "mu", "u", "\N{GREEK SMALL LETTER MU}"), 1.0),
    **dict.fromkeys(("milli", "m"), 1e3),
    **dict.fromkeys(("nano", "n"), 1e-3),
    "": 1e6,
}
_VOLTAGE = re.compile(rf"(\d*\.?\d+(?:e-?\d+)?)? *({'|'.join(_PREFIXES)})[ _-]?v(?:olts?)?")
_POWERS_OF_TEN = {"0": 1e6, "-3": 1e3, "-6": 1.0, "-9": 1e-3}
"""MNE-LSL gives these in place of a word."""
_OTHER_UNIT = re.compile(
    r"m?g|m/s.*|(deg|rad).*|dps|°.*|celsius|%|percent|(milli|m)?s(ec(ond)?s?)?|hz|bpm|db|[km]?(ohms?|ω)"
    r"|(micro|u|\N{GREEK SMALL LETTER MU})(s|siemens|t|tesla)|mmhg|lux|bool(ean)?"
)

_VOLTS_AS_MICROVOLTS = 0.002
_LEAST_EEG, _MOST_EEG = 0.1, 1e6
"""Standard deviations in microvolts. The noise of the best amplifier is more, and the range of any is less."""


def microvolts_per(unit: str) -> float | None:
    """None for a unit that is no voltage."""
    if match := _VOLTAGE.fullmatch(unit.casefold()):
        return float(match[1] or 1) * _PREFIXES[match[2]]
    return _POWERS_OF_TEN.get(unit)


def is_unit(word: str) -> bool:
    """Whether it is a unit of voltage."""
    return microvolts_per(word) is not None


def is_other_unit(word: str) -> bool:
    """Whether it is known to measure something else. Counts and arbitrary units may well be EEG."""
    return bool(_OTHER_UNIT.fullmatch(word.casefold()))


def usual_spread(data: Array) -> float | None:
    """The median standard deviation of the channels that vary. ``data`` has the shape (samples, channels)."""
    columns = (values[np.isfinite(values)] for values in data.T)
    with np.errstate(over="ignore", invalid="ignore"):
        spreads = [values.std() for values in columns if len(values) and values.min() < values.max()]
    return float(np.median(spreads)) if spreads else None


def looks_like_volts(data: Array) -> bool:
    """Whether EEG of unknown unit, shape (samples, channels), varies too little to be microvolts."""
    spread = usual_spread(data)
    return spread is not None and spread < 0.01


def doubt_unit(microvolts: Array, declared: bool) -> tuple[float, str | None]:
    """The factor that EEG still needs, having been read by its declared unit or as microvolts, and the doubt."""
    spread = usual_spread(microvolts)
    if spread is None:
        return 1.0, None
    if not declared and looks_like_volts(microvolts):
        return 1e6, f"names no unit, and varies by only {spread:.2g}, so it is taken for volts"
    if spread < _VOLTS_AS_MICROVOLTS:
        return 1e6, f"would vary by only {spread:.2g} µV in its declared unit, so it is taken for volts"
    if spread < _LEAST_EEG or spread > _MOST_EEG:
        return 1.0, f"varies by {spread:.2g} µV, which no EEG does, so its unit is probably another"
    return 1.0, None
