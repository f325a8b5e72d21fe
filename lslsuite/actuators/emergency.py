"""Sending an emergency stop over LSL, and learning from the heartbeats who has obeyed."""

import math
from typing import NamedTuple

from lslsuite.actuators.guard import MAX_STALL
from lslsuite.contracts.description import STOP
from lslsuite.streams.clock import now
from lslsuite.streams.heartbeats import Heartbeats
from lslsuite.streams.outlets import TextOutlet

PRESS_SECONDS = MAX_STALL + 0.5
"""An actuator that we cannot see gets this long to find the stop. One that is frozen all along disarms itself."""
PATIENCE_SECONDS = 8.0


class Answer(NamedTuple):
    app: str
    name: str
    confirmed: bool
    """Whether a heartbeat since the stop says that it is disarmed, or has ended in good order."""
    faults: list[str]

    def verdict(self) -> str:
        outcome = "confirmed the stop" if self.confirmed else "DID NOT CONFIRM the stop: use its hardware stop"
        return f"{self.name} ({self.app}) {outcome}" + "".join(f"; {fault}" for fault in self.faults)


class StopButton:
    """Actuators subscribe as soon as they find it, so a button that exists beforehand acts at once."""

    def __init__(self, name: str, heartbeats: Heartbeats, patience: float = PATIENCE_SECONDS) -> None:
        self.pressed = False
        self._heartbeats = heartbeats
        self._patience = patience
        self._pressed_at = -math.inf
        self._gone_before: set[str] = set()
        self._outlet = TextOutlet(name, STOP)

    def press(self) -> None:
        self._outlet.push("stop")
        self.pressed, self._pressed_at = True, now()
        self._gone_before = {id for id, heard in self._heartbeats.latest().items() if heard.gone}

    def hold(self) -> list[Answer] | None:
        """Call again and again after ``press``. Gives the answers once, when all have come or time is up."""
        if not self.pressed:
            return None
        self._outlet.push("stop")  # LSL keeps no backlog for an actuator that connects later.
        seconds, answers = now() - self._pressed_at, self._answers()
        settled = self._heartbeats.complete and all(answer.confirmed for answer in answers)
        self.pressed = seconds < (PRESS_SECONDS if settled else max(PRESS_SECONDS, self._patience))
        return None if self.pressed else answers

    def close(self) -> None:
        self._outlet.close()

    def _answers(self) -> list[Answer]:
        answers = []
        for id, heard in self._heartbeats.latest().items():
            beat = heard.beat
            if (beat.app.startswith("actuator") or "armed" in beat.counters) and id not in self._gone_before:
                at_rest = beat.counters.get("armed") == 0 or beat.state in ("stopped", "failed")
                faults = [fault for fault in beat.faults if not fault.startswith("disarmed")]
                answers.append(Answer(beat.app, beat.name, at_rest and now() - heard.age > self._pressed_at, faults))
        return sorted(answers)
