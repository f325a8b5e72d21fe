"""The console in a session at 64 channels and 1000 Hz: its work, its pauses, and how fast STOP halts a mock robot."""

import sys
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import numpy as np
from figures import Row, cpu_seconds, megabytes, spread
from rigs import SIXTY_FOUR

from support import displays, machines
from support.consoles import Operator, robot_session
from support.processes import Launcher

SECONDS = 20
STOPS = 10
PEER = "from mne_lsl.stream_viewer import StreamViewer; StreamViewer('sim').start()"


def measure(launch: Launcher) -> Iterator[Row]:
    with (
        displays.desktop() as screen,
        closing(machines.Sabertooth(Path("port").absolute())) as wheels,
        closing(machines.Sender()) as sender,
    ):
        sender.repeat = "forward"
        operator = Operator(launch, screen, robot_session(wheels, f'channels = "{SIXTY_FOUR}"\nrate = 1000'))
        operator.click("Start").sees("Fit the cap", "1000 declared")
        peer = launch.program(sys.executable, "-c", PEER, env=screen.env)
        screen.window("Scope settings")
        theirs = _share(peer.popen.pid)
        peer.kill()
        yield from _work("fitting the cap", operator, theirs)
        operator.click("Go on").sees("Running feedback")
        yield from _work("recording", operator, theirs)
        yield _stops("a click", operator, wheels, "click", "1")
        yield _stops("a key", operator, wheels, "key", "space")
        operator.process.stop()


def _share(pid: int) -> float:
    """Of a core, once the screen has filled."""
    time.sleep(8)
    before, began = cpu_seconds(pid), time.monotonic()
    time.sleep(SECONDS)
    return (cpu_seconds(pid) - before) / (time.monotonic() - began)


def _work(page: str, operator: Operator, theirs: float) -> Iterator[Row]:
    pid = operator.process.popen.pid
    operator.look()
    share = _share(pid)
    ours, peer = f"{share:.0%} of a core, {megabytes(pid):.0f} MB", f"MNE-LSL's viewer: {theirs:.0%}"
    yield Row(f"Console, {page}", ours, peer, share / theirs, "< 25%", share < 0.25)
    longest = float(np.diff(operator.look()["ticks"]).max())
    yield Row("Its longest step of a 50 ms timer", f"{1000 * longest:.0f} ms", target="< 200 ms", met=longest < 0.2)


def _stops(way: str, operator: Operator, wheels: machines.Sabertooth, *action: str) -> Row:
    """From the start of xdotool to the packet after which the wheels got no other speed."""
    seconds = []
    for _ in range(STOPS):
        operator.drive(wheels).point_at("STOP")
        seconds.append(wheels.stopped_after(operator.does(*action)))
    ours = f"{spread(seconds)}, at most {1000 * max(seconds):.0f} ms"
    return Row(f"STOP by {way}, {STOPS} times", ours, target="≤ 200 ms", met=max(seconds) <= 0.2)
