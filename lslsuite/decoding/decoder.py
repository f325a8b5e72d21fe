"""The live classifiers, as pure processors: one on sliding windows, and one on the window after each marker."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from lslsuite.arrays import Array, Floats
from lslsuite.decoding.gate import GateMode
from lslsuite.decoding.head_start import HeadStart
from lslsuite.decoding.judge import Decision, Judge
from lslsuite.decoding.model import Model

PATIENCE_SECONDS = 10.0
"""How late a marker, or the EEG after it, may come."""


class Decoder:
    """Turns EEG into a decision every ``step`` seconds, the same however the EEG is chunked."""

    def __init__(
        self,
        model: Model,
        step: float = 0.1,
        *,
        unit_known: bool = True,
        gate: GateMode = "usual",
        detector: Model | None = None,
    ) -> None:
        self._judge = Judge(model, gate, detector, unit_known=unit_known, decides_only=True)
        self._step = max(1, round(step * model.rate))
        self._head_start: HeadStart | None = None

    @property
    def awaited(self) -> int:
        """How many more samples the next decision needs."""
        count, step = self._judge.signal.count, self._step
        return -(-max(count + 1, self._judge.length) // step) * step - count

    def prepare(self) -> None:
        """Use the wait for the next samples, so that ``glance`` can answer."""
        self._head_start = self._judge.head_start(self._judge.signal.count + self.awaited)

    def glance(self, data: Array, stamps: Floats) -> tuple[list[float], float] | None:
        """The probabilities and the stamp of the one decision that ``process`` will give for these samples, sooner.

        None where it is not prepared, or there is any doubt. Either way ``process`` must get the samples too.
        """
        if (ready := self._head_start) is None or not 0 <= len(stamps) - ready.count < self._step:
            return None
        probabilities = ready.finish(data[: ready.count], times := stamps.tolist()[: ready.count])
        return (probabilities, times[-1]) if probabilities and math.isfinite(sum(probabilities)) else None

    def process(self, data: Array, stamps: Floats, not_before: float = -math.inf) -> list[Decision]:
        """``data`` is in microvolts, shape (samples, channels), in the order of ``model.channels``.

        Any more channels of a detector follow. Windows that end before ``not_before`` are skipped, but for the
        newest: that is how a backlog is shed.
        """
        judge, step, self._head_start = self._judge, self._step, None
        first = judge.signal.count + self.awaited
        judge.extend(data, stamps)
        ends = range(first, judge.signal.count + 1, step)
        decisions = [judge.decide(end) for end in ends if end == ends[-1] or judge.signal.stamp(end - 1) >= not_before]
        judge.pass_by(judge.signal.count)
        return decisions


class Epoch(NamedTuple):
    label: str
    """What ``mark`` was given. The decision does not depend on it."""
    decision: Decision
    window: Floats | None
    """Shape (channels, samples), unless it was rejected."""


class EpochDecoder:
    """Gives one decision for each marker, in order, once the EEG of its window is there. Either may come first."""

    def __init__(self, judge: Judge) -> None:
        self.judge = judge
        """Replace it when the source restarts."""
        self._waiting: deque[tuple[float, str]] = deque()

    def mark(self, stamp: float, label: str = "") -> None:
        self._waiting.append((stamp, label))

    def cancel(self) -> None:
        """Forget the latest marker, if it is still waiting."""
        if self._waiting:
            self._waiting.pop()

    def extend(self, data: Array, stamps: Floats) -> None:
        self.judge.extend(data, stamps)

    def take(self, now: float | None = None) -> Epoch | None:
        """The next epoch that is complete, or whose EEG is overdue by ``now``. A marker on another clock is too."""
        judge, signal = self.judge, self.judge.signal
        if self._waiting:
            (stamp, label), (begin, finish) = self._waiting[0], judge.model.window
            start = int(signal.locate(np.array([stamp + begin]))[0])
            if 0 <= start <= signal.count - judge.length:
                self._waiting.popleft()
                decision = judge.decide(end := start + judge.length)
                if decision.rejected:
                    # After a gap the window's samples are later than the marker's, and listeners match by stamp.
                    return Epoch(label, judge.reject(stamp + finish - 1 / signal.rate, decision.rejected), None)
                return Epoch(label, decision, judge.window(end))
            if start < 0 or (now is not None and abs(now - stamp) > PATIENCE_SECONDS + abs(finish)):
                self._waiting.popleft()
                return Epoch(label, judge.reject(stamp + finish - 1 / signal.rate, "no EEG for a marker"), None)
        judge.pass_by(signal.count - round(PATIENCE_SECONDS * signal.rate))
        return None
