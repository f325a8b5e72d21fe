"""Endless Gaussian noise with a chosen spectrum."""

import math
from collections.abc import Callable

import numpy as np

from lslsuite import Floats

_HOP_SECONDS = 2.0

Spectrum = Callable[[Floats], Floats]


def pink(frequencies: Floats) -> Floats:
    """Power that falls as 1/f above 0.5 Hz."""
    return 1 / np.maximum(frequencies, 0.5)


def rhythm(centre: float, width: float) -> Spectrum:
    return lambda frequencies: np.exp(-0.5 * ((frequencies - centre) / width) ** 2)


class ShapedNoise:
    """Independent signals of unit variance, the same however they are taken.

    Blocks of shaped noise overlap by half under a sine window, which keeps the variance constant.
    """

    def __init__(self, spectrum: Spectrum, signals: int, rate: float, random: np.random.Generator) -> None:
        self._hop = round(_HOP_SECONDS * rate)
        self._signals = signals
        self._random = random
        gain = np.sqrt(spectrum(np.linspace(0, rate / 2, self._hop + 1)))
        self._gain = gain[:, np.newaxis] / np.linalg.norm(np.fft.irfft(gain))
        self._taper = np.sin(np.pi * (np.arange(2 * self._hop) + 0.5) / (2 * self._hop))[:, np.newaxis]
        self._ready: Floats = np.empty((0, signals))
        self._fading = self._block()[self._hop :]

    def take(self, count: int) -> Floats:
        """The next samples, shape (count, signals)."""
        parts = [self._ready]
        for _ in range(math.ceil((count - len(self._ready)) / self._hop)):
            block = self._block()
            parts.append(self._fading + block[: self._hop])
            self._fading = block[self._hop :]
        ready = np.concatenate(parts) if len(parts) > 1 else self._ready
        self._ready = ready[count:]
        return ready[:count]

    def _block(self) -> Floats:
        white = self._random.standard_normal((2 * self._hop, self._signals))
        result: Floats = np.fft.irfft(np.fft.rfft(white, axis=0) * self._gain, axis=0) * self._taper
        return result
