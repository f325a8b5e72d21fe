"""A model on a running signal: the checks, then the prediction, for any window that is still held."""

import math
from typing import NamedTuple

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import UserError, listing
from lslsuite.decoding.model.file import Model, check_rate
from lslsuite.decoding.model.fitted import observed_ends
from lslsuite.decoding.online.electrode_check import ElectrodeCheck
from lslsuite.decoding.online.front_end import FrontEnd
from lslsuite.decoding.online.gate import GateMode, gate_limits, objection
from lslsuite.decoding.online.scale import ScaleCheck
from lslsuite.electrodes.channels import looks_like_volts
from lslsuite.markers import CLEAN


class Decision(NamedTuple):
    stamp: float
    """That of the newest sample used."""
    probabilities: Floats
    """One for each of the model's classes; NaN where the window was rejected."""
    rejected: str | None = None
    """Why."""
    end: int = 0
    """How many samples there had been by the end of the window. 0 where it was rejected."""


def needed_channels(model: Model, detector: Model | None) -> tuple[str, ...]:
    """The model's channels, then any more that the detector has. Refuses a model that is no detector for it."""
    if detector is None:
        return model.channels
    if CLEAN not in detector.classes:
        raise UserError(
            f"a detector needs the class {CLEAN}, but this one has {listing(detector.classes)}; "
            "train one with --pipeline artifacts"
        )
    check_rate(detector.rate, model.rate, "the detector")
    return tuple(dict.fromkeys((*model.channels, *detector.channels)))


class WindowClassifier:
    """Windows are named by the sample count at their end, and must be asked for in order.

    With ``unit_known=False``, the first sound window settles whether the values are volts or microvolts.
    """

    def __init__(
        self,
        model: Model,
        gate: GateMode = "usual",
        detector: Model | None = None,
        *,
        unit_known: bool = True,
        level_check: bool = True,
    ) -> None:
        self.model = model
        self.length = model.window_samples
        self.fitted = model.fitted()
        self._electrodes = ElectrodeCheck(model, unit_known=unit_known)
        self._sizes = ScaleCheck(model) if level_check and not model.levels else None
        watchers = [self._electrodes.take] if level_check else []
        self.signal = FrontEnd(model.sections, model.rate, model.channels, measure=gate != "off", watchers=watchers)
        self._limits = gate_limits(model, gate)
        self._power_limits = self._limits**2
        self._gated, self._last_surge = 0, -1
        self._scale = 1.0 if unit_known else None
        self._observed = 0
        channels = needed_channels(model, detector)
        self._detector: WindowClassifier | None = None
        if detector:
            # Artifacts are its very input, and the model's own check watches the electrodes.
            self._detector = WindowClassifier(detector, "off", unit_known=unit_known, level_check=False)
        self._detector_columns = [channels.index(label) for label in detector.channels] if detector else []

    def extend(self, data: Array, stamps: Floats) -> None:
        """``data`` has the shape (samples, channels), in the order of ``needed_channels``."""
        self.signal.extend(data[:, : len(self.model.channels)], stamps)
        if self._detector:
            self._detector.extend(data[:, self._detector_columns], stamps)

    def pass_by(self, end: int) -> None:
        """No window that ends earlier will be asked for."""
        self._observe(end)
        self.signal.forget(end - self.length)
        self._electrodes.forget(end - self.length)
        if self._detector:
            self._detector.pass_by(end - self.length)

    def decide(self, end: int, length: int | None = None) -> Decision:
        """``length`` is for a window that grows. The default is the model's."""
        self._observe(end)
        start, signal = end - (length or self.length), self.signal
        why = self._fault(start, end) or self._detected(start, end) or self._objection(start, end)
        if why is None:
            with np.errstate(all="ignore"):
                probabilities = self.fitted.predict(self.window(end, length))
            if math.isfinite(sum(probabilities.tolist())):
                return Decision(signal.stamp(end - 1), probabilities, None, end)
        return self.reject(signal.stamp(end - 1), why or "values that the pipeline cannot handle")

    def reject(self, stamp: float, why: str) -> Decision:
        return Decision(stamp, np.full(len(self.model.classes), np.nan), why)

    def window(self, end: int, length: int | None = None) -> Floats:
        """A sound window in microvolts, shape (channels, samples)."""
        window = self.signal.window(end - (length or self.length), end)
        if self._scale is None:
            self._scale = 1e6 if looks_like_volts(window.T) else 1.0
        return window if self._scale == 1 else window * self._scale

    def _fault(self, start: int, end: int) -> str | None:
        """Why a window is not the person's EEG as the model knows it."""
        fault = self.signal.fault(start, end) or self._electrodes.fault(start, end)
        return self._sizes.fault(self.window(end, end - start)) if self._sizes and not fault else fault

    def _objection(self, start: int, end: int) -> str | None:
        """Only the surges that are new since the last window are compared, unless one was too high."""
        newest = self.signal.last_surge(max(start, self._gated), end, self._power_limits)
        self._gated, self._last_surge = max(self._gated, end), max(self._last_surge, newest)
        if self._last_surge < start:
            return None
        return objection(self.signal.surges(start, end), self._limits, self.signal.labels)

    def _observe(self, until: int) -> None:
        for end in observed_ends(self.length, self.model.rate, self._observed, until):
            if not self._fault(end - self.length, end):
                with np.errstate(all="ignore"):
                    self.fitted.observe(self.window(end))
        self._observed = max(self._observed, until)

    def _detected(self, start: int, end: int) -> str | None:
        """The detector's objection to any of as many of its own windows as cover this one."""
        if (detector := self._detector) is None:
            return None
        if end < detector.length:
            return "too little EEG for the detector so far"
        for part in [*range(start + detector.length, end, detector.length), end]:
            verdict = detector.decide(part)
            label = verdict.rejected or detector.model.classes[int(verdict.probabilities.argmax())]
            if label != CLEAN:
                return verdict.rejected or f"the detector finds {label} artifacts"
        return None
