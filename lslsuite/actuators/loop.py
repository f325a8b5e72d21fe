"""The loop that every actuator runs: it owns the streams, and asks the interlocks and the guard at each step."""

import time
from collections.abc import Iterable
from contextlib import closing
from typing import TYPE_CHECKING

from lslsuite.actuators.binding import commands_of
from lslsuite.actuators.controls import Controls
from lslsuite.actuators.device import Device
from lslsuite.actuators.guard import MAX_STALL, Command, Guard
from lslsuite.actuators.interlocks import Interlocks, Obstacle, Surroundings
from lslsuite.actuators.journal import Journal
from lslsuite.actuators.verifier import Verifier
from lslsuite.apps.context import Context
from lslsuite.contracts.description import CHALLENGES, SIGNATURES, Selector
from lslsuite.contracts.signatures import RigKey
from lslsuite.core.errors import UserError
from lslsuite.markers import marker_text
from lslsuite.streams.connection import Chunk
from lslsuite.streams.follower import Sink
from lslsuite.streams.heartbeats import Heartbeats
from lslsuite.streams.inlet import Inlet
from lslsuite.streams.outlets import TextOutlet

if TYPE_CHECKING:
    from lslsuite.actuators.base import Actuator

STEP_SECONDS, IDLE_STEP_SECONDS, SHORTEST_STEP_SECONDS = 0.02, 0.05, 0.005
MOST_COMMANDS = 256
"""In one step. The rest of a flood waits, and goes stale; the next stop does not wait for it."""
START_SECONDS = 6.0

_NO_SOURCE = Obstacle("source")


class Loop:
    def __init__(self, settings: "Actuator", device: Device, context: Context, controls: Controls) -> None:
        armed = settings.armed or (settings.arm_simulated and device.simulated)
        self._device = device
        self._context = context
        self._controls = controls
        self._guard = Guard(device, settings.hold, armed, context.clock)
        self._journal = Journal(context.status, armed)
        self._interlocks = Interlocks(
            controls.stop,
            source_timeout=settings.source_timeout,
            needs_paradigm=settings.needs_paradigm,
            needs_fit_model=armed and device.dangerous,
        )
        self._verifier = _verifier(context, context.rig_key, settings) if context.rig_key else None
        self._heartbeats = Heartbeats(context.directory)
        self._wall_lead = time.time() - context.clock()
        self._held_by_paradigm = False

    def await_device(self) -> None:
        deadline = self._context.clock() + START_SECONDS
        while (fault := self._device.fault()) and self._context.wait(STEP_SECONDS):
            if self._context.clock() > deadline:
                raise UserError(fault)
            self.step()

    def await_neighbours(self) -> None:
        """A paradigm that is showing its instructions already must be heard before the first command is."""
        deadline = self._context.clock() + START_SECONDS
        while not self._heartbeats.complete and self._context.clock() < deadline and self._context.wait(STEP_SECONDS):
            self.step()

    def serve(self, inlet: Inlet) -> None:
        context = self._context
        samples = inlet.pull(self._patience(), MOST_COMMANDS)
        source, scan = samples.source if samples else inlet.source, context.directory.latest
        commands = commands_of(samples)
        if self._verifier:
            commands = self._verifier.process(commands, source, inlet.clock_offset, context.clock())
        matches = inlet.selector.choose(scan.streams) if scan else []
        seen = Surroundings(source, matches, self._heartbeats.latest(), context.begun, context.runner_silence)
        obstacle = self._interlocks.check(seen, context.clock())
        self.step(commands, obstacle)
        self._tell(obstacle)
        if samples:
            time.sleep(SHORTEST_STEP_SECONDS)

    def step(self, commands: Iterable[Command] = (), obstacle: Obstacle | None = _NO_SOURCE) -> None:
        # The LSL clock may stand still while a PC sleeps, and then what was queued would pass for fresh.
        former, self._wall_lead = self._wall_lead, time.time() - self._context.clock()
        if self._wall_lead - former > MAX_STALL:
            self._controls.stop("this PC has slept, or its clock was set")
        order = self._controls.poll()
        if order and order.arm:
            self._interlocks.armed_by_operator()
        notes = self._guard.step(commands, order, obstacle.reason if obstacle else None)
        self._journal.write(notes, self._context.clock())

    def close(self) -> None:
        with closing(self._heartbeats):
            notes = self._guard.finish("exit")
            self._journal.write(notes, self._context.clock())
            self._journal.close(self._context.clock())

    def _patience(self) -> float:
        if self._verifier and self._verifier.waiting:
            return SHORTEST_STEP_SECONDS
        return STEP_SECONDS if self._guard.motion else IDLE_STEP_SECONDS

    def _tell(self, obstacle: Obstacle | None) -> None:
        status = self._context.status
        status.fault("source", obstacle.fault if obstacle else None)
        status.fault("device", self._device.fault())
        held = obstacle is not None and obstacle.reason == "paradigm"
        if held and not self._held_by_paradigm:
            status.notice("holding still until a paradigm is running; after the last one has ended, arm it to go on")
        self._held_by_paradigm = held


def _verifier(context: Context, key: RigKey, settings: "Actuator") -> Verifier:
    verifier = Verifier(key, context.publish(TextOutlet(f"{settings.name}-challenges", CHALLENGES)).push)
    context.follow(Selector((settings.stream,), SIGNATURES), lambda source: _ProofListener(verifier))
    return verifier


class _ProofListener(Sink):
    """Anybody's stream will do, because a proof speaks for itself."""

    def __init__(self, verifier: Verifier) -> None:
        self._verifier = verifier

    def samples(self, chunk: Chunk) -> None:
        for value in chunk.values[:, 0]:
            self._verifier.offer(marker_text(value))
