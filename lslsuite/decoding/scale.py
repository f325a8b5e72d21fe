"""Noticing EEG on another scale than in training, as after a change of unit or gain."""

import numpy as np

from lslsuite.arrays import Array, Floats
from lslsuite.decoding.judge import Judge
from lslsuite.decoding.model import Model

TOLERANCE = 10
_WINDOWS = 5


def other_scale(model: Model, levels: Floats) -> str | None:
    """``levels`` are the RMS of some filtered windows."""
    trained = [rms for file in model.provenance.files for rms in file.fingerprints]
    if not trained or not len(levels):
        return None
    ratio = np.median(levels) / np.median(trained)
    if 1 / TOLERANCE < ratio < TOLERANCE:
        return None
    return f"{ratio:.2g} times as large as in training, which spoils the decisions; check the unit and gain"


class ScaleCheck:
    """Judges the first sound windows of a stream, a second apart, and then costs nothing."""

    def __init__(self, model: Model, *, unit_known: bool) -> None:
        self._judge: Judge | None = Judge(model, "off", unit_known=unit_known)
        self._end = model.window_samples
        self._levels: list[float] = []

    def process(self, data: Array, stamps: Floats) -> str | None:
        """What is wrong, once."""
        if (judge := self._judge) is None:
            return None
        signal = judge.signal
        judge.extend(data, stamps)
        while self._end <= signal.count:
            if not signal.fault(self._end - judge.length, self._end):
                self._levels.append(float(np.sqrt(np.mean(judge.window(self._end) ** 2))))
            self._end += max(1, round(signal.rate))
        signal.forget(signal.count - judge.length)
        if len(self._levels) < _WINDOWS:
            return None
        self._judge = None
        return other_scale(judge.model, np.array(self._levels))
