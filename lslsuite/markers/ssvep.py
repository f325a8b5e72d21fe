"""Which frequencies flickering targets may have. A target's class is its frequency."""

from collections.abc import Iterable
from itertools import combinations

HARMONICS = 3
"""A response is looked for at so many multiples of a target's frequency."""
ALPHA_BAND = (8.0, 12.0)
MAINS = (50.0, 60.0)

_MAINS_REACH = 3.0
_LEAST_SPACING = 0.3


def near_mains(frequency: float) -> bool:
    return any(abs(frequency - mains) < _MAINS_REACH for mains in MAINS)


def flicker_clash(frequencies: Iterable[float]) -> str | None:
    """Why the responses to these targets cannot be told from each other or from mains, if they cannot."""
    rising = sorted(frequencies)
    for frequency in filter(near_mains, rising):
        return f"{frequency:g} Hz is too near mains"
    for low, high in combinations(rising, 2):
        gaps = [round(abs(multiple * low - high), 6) for multiple in range(1, HARMONICS + 1)]
        if gaps[0] < _LEAST_SPACING:
            return f"{low:g} and {high:g} Hz are less than {_LEAST_SPACING:g} Hz apart"
        if min(gaps) < _LEAST_SPACING:
            return f"{high:g} Hz is a harmonic of {low:g} Hz"
    return None
