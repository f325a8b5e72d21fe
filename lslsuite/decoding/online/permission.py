"""When a decoder may give commands at all: always, while a switch has turned it on, or once after each signal."""

import math
from collections import deque


class Permission:
    """Always. The others follow signals, which count from their stamp and so may come before their EEG."""

    on = True
    stops = False
    """Whether the latest ``allows`` found it just turned off, so that a `stop` is due."""

    def __init__(self) -> None:
        self._signals: deque[tuple[float, bool]] = deque()

    def signal(self, stamp: float) -> None:
        """A tone, a cue or a click."""
        self._signals.append((stamp, True))

    def withdraw(self, stamp: float) -> None:
        """The trial was cancelled, or the switch was lost."""
        self._signals.append((stamp, False))

    def allows(self, stamp: float) -> bool:
        """Call it for each decision, in order."""
        return True

    def spend(self) -> None:
        """A command was given."""

    def _due(self, stamp: float) -> list[tuple[float, bool]]:
        due = []
        while self._signals and self._signals[0][0] <= stamp:
            due.append(self._signals.popleft())
        return due


class Toggled(Permission):
    """It starts off, and each signal turns it on or off."""

    on = False

    def allows(self, stamp: float) -> bool:
        was_on = self.on
        for _, is_signal in self._due(stamp):
            self.on = is_signal and not self.on
        self.stops = was_on and not self.on
        return self.on


class Paced(Permission):
    """One command at the most, from ``start`` to ``end`` seconds after each signal."""

    def __init__(self, start: float, end: float) -> None:
        super().__init__()
        self._start, self._end = start, end
        self._opened = -math.inf

    def allows(self, stamp: float) -> bool:
        for time, is_signal in self._due(stamp):
            self._opened = time if is_signal else -math.inf
        return self._start <= stamp - self._opened <= self._end

    def spend(self) -> None:
        self._opened = -math.inf
