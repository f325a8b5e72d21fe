"""A decision on the window after each marker, for evoked responses and cued trials."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.decoding.model.file import window_samples
from lslsuite.decoding.online.window_classifier import Decision, WindowClassifier

PATIENCE_SECONDS = 10.0
"""How late a marker, or the EEG after it, may come."""


class Epoch(NamedTuple):
    label: str
    """What ``mark`` was given. The decision does not depend on it."""
    decision: Decision
    window: Floats | None
    """Shape (channels, samples), unless it was rejected."""


class EpochDecoder:
    """Gives one decision for each marker, in order, once the EEG of its window is there. Either may come first."""

    def __init__(self, classifier: WindowClassifier) -> None:
        self.classifier = classifier
        """Replace it when the source restarts."""
        self._waiting: deque[tuple[float, str, float]] = deque()
        """A marker's stamp and label, and how long after it the window ends."""

    def mark(self, stamp: float, label: str = "") -> None:
        self._waiting.append((stamp, label, self.classifier.model.window[1]))

    def grow(self, stamp: float, times: Sequence[float]) -> None:
        """Like ``mark``, with a decision at each of these times after the stamp. The window before stops growing."""
        self.stop(stamp)
        self._waiting.extend((stamp, "", time) for time in times if time > self.classifier.model.window[0])

    def stop(self, stamp: float) -> None:
        """Forget the windows that would end later."""
        self._waiting = deque((marked, label, end) for marked, label, end in self._waiting if marked + end <= stamp)

    def cancel(self) -> None:
        """Forget the latest marker, if it is still waiting."""
        if self._waiting:
            self._waiting.pop()

    def extend(self, data: Array, stamps: Floats) -> None:
        self.classifier.extend(data, stamps)

    def take(self, now: float | None = None) -> Epoch | None:
        """The next epoch that is complete, or whose EEG is overdue by ``now``. A marker on another clock is too."""
        classifier, signal = self.classifier, self.classifier.signal
        if self._waiting:
            (stamp, label, finish), begin = self._waiting[0], classifier.model.window[0]
            length = max(1, window_samples((begin, finish), signal.rate))
            start = int(signal.locate(np.array([stamp + begin]))[0])
            if 0 <= start <= signal.count - length:
                self._waiting.popleft()
                decision = classifier.decide(end := start + length, length)
                if decision.rejected:
                    # After a gap the window's samples are later than the marker's, and listeners match by stamp.
                    return Epoch(label, classifier.reject(stamp + finish - 1 / signal.rate, decision.rejected), None)
                return Epoch(label, decision, classifier.window(end, length))
            if start < 0 or (now is not None and abs(now - stamp) > PATIENCE_SECONDS + abs(finish)):
                self._waiting.popleft()
                return Epoch(label, classifier.reject(stamp + finish - 1 / signal.rate, "no EEG for a marker"), None)
        classifier.pass_by(signal.count - round(PATIENCE_SECONDS * signal.rate))
        return None
