"""The operator's stop and arming in the runner, for actuators that have no terminal of their own."""

import math
from collections.abc import Callable, Sequence
from typing import Protocol

from lslsuite.actuators.controls import STOP_STREAMS, Controls
from lslsuite.actuators.emergency import StopButton
from lslsuite.actuators.keys import ARM_HINT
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
    """A stop reaches the actuators on every PC, over LSL. Arming goes down the pipes, so only to this PC's."""

    def __init__(self, name: str, say: Callable[[str], None]) -> None:
        self.latched = False
        """Whether there has been a stop since the last arming. An actuator that starts now must start disarmed."""
        self._say = say
        self._pulsed_at = -math.inf
        self._disarmings: dict[str, float] = {}
        self._actuators: Sequence[Supervised] = ()
        self._arming = self._pressing = False
        self._controls = Controls(say)
        self._controls.add_pipe(lambda: ["arm"] if self._arming else [])
        self._directory = Directory()
        self._heartbeats = Heartbeats(self._directory)
        self._button = StopButton(name, self._heartbeats)
        self._follower = Follower(STOP_STREAMS, self._directory, self._controls.listen)

    @property
    def hears_actuators(self) -> bool:
        """Whether any is running, on whichever PC and whoever started it."""
        beats = [heard.beat for heard in self._heartbeats.latest().values() if not heard.gone]
        return any(beat.state in ("starting", "running") and "armed" in beat.counters for beat in beats)

    def halt(self, reason: str) -> None:
        """Stop this PC's actuators without waiting for the next ``poll``. Safe to call from any thread."""
        self._controls.stop(reason)
        for actuator in self._actuators:
            actuator.tell("stop")

    def stop(self, reason: str) -> None:
        self._pressing = True
        self.halt(reason)

    def arm(self) -> None:
        self._arming = True

    def poll(self, actuators: Sequence[Supervised]) -> None:
        """Call many times a second, with the actuators that this runner has started. They disarm if it ceases."""
        self._actuators = actuators
        if now() - self._pulsed_at >= PULSE_SECONDS:
            self._pulsed_at = now()
            for actuator in actuators:
                actuator.tell(PULSE)
        if self._pressing:
            self._button.press()
        if order := self._controls.poll():
            # A stop from the network is passed on too: an actuator that is still starting would miss it.
            for actuator in actuators:
                actuator.tell("arm" if order.arm else "stop")
            if order.arm:
                self._say("Arming the actuators of this PC.")
            elif not self.latched:
                self._say(f"warning: {order.reason}; {ARM_HINT}")
            self.latched = not order.arm
        self._arming = self._pressing = False
        for answer in self._button.hold() or ():
            self._say(answer.verdict() if answer.confirmed else f"warning: {answer.verdict()}")
        latest = self._heartbeats.latest()
        for id in (actuator.id for actuator in actuators if actuator.id in latest):
            count = latest[id].beat.counters.get("disarmings", 0)
            self.latched |= count > self._disarmings.get(id, 0)
            self._disarmings[id] = count

    def close(self) -> None:
        self._directory.cancel()
        for part in (self._follower, self._button, self._heartbeats, self._directory):
            part.close()
