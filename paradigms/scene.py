"""What is on the screen, as plain data, and the contract of whatever shows it."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Protocol

BACKGROUND = "#000000"
WHITE, GREY, DIM, RED, GREEN, BLUE = "#f2f2f2", "#9a9a9a", "#3a3a3a", "#e5484d", "#46c46e", "#4fa3ff"
MOUSE_KEY = "mouse"
"""Stands among the pressed keys for any mouse button."""


@dataclass(frozen=True)
class Shape:
    """Lengths are in screen heights from the centre, right and up.

    ``key`` names the stimulus that draws it: shapes of the same key and kind share one, which is built once.
    An arrow points right, or left where its width is negative. Text takes its height from ``size``. A patch sits
    in the bottom right corner.
    """

    key: str
    kind: Literal["text", "cross", "arrow", "disc", "box", "patch"]
    colour: str = WHITE
    position: tuple[float, float] = (0.0, 0.0)
    size: tuple[float, float] = (0.04, 0.04)
    text: str = ""


Scene = tuple[Shape, ...]


class Display(Protocol):
    period: float
    """Seconds a frame."""
    synchronised: bool
    """Whether flips wait for a screen's refresh."""

    def prepare(self, scene: Scene) -> None:
        """Build the stimuli ahead of time, so that their first frame is not late."""

    def flip(self, scene: Scene) -> float:
        """Show a frame and return the LSL time of the flip."""

    def pressed(self) -> list[str]:
        """The keys pressed since the last call."""

    def close(self) -> None: ...


class Pacer:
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

    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._pacer = Pacer(self.period, clock)

    def prepare(self, scene: Scene) -> None:
        """There is nothing to build."""

    def flip(self, scene: Scene) -> float:
        self._pacer.wait()
        return self._clock()

    def pressed(self) -> list[str]:
        return []

    def close(self) -> None:
        """There is nothing to close."""
