"""An adaptive noise canceller: it takes out of each channel what reference channels predict."""

import numpy as np

from lslsuite.core.arrays import Floats
from lslsuite.dsp.blocks import Blocks

_RIDGE = 1e-9
"""Relative. The taps of a pure sine depend on each other."""

_FLOOR = 1e-9
"""Absolute. The rounding noise of a flat reference lies below it, and a reference in volts above."""


class Canceller:
    """``e = d - X W``, where a row of X holds the newest ``taps`` values of each reference.

    W follows by recursive least squares, once a block: ``R = decay * R + X'X`` and ``W += inv(R) X'e``. Unlike
    LMS, that needs no step size to suit the reference, and does not unlearn a blink in the quiet before the next.
    Where a reference is missing the output is NaN, and nothing is learnt from a missing value.

    Remove the DC from both inputs first.
    """

    def __init__(self, channels: int, references: int, rate: float, taps: int, memory: float) -> None:
        self._blocks = Blocks(rate)
        self._decay = np.exp(-self._blocks.length / rate / memory)
        self._history = np.zeros((taps - 1, references))
        self._weights = np.zeros((taps * references, channels))
        self._covariance = np.zeros((taps * references, taps * references))
        self._inputs = np.empty((self._blocks.length, taps * references))
        self._errors = np.empty((self._blocks.length, channels))

    def reset(self) -> None:
        """Call after a gap. What was learnt is kept."""
        self._history[:] = 0.0

    def process(self, data: Floats, reference: Floats) -> Floats:
        """Shapes (samples, channels) and (samples, references) in; (samples, channels) out."""
        joined = np.concatenate([self._history, np.where(np.isfinite(reference), reference, np.nan)])
        inputs = np.hstack([joined[tap : tap + len(data)] for tap in range(len(self._history) + 1)])
        self._history = joined[len(data) :].copy()
        result = np.empty(data.shape)
        for rows, within in self._blocks.split(len(data)):
            result[rows] = data[rows] - inputs[rows] @ self._weights
            self._inputs[within], self._errors[within] = inputs[rows], result[rows]
            if within.stop == self._blocks.length:
                self._learn()
        return result

    def _learn(self) -> None:
        sound = np.isfinite(self._inputs).all(axis=1)
        inputs, errors = self._inputs[sound], np.nan_to_num(self._errors[sound], posinf=0.0, neginf=0.0)
        self._covariance = self._decay * self._covariance + inputs.T @ inputs
        ridge = np.diag(_RIDGE * self._covariance.diagonal() + _FLOOR)
        self._weights += np.linalg.solve(self._covariance + ridge, inputs.T @ errors)
