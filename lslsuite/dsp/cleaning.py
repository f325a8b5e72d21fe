"""Filters for an amplifier's raw output: electrode offsets, mains and what lies above the EEG."""

import numpy as np
from scipy import signal

from lslsuite.core.arrays import Floats

NOTCH_WIDTH = 2.0
"""Hz between the -3 dB points."""

HARMONICS = 5


def dc_blocker(corner: float, rate: float) -> Floats:
    """A first-order high-pass, as an AC-coupled amplifier has. Like the others, as sections of shape (n, 6)."""
    return np.asarray(signal.butter(1, corner, "highpass", fs=rate, output="sos"))


def smoother(corner: float, rate: float) -> Floats:
    """A fourth-order Butterworth low-pass."""
    return np.asarray(signal.butter(4, corner, fs=rate, output="sos"))


def mains_notches(mains: float, rate: float) -> Floats:
    """A notch at the mains frequency, and at each harmonic up to the fifth that lies below half the rate."""
    lines = [line for line in mains * np.arange(1, HARMONICS + 1) if line < rate / 2]
    return np.array([np.concatenate(signal.iirnotch(line, line / NOTCH_WIDTH, fs=rate)) for line in lines])


class ChannelFilter:
    """An IIR filter in which a missing value costs only itself: it comes out as NaN, and that channel's state waits.

    Each channel starts as if its first value had always been there, so that an offset does not ring.
    """

    def __init__(self, sections: Floats, channels: int) -> None:
        self._sections = sections
        self._at_rest = signal.sosfilt_zi(sections)[:, :, np.newaxis]
        self._state = np.full((len(sections), 2, channels), np.nan)

    def reset(self) -> None:
        """Call after a gap."""
        self._state[:] = np.nan

    def process(self, data: Floats) -> Floats:
        """Shape (samples, channels) in and out."""
        result = np.full(data.shape, np.nan)
        sound = np.isfinite(data)
        whole = sound.all(axis=0)
        if len(data) and whole.any():
            result[:, whole] = self._filter(data[:, whole], np.flatnonzero(whole).tolist())
        for column in np.flatnonzero(sound.any(axis=0) & ~whole).tolist():
            rows = sound[:, column]
            result[rows, column] = self._filter(data[rows, column, np.newaxis], [column])[:, 0]
        return result

    def _filter(self, data: Floats, columns: list[int]) -> Floats:
        state = self._state[:, :, columns]
        state = np.where(np.isnan(state), self._at_rest * data[0], state)
        filtered: Floats
        filtered, self._state[:, :, columns] = signal.sosfilt(self._sections, data, axis=0, zi=state)
        return filtered
