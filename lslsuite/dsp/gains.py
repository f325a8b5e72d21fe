"""Matching the gains of single-ended channels, with the common-mode mains as the test signal.

It corrects amplitude and not phase, so what unequal electrode impedances leave needs a notch. A channel more than 10%
from the others is named and not measured, because it is loose or clips.
"""

import numpy as np

from lslsuite.core.arrays import Floats
from lslsuite.dsp.blocks import Blocks

MIN_COMMON_MODE = 1000.0
"""Microvolts, peak to peak. Below that, mains that the leads pick up would pass for a difference in gain."""

MAX_MISMATCH = 0.1
"""A channel further than this from the others has a loose electrode or clips."""

MEMORY_SECONDS = 10.0


class GainMatcher:
    """Divides each channel by its gain relative to the median channel.

    Channel i is ``g_i * (eeg_i + common)``. Each block gives its complex amplitude ``z_i`` at the mains
    frequency, and so ``g_i = Re(z_i / median(z / g))``. Blocks are averaged by the power of their common mode.
    The ratio depends on neither the phase nor the exact frequency, so gaps and drifting mains do no harm. While
    there is too little common mode, the gains stay as they are.

    Remove the DC first: each small change of a gain would turn an electrode offset into a step.
    """

    def __init__(self, channels: int, rate: float, mains: float) -> None:
        self.gains: Floats = np.ones(channels)
        self.common_mode: float | None = None
        """In the latest block: microvolts, peak to peak."""
        self.outliers = np.zeros(channels, dtype=bool)
        """The channels that were beyond ``MAX_MISMATCH`` in the latest block."""
        self._blocks = Blocks(rate)
        window = np.hanning(self._blocks.length + 2)[1:-1]
        self._probe = 2 * window / window.sum() * np.exp(-2j * np.pi * mains / rate * np.arange(len(window)))
        self._decay = np.exp(-len(window) / rate / MEMORY_SECONDS)
        self._block = np.empty((len(window), channels))
        self._evidence = np.zeros(channels)

    @property
    def measured(self) -> list[bool]:
        """Which gains are estimates. The others are still 1."""
        return [bool(evidence) for evidence in self._evidence]

    def process(self, data: Floats) -> Floats:
        """Microvolts, shape (samples, channels), in and out."""
        result = np.empty(data.shape)
        for rows, within in self._blocks.split(len(data)):
            result[rows] = data[rows] / self.gains
            self._block[within] = data[rows]
            if within.stop == self._blocks.length:
                self._learn()
        return result

    def _learn(self) -> None:
        self.outliers[:] = False
        sound = np.flatnonzero(np.isfinite(self._block).all(axis=0))
        if len(sound) < 2:
            return
        amplitudes = self._probe @ self._block[:, sound]
        matched = amplitudes / self.gains[sound]
        common = complex(np.median(matched.real), np.median(matched.imag))
        self.common_mode = 2 * abs(common)
        if self.common_mode < MIN_COMMON_MODE:
            return
        ratios = amplitudes / common
        near = np.abs(ratios - 1) <= MAX_MISMATCH
        self.outliers[sound[~near]] = True
        used, power = sound[near], abs(common) ** 2
        if len(used) < 2:
            return
        self._evidence[used] = self._decay * self._evidence[used] + power
        self.gains[used] += power / self._evidence[used] * (ratios[near].real - self.gains[used])
        self.gains[self.measured] /= np.median(self.gains[self.measured])
