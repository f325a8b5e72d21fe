"""The settings and the start-up that every actuator shares."""

from contextlib import ExitStack, closing
from dataclasses import dataclass

from lslsuite.actuators.binding import SOURCE_TIMEOUT
from lslsuite.actuators.controls import STOP_STREAMS, Controls
from lslsuite.actuators.device import Device
from lslsuite.actuators.keys import HINT, Terminal
from lslsuite.actuators.loop import Loop
from lslsuite.apps.base import App
from lslsuite.apps.context import Context
from lslsuite.contracts.description import COMMANDS
from lslsuite.core.settings import Name, option
from lslsuite.streams import network

_NO_RIG_KEY = (
    "warning: this actuator searches the network without a key, so anyone there can command it; "
    "make one with `lslsuite key`, and give --rig-key"
)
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
    arm_simulated: bool = option(False, "do so only if the device is a simulated one", means="armed")
    hold: float = option(0.5, "how long a motion lasts without a new command", metavar="SECONDS", ge=0.1, le=5)
    source_timeout: float = option(SOURCE_TIMEOUT, "disarm once the stream is gone this long", metavar="SECONDS", gt=0)
    needs_paradigm: bool = option(False, "hold still until a paradigm is found and running", means="needs_paradigm")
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
            loop = cleanup.enter_context(closing(Loop(self, device, context, controls)))
            if not (device.simulated or context.rig_key) and network.searches_other_pcs():
                context.status.notice(_NO_RIG_KEY)
            loop.await_device()
            loop.await_neighbours()
            inlet = context.inlet(COMMANDS, self.stream, self.wait, idle=loop.step)
            context.status.notice(f"listening to {inlet.source}. {HINT if terminal.present else _NO_KEYS}")
            context.ready()
            while not context.stopping:
                loop.serve(inlet)
