"""The alpha envelope in the board's arithmetic: 10-bit samples, 16-bit operands, 32-bit products and shifts.

The board's 10 bits of 0.391 µV clip at ±200 µV. The scaling is ours: 14 fraction bits in the coefficients, 4 in the
samples, and rounding.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import signal as design

from lslsuite.core.arrays import Floats
from lslsuite.dsp.filters import CausalFilter
from lslsuite.switches.detector import Decimator

BOARD_RATE = 261.7
MICROVOLTS_A_COUNT = 3.3e6 / 1024 / 8234
BOARD_BAND = (1.4, 53.0)
FRACTION_BITS = 14
"""Of the coefficients, which lie between -2 and 2."""
GUARD_BITS = 4
"""Samples are shifted up, so that rounding errors stay below one count and overshoot still has room."""


def coupling(rate: float) -> Floats:
    """The amplifier's high-pass, which takes an electrode's offset away before the converter."""
    return np.asarray(design.butter(1, BOARD_BAND[0], "highpass", fs=rate, output="sos"))


class Biquad:
    """Direct form I with a wrapping 32-bit accumulator, and a result that is rounded and saturates at 16 bits."""

    def __init__(self, section: Sequence[float]) -> None:
        b0, b1, b2, _, a1, a2 = section
        self.coefficients = tuple(round(value * 2**FRACTION_BITS) for value in (b0, b1, b2, -a1, -a2))
        self._state = (0, 0, 0, 0)

    def process(self, samples: list[int]) -> list[int]:
        b0, b1, b2, a1, a2 = self.coefficients
        x1, x2, y1, y2 = self._state
        result = []
        for x in samples:
            total = b0 * x + b1 * x1 + b2 * x2 + a1 * y1 + a2 * y2 + (1 << FRACTION_BITS - 1)
            y = min(max(((total + 2**31) % 2**32 - 2**31) >> FRACTION_BITS, -32767), 32767)
            x1, x2, y1, y2 = x, x1, y, y1
            result.append(y)
        self._state = (x1, x2, y1, y2)
        return result


def biquads(sections: Floats) -> list[Biquad]:
    """Each low-pass section gets a gain of one: with all the gain in the first, its coefficients would round to 0."""
    scaled = sections.copy()
    for section in scaled:
        if section[1] > 0:
            section[:3] *= section[3:].sum() / section[:3].sum()
    return [Biquad(section) for section in scaled.tolist()]


class FixedEnvelope:
    """Microvolts in and out, shape (samples, 1), through a model of the board's amplifier and converter.

    A faster source is first decimated to under twice the board's rate, for which 16-bit coefficients suffice.
    ``filters`` gives the band and the smoothing at a rate.
    """

    def __init__(self, filters: Callable[[float], tuple[Floats, Floats]], rate: float) -> None:
        self._decimator = Decimator(max(1, int(rate / BOARD_RATE)))
        amplifier = [coupling(rate)]
        if self._decimator.factor > 1:
            amplifier.append(design.butter(4, BOARD_BAND[1], fs=rate, output="sos"))
        self._amplifier = CausalFilter(np.vstack(amplifier))
        self.band, self.smoothing = map(biquads, filters(rate / self._decimator.factor))
        self._held = 0

    def process(self, data: Floats) -> Floats:
        kept = self._decimator.next(len(data))
        counts = np.clip(np.rint(self._amplifier.process(data)[kept, 0] / MICROVOLTS_A_COUNT), -512, 511)
        values = [int(count) << GUARD_BITS for count in counts]
        for biquad in self.band:
            values = biquad.process(values)
        values = [abs(value) for value in values]
        for biquad in self.smoothing:
            values = biquad.process(values)
        values = [self._held, *values]
        self._held = values[-1]
        newest = np.searchsorted(np.arange(len(data))[kept], np.arange(len(data)), "right")
        result: Floats = np.array(values)[newest, np.newaxis] * (MICROVOLTS_A_COUNT / 2**GUARD_BITS)
        return result
