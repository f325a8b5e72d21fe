"""A decision on a sliding window, at a fixed step."""

import math

import numpy as np

from lslsuite.core.arrays import Array, Floats, round_up
from lslsuite.decoding.model.file import Model
from lslsuite.decoding.model.pipeline import Parameters, Predictor
from lslsuite.decoding.online.command_rule import STEP
from lslsuite.decoding.online.gate import GateMode
from lslsuite.decoding.online.window_classifier import Decision, WindowClassifier


class Decoder:
    """Turns EEG into a decision every ``step`` seconds, the same however the EEG is chunked."""

    def __init__(
        self,
        model: Model,
        step: float = STEP,
        *,
        unit_known: bool = True,
        gate: GateMode = "usual",
        detector: Model | None = None,
        level_check: bool = True,
    ) -> None:
        self.model = model
        self._classifier = WindowClassifier(model, gate, detector, unit_known=unit_known, level_check=level_check)
        self._step = max(1, round(step * model.rate))
        self._predictors: dict[int, Predictor] = {}
        """As each of the latest decisions had it, since a pipeline may follow drift from one to the next."""

    @property
    def awaited(self) -> int:
        """How many more samples the next decision needs."""
        count = self._classifier.signal.count
        return round_up(max(count + 1, self._classifier.length), self._step) - count

    def process(self, data: Array, stamps: Floats, not_before: float = -math.inf) -> list[Decision]:
        """``data`` is in microvolts, shape (samples, channels), in the order of ``model.channels``.

        Any more channels of a detector follow. Windows that end before ``not_before`` are skipped, but for the
        newest: that is how a backlog is shed.
        """
        classifier, signal = self._classifier, self._classifier.signal
        classifier.pass_by(signal.count)
        first = signal.count + self.awaited
        classifier.extend(data, stamps)
        ends = range(first, signal.count + 1, self._step)
        decisions, self._predictors = [], {}
        for end in ends:
            if end == ends[-1] or signal.stamp(end - 1) >= not_before:
                decisions.append(classifier.decide(end))
                self._predictors[end] = classifier.fitted.predict
        return decisions

    def window(self, decision: Decision) -> Floats:
        """The filtered EEG of a decision that the latest ``process`` gave and did not reject."""
        return self._classifier.window(decision.end)

    def recent_probabilities(self, decision: Decision, samples: int) -> Floats:
        """From only the newest samples of a decision's window. Mirroring them to its length keeps their spectrum."""
        window = self.window(decision)
        mirrored = np.pad(window[:, -samples:], ((0, 0), (window.shape[1] - samples, 0)), "symmetric")
        with np.errstate(all="ignore"):
            return self._predictors[decision.end](mirrored)

    def replace_parameters(self, parameters: Parameters) -> None:
        """Go on with what the pipeline has learned meanwhile."""
        self._classifier.fitted.replace(parameters)

    def prepare(self) -> None:
        """Does nothing. Programs written against 0.1.0 may call it."""

    def glance(self, data: Array, stamps: Floats) -> None:
        """Answers None, which tells programs written against 0.1.0 to wait for ``process``."""
