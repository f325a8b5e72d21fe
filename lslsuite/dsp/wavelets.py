"""Five wavelet bands at any sample rate, and the statistics that describe their coefficients."""

import math
from fractions import Fraction

import numpy as np
import pywt
from scipy.signal import resample_poly

from lslsuite.core.arrays import Floats

BANDS = {"delta": "aaaa", "theta": "aaad", "alpha": "aadd", "sigma": "aada", "beta": "ad"}
"""About 0-4, 4-8, 8-12, 12-16 and 16-31 Hz, as packets of a signal at 125 Hz. A detail's halves swap places."""

_BASE_RATE = 125.0
_NEAR_ENOUGH = 0.03


def wavelet_bands(windows: Floats, rate: float) -> dict[str, Floats]:
    """The db4 coefficients of each band along the last axis: seven levels at 1000 Hz, and one less at each half.

    A rate that is not near 125 Hz times a power of two is first resampled to the nearest that is.
    """
    octaves = max(0, round(math.log2(rate / _BASE_RATE)))
    ratio = Fraction(_BASE_RATE * 2**octaves / rate).limit_denominator(32)
    if abs(ratio - 1) > _NEAR_ENOUGH:
        windows = resample_poly(windows, ratio.numerator, ratio.denominator, axis=-1, padtype="line")
    # A periodic extension would put the step between a window's two ends into every band.
    packets = pywt.WaveletPacket(np.array(windows), "db4", "symmetric", maxlevel=octaves + 4, axis=-1)
    return {band: packets["a" * octaves + path].data for band, path in BANDS.items()}


def kurtosis(values: Floats) -> Floats:
    """``m4 - 3 m2²`` of the central moments along the last axis. It is not normalised, so it grows with amplitude."""
    squares = (values - values.mean(axis=-1, keepdims=True)) ** 2
    result: Floats = np.mean(squares**2, axis=-1) - 3 * np.mean(squares, axis=-1) ** 2
    return result


def renyi_entropy(values: Floats, width: float | None = None) -> Floats:
    """Of order 2, along the last axis: ``-log(mean over i, j of G(x_i - x_j; 2 width²))`` with a Gaussian G.

    The default width is Silverman's for standardised values.
    """
    width = width or 1.06 * values.shape[-1] ** -0.2
    differences = values[..., :, np.newaxis] - values[..., np.newaxis, :]
    potential = np.exp(-((differences / width) ** 2) / 4).mean(axis=(-2, -1)) / (2 * width * math.sqrt(math.pi))
    result: Floats = -np.log(potential)
    return result
