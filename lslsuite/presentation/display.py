"""The contract of whatever shows scenes, and a display without a window."""

import statistics
import time
from collections.abc import Callable
from itertools import pairwise
from typing import Any, Protocol

from lslsuite.presentation.scene import Scene

MOUSE_KEY = "mouse"
"""Stands among the pressed keys for any mouse button."""

_FASTEST_SCREEN = 1000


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


def refresh_period(flip: Callable[[], float], clock: Callable[[], float]) -> float | None:
    """Seconds a frame, or None where flips do not wait for a screen. ``flip`` returns its time.

    Speed alone cannot tell a fast screen from a slow renderer. But a screen keeps its rate when each frame is
    held back by half a period, whereas flips that wait for nothing then take half as long again.
    """

    def intervals(delay: float) -> list[float]:
        times = [flip()]
        for _ in range(10):
            while clock() < times[-1] + delay:
                pass
            times.append(flip())
        return [later - earlier for earlier, later in pairwise(times[2:])]

    intervals(0)  # The first frames of a window are irregular.
    prompt: list[float] = []
    delayed: list[float] = []
    for _ in range(3):
        prompt += intervals(0)
        delayed += intervals(statistics.median(prompt) / 2)
    period = statistics.median_low(prompt)
    if period < 1 / _FASTEST_SCREEN or abs(statistics.median(delayed) / period - 1) > 0.2:
        return None
    return statistics.mean(interval for interval in prompt + delayed if abs(interval / period - 1) < 0.5)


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
