"""The operator's controls in the runner's terminal, for actuators that have no terminal of their own."""

import math
from collections.abc import Callable, Sequence
from typing import Protocol

from lslsuite.actuators.controls import STOP_STREAMS, Controls
from lslsuite.actuators.emergency import StopButton
from lslsuite.actuators.keys import ARM_HINT, HINT, Terminal
from lslsuite.apps.stopping import PULSE, PULSE_SECONDS
from lslsuite.streams.clock import now
from lslsuite.streams.discovery import Directory
from lslsuite.streams.follower import Follower
from lslsuite.streams.heartbeats import Heartbeats


class Supervised(Protocol):
    id: str

    def tell(self, order: str) -> None:
        """Send a line down its pipe."""


class Panel:
    """A key stops the session's actuators on every PC, over LSL. Arming goes down the pipes, so only to this PC's."""

    def __init__(self, name: str, say: Callable[[str], None]) -> None:
        self.latched = False
        """Whether there has been a stop since the last arming. An actuator that starts now must start disarmed."""
        self._say = say
        self._pulsed_at = -math.inf
        self._disarmings: dict[str, float] = {}
        self._controls = Controls(say)
        self._directory = Directory()
        self._heartbeats = Heartbeats(self._directory)
        self._button = StopButton(name, self._heartbeats)
        self._follower = Follower(STOP_STREAMS, self._directory, self._controls.listen)
        self._terminal = Terminal()
        self._controls.add_keyboard("the runner's terminal", self._terminal.read)
        say(f"{HINT}." if self._terminal.present else "There is no terminal, so the emergency stop is `lslsuite stop`.")

    def poll(self, actuators: Sequence[Supervised]) -> None:
        """Call many times a second, with the actuators that this runner has started. They disarm if it ceases."""
        if now() - self._pulsed_at >= PULSE_SECONDS:
            self._pulsed_at = now()
            for actuator in actuators:
                actuator.tell(PULSE)
        if order := self._controls.poll():
            # A stop from the network is passed on too: an actuator that is still starting would miss it.
            for actuator in actuators:
                actuator.tell("arm" if order.arm else "stop")
            if order.arm:
                self._say("Arming the actuators of this PC.")
            elif order.by_key:
                self._button.press()
            if not (order.arm or self.latched):
                self._say(f"warning: {order.reason}; {ARM_HINT}")
            self.latched = not order.arm
        for answer in self._button.hold() or ():
            self._say(answer.verdict() if answer.confirmed else f"warning: {answer.verdict()}")
        latest = self._heartbeats.latest()
        for id in (actuator.id for actuator in actuators if actuator.id in latest):
            if id not in self._disarmings and self._terminal.present:
                self._say(f"{HINT}.")  # The first mention has scrolled away during the calibration.
            count = latest[id].beat.counters.get("disarmings", 0)
            self.latched |= count > self._disarmings.get(id, 0)
            self._disarmings[id] = count

    def close(self) -> None:
        self._terminal.close()
        self._directory.cancel()
        for part in (self._follower, self._button, self._heartbeats, self._directory):
            part.close()
