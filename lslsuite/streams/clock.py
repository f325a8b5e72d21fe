"""The LSL clock: seconds from an arbitrary origin, the same for every process of a PC."""

import pylsl


def now() -> float:
    return float(pylsl.local_clock())
