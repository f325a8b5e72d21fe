"""The signal that the band rule looks at: smoothed as Asimbaya and Suasnavas do, and free of offset and drift."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage, signal as design

from lslsuite.core.arrays import Floats
from lslsuite.dsp.filters import CausalFilter
from lslsuite.switches.detector import Decimator

SMOOTHING_SECONDS = 0.1
"""The published 10 samples at 100 Hz. It also cancels mains of 50 and 60 Hz."""
STEP_SECONDS = 0.01
HIGH_PASS, MEDIAN_SECONDS = 1.0, 2.0


class Smoothed(NamedTuple):
    """In microvolts, about 100 times a second."""

    kept: slice
    """The samples that they belong to."""
    fast: Floats
    """High-passed, which drift and slow eye movements do not pass, but which rebounds after a blink."""
    shape: Floats
    """Less its running median, which keeps a blink's height and length."""


class BlinkFilter:
    def __init__(self, rate: float) -> None:
        self._decimator = Decimator(max(1, int(rate * STEP_SECONDS)))
        self.step = self._decimator.factor / rate
        self._width = max(1, round(rate * SMOOTHING_SECONDS))
        self._half = round(MEDIAN_SECONDS / self.step / 2)
        self._high_pass = CausalFilter(design.butter(2, HIGH_PASS, "highpass", fs=1 / self.step, output="sos"))
        self._raw: Floats = np.empty(0)
        self._smooth: Floats = np.empty(0)

    def process(self, signal: Floats) -> Smoothed:
        """``signal`` has no gap. Nothing comes out until the first average is whole."""
        raw = np.concatenate([self._raw, signal])
        self._raw = raw[max(0, len(raw) - self._width + 1) :]
        sums = np.cumsum(np.concatenate([[0.0], raw - raw[:1]]))
        whole = (sums[self._width :] - sums[: -self._width]) / self._width + raw[:1]
        among = self._decimator.next(len(whole))
        smooth = whole[among]
        kept = slice(len(signal) - len(whole) + among.start, len(signal), among.step)
        if not len(smooth):
            return Smoothed(kept, smooth, smooth)
        past = self._smooth if len(self._smooth) else np.full(2 * self._half, smooth[0])
        joined = np.concatenate([past, smooth])
        self._smooth = joined[-len(past) :]
        median = ndimage.median_filter(joined, 2 * self._half + 1)[self._half : -self._half]
        return Smoothed(kept, self._high_pass.process(smooth[:, np.newaxis])[:, 0], smooth - median)
