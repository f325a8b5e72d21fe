"""The level of alpha as Catacora, Guerrero and Spinelli measure it, beside that of the bands on either side.

Published are a 1.4 Hz high-pass in the amplifier, a 2nd-order high-pass at 8 Hz, an 8th-order low-pass at 12 Hz, the
absolute value, a 1st-order low-pass at 2 Hz, and every 30th sample of 261.7 Hz. Ours are the Butterworth form, and
about 8.7 levels a second at any rate from 40 Hz. Below 58 samples a second there is no muscle band.
"""

from typing import NamedTuple

import numpy as np
from scipy import signal as design

from lslsuite.core.arrays import Floats
from lslsuite.dsp.filters import CausalFilter, band_pass
from lslsuite.switches.detector import Decimator
from lslsuite.switches.fixed_point import BOARD_RATE, FixedEnvelope, coupling

HALF_BAND = 2.0
STEP_SECONDS = 30 / BOARD_RATE
LOWEST_RATE = 40.0
OCULAR_BAND, MUSCLE_BAND = (1.0, 5.0), (25.0, 40.0)


def alpha_band(peak: float, rate: float) -> Floats:
    """A 2nd-order high-pass and an 8th-order low-pass, 2 Hz on either side of the peak."""
    high = design.butter(2, peak - HALF_BAND, "highpass", fs=rate, output="sos")
    return np.vstack([high, design.butter(8, peak + HALF_BAND, fs=rate, output="sos")])


def smoothing(rate: float) -> Floats:
    return np.asarray(design.butter(1, 2.0, fs=rate, output="sos"))


def step_seconds(rate: float) -> float:
    """The time between levels: the whole number of samples that is nearest to the board's."""
    return max(1, round(rate * STEP_SECONDS)) / rate


class Envelope:
    """Band, absolute value, low-pass. Shape (samples, 1) in and out."""

    def __init__(self, band: Floats, rate: float) -> None:
        self._band = CausalFilter(band)
        self._smoothing = CausalFilter(smoothing(rate))

    def process(self, data: Floats) -> Floats:
        return self._smoothing.process(np.abs(self._band.process(data)))


class Levels(NamedTuple):
    """In microvolts, about 8.7 times a second."""

    kept: slice
    """The samples that they belong to."""
    alpha: Floats
    flanks: Floats
    """Shape (steps, bands): where blinks and pops are, and muscle if the rate reaches it."""
    flat: Floats
    """The seconds for which the signal has not changed."""


class AlphaChain:
    def __init__(self, rate: float, peak: float, fixed_point: bool) -> None:
        self._rate = rate
        self._decimator = Decimator(round(rate * step_seconds(rate)))
        self._alpha = (
            FixedEnvelope(lambda own: (alpha_band(peak, own), smoothing(own)), rate)
            if fixed_point
            else Envelope(np.vstack([coupling(rate), alpha_band(peak, rate)]), rate)
        )
        bands = [band_pass(*OCULAR_BAND, rate)]
        if (top := min(MUSCLE_BAND[1], 0.47 * rate)) > MUSCLE_BAND[0] + 2:
            # Steep, since mains can be a hundred times the EEG.
            bands.append(design.ellip(6, 1, 70, [MUSCLE_BAND[0], top], "bandpass", fs=rate, output="sos"))
        self._flanks = [Envelope(band, rate) for band in bands]
        self._last, self._unchanged = np.nan, 0

    def process(self, signal: Floats) -> Levels:
        """``signal`` has at least one sample, and no gap."""
        kept, column = self._decimator.next(len(signal)), signal[:, np.newaxis]
        places = np.arange(len(signal))
        changed = signal != np.concatenate([[self._last], signal[:-1]])
        unchanged = places - np.maximum.accumulate(np.where(changed, places, -1 - self._unchanged))
        self._last, self._unchanged = signal[-1], unchanged[-1]
        flanks = np.hstack([flank.process(column)[kept] for flank in self._flanks])
        return Levels(kept, self._alpha.process(column)[kept, 0], flanks, unchanged[kept] / self._rate)
