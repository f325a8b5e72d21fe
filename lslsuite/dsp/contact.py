"""Judging each electrode from a second or two of its signal."""

from typing import NamedTuple

import numpy as np

from lslsuite.core.arrays import Array, Floats

FLAT_MICROVOLTS = 0.05
MAINS_MICROVOLTS = 20.0
NOISY_MICROVOLTS = 200.0
RAILED_SHARE = 0.1
"""Of the samples at the signal's highest or lowest value."""
RAIL_MICROVOLTS = 100_000.0
"""A flat line this far from zero is an amplifier at the end of its range."""


class Contact(NamedTuple):
    verdict: str
    """good, missing, flat, railed, mains or noisy."""
    rms: float
    """Microvolts at 1 to 40 Hz."""
    mains: float
    """Microvolts RMS at 50 or 60 Hz, whichever has more."""


def spectrum(data: Array, rate: float) -> tuple[Floats, Floats]:
    """Frequencies, and the power density in µV²/Hz of ``data``, shape (samples, channels), less its trend."""
    ramp, taper = np.linspace(-1, 1, len(data))[:, np.newaxis], np.hanning(len(data))[:, np.newaxis]
    centred = data - data.mean(axis=0)
    level = centred - ramp * (ramp.T @ centred) / np.sum(ramp**2)
    power = 2 * np.abs(np.fft.rfft(level * taper, axis=0)) ** 2 / (rate * np.sum(taper**2))
    return np.arange(len(power)) * rate / len(data), power


def judge(data: Array, rate: float) -> list[Contact]:
    """``data`` is in microvolts, shape (samples, channels), and at least half a second long."""
    missing = ~np.isfinite(data).all(axis=0)
    values = np.where(missing, 0.0, data).astype(float)
    frequencies, power = spectrum(values, rate)

    def band(low: float, high: float) -> Floats:
        return np.asarray(power[(frequencies >= low) & (frequencies < high)].sum(axis=0) * frequencies[1])

    # Mains is what stands above the band between its two frequencies, which is as wide.
    level = np.sqrt(band(1, 40))
    mains = np.sqrt(np.maximum(np.maximum(band(48, 52), band(58, 62)) - 2 * band(53, 57), 0))
    flat = values.std(axis=0) < FLAT_MICROVOLTS
    at_an_end = np.maximum(*((values == end).mean(axis=0) for end in (values.min(axis=0), values.max(axis=0))))
    # A quiet signal on a coarse converter has few levels, and so stays at each of them.
    levels = (np.diff(np.sort(values, axis=0), axis=0) > 0).sum(axis=0)
    railed = np.where(
        flat, np.abs(values[0]) > RAIL_MICROVOLTS, (at_an_end > RAILED_SHARE) & ((levels > 10) | (level > 50))
    )
    tests = {
        "missing": missing,
        "railed": railed,
        "flat": flat,
        "noisy": level > NOISY_MICROVOLTS,
        "mains": mains > MAINS_MICROVOLTS,
    }
    verdicts = np.select(list(tests.values()), list(tests), "good")
    return [Contact(str(v), float(r), float(m)) for v, r, m in zip(verdicts, level, mains, strict=True)]
