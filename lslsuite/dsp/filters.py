"""IIR filters that keep their state from chunk to chunk."""

import numpy as np
from scipy import signal

from lslsuite.core.arrays import Floats


def band_pass(low: float, high: float, rate: float, order: int = 4) -> Floats:
    """A Butterworth band-pass as second-order sections, shape (order, 6)."""
    return np.asarray(signal.butter(order, [low, high], "bandpass", fs=rate, output="sos"))


class CausalFilter:
    """Starts as if the first sample had always been there, so that an electrode offset does not ring."""

    def __init__(self, sections: Floats) -> None:
        self._sections = sections
        self._at_rest = signal.sosfilt_zi(sections)[:, :, np.newaxis]
        self._state: Floats | None = None

    def reset(self) -> None:
        self._state = None

    def process(self, data: Floats) -> Floats:
        """Shape (samples, channels) in and out."""
        if not len(data):
            return data
        state = self._at_rest * data[0] if self._state is None else self._state
        filtered: Floats
        filtered, self._state = signal.sosfilt(self._sections, data, axis=0, zi=state)
        return filtered
