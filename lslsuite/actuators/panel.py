"""The operator's controls in the runner's terminal, for actuators that have no terminal of their own."""

from collections.abc import Callable, Sequence
from typing import Protocol

from lslsuite.actuators.controls import STOP_STREAMS, Controls
from lslsuite.actuators.emergency import StopButton
from lslsuite.actuators.keys import ARM_HINT, HINT, Terminal
from lslsuite.streams.discovery import Directory
from lslsuite.streams.follower import Follower
from lslsuite.streams.heartbeats import Heartbeats


class Supervised(Protocol):
    id: str

    def tell(self, order: str) -> None:
        """Send a line down its pipe."""


class Panel:
    """A key stops the actuators of every PC, over LSL. Arming goes down the pipes, so it reaches this PC's only."""

    def __init__(self, directory: Directory, heartbeats: Heartbeats, say: Callable[[str], None]) -> None:
        self.latched = False
        """Whether there has been a stop since the last arming. An actuator that starts now must start disarmed."""
        self._heartbeats = heartbeats
        self._say = say
        self._disarmings: dict[str, float] = {}
        self._controls = Controls(say)
        self._button = StopButton("runner", heartbeats)
        self._follower = Follower(STOP_STREAMS, directory, self._controls.listen)
        self._terminal = Terminal()
        self._controls.add_keyboard("the runner's terminal", self._terminal.read)

    @property
    def hint(self) -> str:
        return HINT if self._terminal.present else "`lslsuite stop` is the emergency stop"

    def poll(self, actuators: Sequence[Supervised]) -> None:
        """Call many times a second, with the actuators that this runner has started."""
        latest = self._heartbeats.latest()
        for id in (actuator.id for actuator in actuators if actuator.id in latest):
            count = latest[id][0].counters.get("disarmings", 0)
            self.latched |= count > self._disarmings.get(id, 0)
            self._disarmings[id] = count
        if order := self._controls.poll():
            self.latched = not order.arm
            for actuator in actuators if order.by_key else ():
                actuator.tell("arm" if order.arm else "stop")
            if order.arm:
                self._say(f"Arming {len(actuators)} actuator{'s' * (len(actuators) != 1)} of this PC.")
            elif order.by_key:
                self._press()
        for answer in self._button.hold() or ():
            self._say(answer.verdict() if answer.confirmed else f"warning: {answer.verdict()}")

    def close(self) -> None:
        self._terminal.close()
        self._follower.close()
        self._button.close()

    def _press(self) -> None:
        repeated = self._button.pressed
        self._button.press()
        if not repeated:
            self._say(f"warning: emergency stop; {ARM_HINT}")
