"""The size of each electrode's signal in a few bands, at every sample."""

from typing import NamedTuple

import numpy as np
from scipy import signal as design

from lslsuite.core.arrays import Floats
from lslsuite.dsp.filters import CausalFilter, band_pass

WINDOW_SECONDS = 0.3
"""Shorter than the alpha switch's hold, so that a fault is found before it can click."""
LASTING_SECONDS = 1.0
JUMP_SECONDS, BEFORE_JUMP_SECONDS = 0.008, (0.06, 0.3)
EEG_BAND, MIDDLE_BAND, HISS_HZ, MAINS_HZ = (2.0, 40.0), (8.0, 14.0), 20.0, 45.0


class ElectrodeLevels(NamedTuple):
    """In microvolts, shape (samples, electrodes). NaN until a window is whole, and 0 for a band beyond the rate."""

    total: Floats
    """The RMS of all but offset and drift."""
    eeg: Floats
    """The RMS at 2-40 Hz."""
    lasting: Floats
    """The same over a longer window."""
    middle: Floats
    """The RMS at 8-14 Hz, where blinks and muscles have little."""
    hiss: Floats
    """The RMS at 20-40 Hz, where blinks and alpha have little."""
    mains: Floats
    """The RMS above 45 Hz."""
    jump: Floats
    """The change in the last few milliseconds."""
    before_jump: Floats
    """The RMS of such changes before it, over a short or a longer window, whichever gives more."""


class Delay:
    """Gives the signal ``samples`` late, and NaN until then."""

    def __init__(self, samples: int, columns: int) -> None:
        self._past: Floats = np.full((samples, columns), np.nan)

    def process(self, data: Floats) -> Floats:
        joined = np.vstack([self._past, data])
        self._past = joined[len(data) :]
        return joined[: len(data)]


class MovingRms:
    """A plain window, which unlike a filter forgets a huge artifact as soon as it has passed."""

    def __init__(self, samples: int, columns: int) -> None:
        self._length = max(2, samples)
        self._past: Floats = np.zeros((self._length, columns))
        self._seen = 0

    def process(self, data: Floats) -> Floats:
        squares = np.vstack([self._past, np.nan_to_num(data) ** 2])
        sums = np.cumsum(squares, axis=0)
        rms: Floats = np.sqrt((sums[self._length :] - sums[: -self._length]) / self._length)
        rms[: max(0, self._length - 1 - self._seen)] = np.nan
        self._past, self._seen = squares[len(data) :], self._seen + len(data)
        return rms


class ElectrodeMeter:
    def __init__(self, rate: float, columns: int) -> None:
        def high_pass(order: int, hertz: float) -> CausalFilter | None:
            if hertz > 0.42 * rate:
                return None
            return CausalFilter(design.butter(order, hertz, "highpass", fs=rate, output="sos"))

        def window(seconds: float) -> MovingRms:
            return MovingRms(round(seconds * rate), columns)

        self._no_drift = high_pass(2, EEG_BAND[0])
        self._middle_band = CausalFilter(band_pass(MIDDLE_BAND[0], min(MIDDLE_BAND[1], 0.47 * rate), rate))
        self._hiss_band, self._mains_band = high_pass(4, HISS_HZ), high_pass(4, MAINS_HZ)
        # Steep, since mains can be a hundred times the EEG.
        self._no_mains = CausalFilter(design.ellip(8, 1, 70, min(EEG_BAND[1], 0.47 * rate), fs=rate, output="sos"))
        self._total, self._eeg, self._middle, self._hiss, self._mains = (window(WINDOW_SECONDS) for _ in range(5))
        self._lasting = window(LASTING_SECONDS)
        self._jumps = [window(seconds) for seconds in BEFORE_JUMP_SECONDS]
        lag = max(1, round(JUMP_SECONDS * rate))
        self._earlier, self._earlier_jumps = Delay(lag, columns), Delay(lag, columns)

    def process(self, data: Floats) -> ElectrodeLevels:
        """``data`` has shape (samples, electrodes), and is finite."""
        total = _filtered(self._no_drift, data)
        eeg = self._no_mains.process(total)
        jump = np.abs(data - self._earlier.process(data))
        usual_jump = np.fmax(*(window.process(jump) for window in self._jumps))
        return ElectrodeLevels(
            total=self._total.process(total),
            eeg=self._eeg.process(eeg),
            lasting=self._lasting.process(eeg),
            middle=self._middle.process(self._middle_band.process(eeg)),
            hiss=self._hiss.process(_filtered(self._hiss_band, eeg)),
            mains=self._mains.process(_filtered(self._mains_band, total)),
            jump=jump,
            before_jump=self._earlier_jumps.process(usual_jump),
        )


def _filtered(band: CausalFilter | None, data: Floats) -> Floats:
    return band.process(data) if band else np.zeros_like(data)
