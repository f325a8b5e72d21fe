"""The contract of whatever shows scenes, and a display without a window."""

import time
from collections.abc import Callable
from typing import Any, Protocol

from lslsuite.presentation.scene import Scene

MOUSE_KEY = "mouse"
"""Stands among the pressed keys for any mouse button."""


class Display(Protocol):
    period: float
    """Seconds a frame."""
    synchronised: bool
    """Whether flips wait for a screen's refresh."""
    window: Any
    """PsychoPy's window, or None."""

    def prepare(self, scene: Scene) -> None:
        """Build the stimuli ahead of time, so that their first frame is not late."""

    def flip(self, scene: Scene) -> float:
        """Show a frame and return the LSL time of the flip."""

    def pressed(self) -> list[str]:
        """The keys pressed since the last call."""

    def close(self) -> None: ...


class FrameTimer:
    """Stands in for the refresh of a screen."""

    def __init__(self, period: float, clock: Callable[[], float]) -> None:
        self._period = period
        self._clock = clock
        self._due = clock()

    def wait(self) -> None:
        now = self._clock()
        self._due = max(self._due + self._period, now)
        time.sleep(self._due - now)


class Headless:
    """Keeps a paradigm's timing without showing anything."""

    period = 1 / 60
    synchronised = False
    window = None

    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._timer = FrameTimer(self.period, clock)

    def prepare(self, scene: Scene) -> None:
        """There is nothing to build."""

    def flip(self, scene: Scene) -> float:
        self._timer.wait()
        return self._clock()

    def pressed(self) -> list[str]:
        return []

    def close(self) -> None:
        """There is nothing to close."""
