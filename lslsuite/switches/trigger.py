"""The published state machine, which turns a level above its threshold into clicks."""

from collections import deque
from enum import Enum, auto

FIRING_SECONDS = 0.1


class State(Enum):
    IDLE = auto()
    PENDING = auto()
    FIRING = auto()
    INHIBITED = auto()


class Trigger:
    """Advances by ``step`` seconds at a time. A state's time is rounded to whole steps.

    It fires once the level has been above for ``enable`` of the last ``enable + dips`` seconds. As published,
    ``dips`` is 0.
    """

    def __init__(self, step: float, enable: float, inhibit: float, dips: float = 0.0) -> None:
        self.state = State.IDLE
        self.needed = 1 + round(enable / step)
        self.window = self.needed + round(dips / step)
        """Both in steps."""
        self._recent: deque[bool] = deque(maxlen=self.window)
        self._left = 0
        self._steps = {
            State.FIRING: max(1, round(FIRING_SECONDS / step)),
            State.INHIBITED: max(1, round(inhibit / step)),
        }

    def process(self, above: bool) -> bool:
        """Returns whether it is firing."""
        self._left -= 1
        if self.state is State.FIRING and self._left <= 0:
            self._enter(State.INHIBITED)
        elif self.state is State.INHIBITED and self._left <= 0:
            self.state = State.IDLE
        if self.state in (State.IDLE, State.PENDING):
            self._recent.append(above)
            while self._recent.count(False) > self.window - self.needed:
                self._recent.popleft()
            self.state = State.PENDING if any(self._recent) else State.IDLE
            if sum(self._recent) >= self.needed:
                self.forget()
                self._enter(State.FIRING)
        return self.state is State.FIRING

    def forget(self) -> None:
        """What the level did so far counts for no click."""
        self._recent.clear()

    def _enter(self, state: State) -> None:
        self.state, self._left = state, self._steps[state]
