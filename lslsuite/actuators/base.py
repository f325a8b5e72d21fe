"""The settings and the loop that every actuator shares."""

import time
from collections.abc import Iterable
from contextlib import ExitStack, closing
from dataclasses import dataclass

from lslsuite.actuators.binding import Binding, commands_of
from lslsuite.actuators.controls import STOP_STREAMS, Controls
from lslsuite.actuators.device import Device
from lslsuite.actuators.guard import MAX_STALL, Command, Guard
from lslsuite.actuators.journal import Journal
from lslsuite.actuators.keys import HINT, Terminal
from lslsuite.apps.base import App
from lslsuite.apps.context import Context
from lslsuite.contracts.description import COMMANDS
from lslsuite.core.errors import UserError
from lslsuite.core.settings import Name, option
from lslsuite.streams.inlet import Inlet

STEP_SECONDS, IDLE_STEP_SECONDS, SHORTEST_STEP_SECONDS = 0.02, 0.05, 0.005
MOST_COMMANDS = 256
"""In one step. The rest of a flood waits, and goes stale; the next stop does not wait for it."""
START_SECONDS = 6.0
_NO_KEYS = "This app has no terminal, so the emergency stop is `lslsuite stop`, or a key in the runner's terminal"


@dataclass(frozen=True)
class Bench:
    """What a device may use while it opens."""

    context: Context
    controls: Controls
    cleanup: ExitStack
    """Unwound after the device has stopped and closed."""


class Actuator(App):
    stream: Name = option(..., "the Commands stream to obey", metavar="NAME")
    armed: bool = option(True, "obey from the start, without waiting for the operator to arm it", means="armed")
    hold: float = option(0.5, "how long a motion lasts without a new command", metavar="SECONDS", ge=0.1, le=5)
    wait: float = option(15.0, "how long to look for the stream", metavar="SECONDS", ge=0)

    def open(self, bench: Bench) -> Device:
        """Open the device at rest, or raise a UserError."""
        raise NotImplementedError(f"{type(self).__name__} needs an open method")

    def run(self, context: Context) -> None:
        controls = Controls(context.status.notice)
        context.follow(STOP_STREAMS, controls.listen)
        controls.add_pipe(context.orders)
        with ExitStack() as cleanup:
            terminal = cleanup.enter_context(closing(Terminal()))
            controls.add_keyboard("its terminal", terminal.read)
            device = cleanup.enter_context(closing(self.open(Bench(context, controls, cleanup))))
            loop = cleanup.enter_context(closing(_Loop(self, device, context, controls)))
            loop.await_device()
            inlet = context.inlet(COMMANDS, self.stream, self.wait, idle=loop.step)
            context.status.notice(f"listening to {inlet.source}. {HINT if terminal.present else _NO_KEYS}")
            context.ready()
            while not context.stopping:
                loop.serve(inlet)


class _Loop:
    def __init__(self, settings: Actuator, device: Device, context: Context, controls: Controls) -> None:
        self._device = device
        self._context = context
        self._controls = controls
        self._guard = Guard(device, settings.hold, settings.armed, context.clock)
        self._journal = Journal(context.status, settings.armed)
        self._binding = Binding(controls.stop)
        self._wall_lead = time.time() - context.clock()

    def await_device(self) -> None:
        deadline = self._context.clock() + START_SECONDS
        while (fault := self._device.fault()) and self._context.wait(STEP_SECONDS):
            if self._context.clock() > deadline:
                raise UserError(fault)
            self.step()

    def serve(self, inlet: Inlet) -> None:
        samples = inlet.pull(STEP_SECONDS if self._guard.motion else IDLE_STEP_SECONDS, MOST_COMMANDS)
        source, scan = samples.source if samples else inlet.source, self._context.directory.latest
        doubt = self._binding.doubt(source, inlet.selector.choose(scan.streams)) if source and scan else None
        obstacle = None
        if doubt or source is None:
            obstacle = "source"
        elif not self._context.begun:
            obstacle = "early"
        self.step(commands_of(samples), obstacle)
        self._context.status.fault("source", doubt)
        self._context.status.fault("device", self._device.fault())
        if samples:
            time.sleep(SHORTEST_STEP_SECONDS)

    def step(self, commands: Iterable[Command] = (), obstacle: str | None = "source") -> None:
        # The LSL clock may stand still while a PC sleeps, and then what was queued would pass for fresh.
        former, self._wall_lead = self._wall_lead, time.time() - self._context.clock()
        if self._wall_lead - former > MAX_STALL:
            self._controls.stop("this PC has slept, or its clock was set")
        notes = self._guard.step(commands, self._controls.poll(), obstacle)
        self._journal.write(notes, self._context.clock())

    def close(self) -> None:
        notes = self._guard.finish("exit")
        self._journal.write(notes, self._context.clock())
        self._journal.close(self._context.clock())
