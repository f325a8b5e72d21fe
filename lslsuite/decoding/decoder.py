"""The sliding-window classifier, as a pure processor."""

import math
from typing import NamedTuple

import numpy as np

from lslsuite.arrays import Array, Floats
from lslsuite.channels import looks_like_volts
from lslsuite.decoding.model import Model
from lslsuite.decoding.trials import flat_channels
from lslsuite.dsp.conditioning import Conditioner
from lslsuite.dsp.windows import SlidingWindows
from lslsuite.errors import listing


class Decision(NamedTuple):
    stamp: float
    """That of the newest sample used."""
    probabilities: Floats
    """One for each of the model's classes; NaN where the window was rejected."""
    rejected: str | None = None
    """Why."""


class Decoder:
    """Turns EEG into a decision every ``step`` seconds, the same however the EEG is chunked.

    With ``unit_known=False``, the first sound window settles whether the values are volts or microvolts.
    """

    def __init__(self, model: Model, step: float = 0.1, *, unit_known: bool = True) -> None:
        self._model = model
        self._conditioner = Conditioner(model.sections, model.rate)
        self._windows = SlidingWindows(model.window_samples, max(1, round(step * model.rate)))
        self._predict = model.predictor()
        self._scale = 1.0 if unit_known else None

    def process(self, data: Array, stamps: Floats, not_before: float = -math.inf) -> list[Decision]:
        """``data`` is in microvolts, shape (samples, channels), in the order of ``model.channels``.

        Windows that end before ``not_before`` are skipped, but for the newest: that is how a backlog is shed.
        """
        windows = self._windows.process(self._conditioner.process(data, stamps))
        wanted = [item for item in windows[:-1] if stamps[item[0]] >= not_before] + windows[-1:]
        return [self._decide(float(stamps[last]), window) for last, window in wanted]

    def _decide(self, stamp: float, window: Floats) -> Decision:
        if np.isnan(window).any():
            return self._reject(stamp, "a gap or missing values in the EEG")
        if self._scale is None and window.any():
            self._scale = 1e6 if looks_like_volts(window) else 1.0
        if self._scale == 1e6:
            window = window * self._scale
        if (flat := flat_channels(window)).any():
            return self._reject(stamp, f"no signal on {listing(np.array(self._model.channels)[flat], 8)}")
        with np.errstate(all="ignore"):
            probabilities = self._predict(window.T)
        if not np.isfinite(probabilities).all():
            return self._reject(stamp, "values that the pipeline cannot handle")
        return Decision(stamp, probabilities)

    def _reject(self, stamp: float, why: str) -> Decision:
        return Decision(stamp, np.full(len(self._model.classes), np.nan), why)
