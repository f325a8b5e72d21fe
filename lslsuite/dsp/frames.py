"""Measuring what each electrode picks up, four times a second."""

from typing import NamedTuple

import numpy as np

from lslsuite.core.arrays import Floats

HOP_SECONDS = 0.25
"""A frame is two hops long."""
BANDS = ((3.0, 7.0), (7.0, 15.0), (15.0, 29.0), (29.0, 45.0))
MAINS_BAND = (47.0, 63.0)
SPATIAL_BAND = (3.0, 21.0)
"""Here neighbouring electrodes share most of their signal, and muscle adds least."""

_TINY = 1e-60


class Frame(NamedTuple):
    levels: Floats
    """The natural logarithm of the RMS in each of ``BANDS`` that the rate allows, shape (bands, channels)."""
    mains: Floats
    """The same in ``MAINS_BAND``, shape (channels,)."""
    covariance: Floats
    """In ``SPATIAL_BAND``. Each frequency has a mean power of 1, so that no rhythm or blink dominates."""


def band_count(rate: float) -> int:
    return sum(low + 2 < rate / 2 for low, _ in BANDS)


class FrameMeter:
    """The frames are the same however the samples are chunked."""

    def __init__(self, rate: float, channels: int) -> None:
        self._hop = max(2, round(HOP_SECONDS * rate))
        self._samples = np.empty((2 * self._hop, channels))
        self._filled = 0
        taper = np.hanning(2 * self._hop)
        self._taper = (taper * np.sqrt(2 / (len(taper) * np.sum(taper**2))))[:, np.newaxis]
        frequencies = np.fft.rfftfreq(len(taper), 1 / rate)
        self._bins = int(np.sum(frequencies < MAINS_BAND[1]))
        bands = (*BANDS[: band_count(rate)], MAINS_BAND, SPATIAL_BAND)
        inside = np.array([(frequencies >= low) & (frequencies < high) for low, high in bands])[:, : self._bins]
        self._sums, self._spatial = inside[:-1].astype(np.float64), inside[-1]

    def reset(self) -> None:
        """Start afresh, after samples that were not sound."""
        self._filled = 0

    def process(self, data: Floats) -> list[tuple[int, Frame]]:
        """For each frame that ends in ``data``, shape (samples, channels): the index of its last sample, and it."""
        frames, start = [], 0
        while start < len(data):
            end = min(len(data), start + len(self._samples) - self._filled)
            self._samples[self._filled : self._filled + end - start] = data[start:end]
            self._filled, start = self._filled + end - start, end
            if self._filled == len(self._samples):
                frames.append((end - 1, self._measure()))
                self._samples[: self._hop], self._filled = self._samples[self._hop :], self._hop
        return frames

    def _measure(self) -> Frame:
        spectrum = np.fft.rfft((self._samples - self._samples.mean(axis=0)) * self._taper, axis=0)[: self._bins]
        power = spectrum.real**2 + spectrum.imag**2
        levels = np.log(self._sums @ power + _TINY) / 2
        flat = spectrum[self._spatial] / np.sqrt(power[self._spatial].mean(axis=1, keepdims=True) + _TINY)
        parts = np.vstack([flat.real, flat.imag])
        return Frame(levels[:-1], levels[-1], parts.T @ parts / max(len(flat), 1))
