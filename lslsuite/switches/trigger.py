"""The published state machine, which turns a level above its threshold into clicks."""

from enum import Enum, auto

FIRING_SECONDS = 0.1


class State(Enum):
    IDLE = auto()
    PENDING = auto()
    FIRING = auto()
    INHIBITED = auto()


class Trigger:
    """Advances by ``step`` seconds at a time. A state's time is rounded to whole steps."""

    def __init__(self, step: float, enable: float, inhibit: float) -> None:
        self.state = State.IDLE
        self._left = 0
        self._steps = {
            State.PENDING: round(enable / step),
            State.FIRING: max(1, round(FIRING_SECONDS / step)),
            State.INHIBITED: max(1, round(inhibit / step)),
        }

    def process(self, above: bool) -> bool:
        """Returns whether it is firing."""
        self._left -= 1
        if self.state is State.FIRING and self._left <= 0:
            self._enter(State.INHIBITED)
        elif (self.state is State.INHIBITED and self._left <= 0) or (self.state is State.PENDING and not above):
            self.state = State.IDLE
        if self.state is State.IDLE and above:
            self._enter(State.PENDING)
        if self.state is State.PENDING and self._left <= 0:
            self._enter(State.FIRING)
        return self.state is State.FIRING

    def _enter(self, state: State) -> None:
        self.state, self._left = state, self._steps[state]
