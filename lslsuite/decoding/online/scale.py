"""Noticing EEG on another scale than in training, as after a change of unit or gain."""

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.decoding.model.file import Model
from lslsuite.decoding.online.window_classifier import WindowClassifier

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
        self._classifier: WindowClassifier | None = WindowClassifier(model, "off", unit_known=unit_known)
        self._end = model.window_samples
        self._levels: list[float] = []

    def process(self, data: Array, stamps: Floats) -> str | None:
        """What is wrong, once."""
        if (classifier := self._classifier) is None:
            return None
        signal = classifier.signal
        classifier.extend(data, stamps)
        while self._end <= signal.count:
            if not signal.fault(self._end - classifier.length, self._end):
                self._levels.append(float(np.sqrt(np.mean(classifier.window(self._end) ** 2))))
            self._end += max(1, round(signal.rate))
        signal.forget(signal.count - classifier.length)
        if len(self._levels) < _WINDOWS:
            return None
        self._classifier = None
        return other_scale(classifier.model, np.array(self._levels))
