"""Holding the size of whole windows against that of the training's trials."""

import numpy as np

from lslsuite.core.arrays import Floats
from lslsuite.decoding.model.file import Model

TOLERANCE = 10
FAULT, RECOVERY = 0.5, 0.75
"""Shares of the smallest trial: a fault begins below the first, and ends above the second."""


def other_scale(model: Model, sizes: Floats) -> str | None:
    """``sizes`` are the RMS of some filtered windows."""
    trained = trained_sizes(model)
    if not trained or not len(sizes):
        return None
    ratio = np.median(sizes) / np.median(trained)
    if 1 / TOLERANCE < ratio < TOLERANCE:
        return None
    return f"{ratio:.2g} times as large as in training, which spoils the decisions; check the unit and gain"


def trained_sizes(model: Model) -> list[float]:
    return [rms for file in model.provenance.files for rms in file.fingerprints]


class ScaleCheck:
    """For a model without levels, which remembers only the RMS of each trial over all channels."""

    def __init__(self, model: Model) -> None:
        sizes = trained_sizes(model)
        self._least = min(sizes, default=0.0)
        self._most = TOLERANCE * max(sizes, default=np.inf)
        self._weak = False

    def fault(self, window: Floats) -> str | None:
        size = np.sqrt(np.mean(np.vecdot(window, window)) / window.shape[1])
        self._weak = size < self._least * (RECOVERY if self._weak else FAULT)
        if self._weak:
            return "the EEG is under half as large as in training; check the reference, the gain and the unit"
        if size > self._most:
            return f"the EEG is over {TOLERANCE} times as large as in training; check the reference, gain and unit"
        return None
