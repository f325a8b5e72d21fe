"""What the guard asks of the thing that moves."""

from typing import NamedTuple

DIRECTIONS = ("left", "right", "forward", "backward")


class RateLimit(NamedTuple):
    actions: int
    seconds: float


class Device:
    """No method may block for longer than a moment: the next stop waits for it."""

    motions: tuple[str, ...] = ()
    """The commands that last for the hold time."""
    actions: tuple[str, ...] = ()
    """The commands that happen once."""
    limit = RateLimit(20, 1.0)
    disarms_on_fault = False
    """Whether a person must re-arm it after a fault, because coming back by itself would be a danger."""
    dangerous = False
    """Whether it may start armed only on a model that has shown control on EEG of the same kind."""
    simulated = False

    def fault(self) -> str | None:
        """Why it cannot take commands now. Called before each step."""
        return None

    def act(self, word: str) -> bool:
        """Carry out one of ``actions``. Returns whether that succeeded."""
        raise NotImplementedError

    def move(self, word: str | None, now: float) -> None:
        """Keep up one of ``motions`` for a moment, or with None stop at once. Called at the end of each step."""

    def close(self) -> None:
        """The last call, after a stop."""


class Throttle:
    """Thins out the guard's steps, which come as fast as the commands do, to the rate that a device takes."""

    def __init__(self, interval: float) -> None:
        self._interval = interval
        self._last = float("-inf")

    def elapsed(self, now: float) -> float:
        """0 until a turn is due, then the seconds since the last one. A stall is not made up for."""
        seconds = now - self._last
        if seconds < self._interval:
            return 0.0
        self._last = now
        return min(seconds, 2 * self._interval)
