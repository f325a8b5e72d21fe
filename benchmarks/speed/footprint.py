"""What apps take when there is nothing to do, and how fast the command starts."""

import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from figures import Row, cpu_seconds, megabytes, race

from lslsuite.simulation.head import CAPS
from support import boards, cortex, displays, formats, peers, recordings
from support.processes import Launcher

IDLE_SECONDS = 10


def measure(launch: Launcher) -> Iterator[Row]:
    yield _help()
    yield from _idle(launch)


def _help() -> Row:
    commands = [Path(sys.executable).with_name("lslsuite"), "--help"], [sys.executable, "-c", "import numpy"]
    times: tuple[list[float], list[float]] = [], []
    for _ in range(30):
        for command, taken in zip(commands, times, strict=True):
            began = time.perf_counter()
            subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
            taken.append(time.perf_counter() - began)
    return race("`lslsuite --help`", times[0], "importing NumPy", times[1], 2)


def _idle(launch: Launcher) -> Iterator[Row]:
    """Each app alone, beside streams that exist and send nothing. An outlet publishes, with no listener."""
    model, xdf = recordings.trained_model(Path.cwd()), "training.xdf"
    silent = peers.source("eeg", "EEG", list(CAPS["motor"]), 128), peers.marker_source("commands", "Commands")
    actuator = ("--stream", "commands")
    with (
        displays.virtual_display() as screen,
        boards.Board(lambda number: boards.text_line(number, [128 + number % 5]), 100) as board,
        cortex.Cortex(cortex.headset()) as service,
    ):
        apps = {
            "record": ("idle.xdf",),
            "outlet sim": (),
            "outlet replay": (xdf, "--wait", 0),
            "outlet replay (EDF)": (formats.write(".edf"), "--wait", 600),
            "outlet serial": ("--board", "arduino-text", "--port", board.port),
            "outlet emotiv": service.flags[2:],
            "outlet brainflow": ("--board", "synthetic"),
            "decode": (model, "--stream", "eeg"),
            "switch alpha": ("--stream", "eeg", "--channels", "C3-C4"),
            "actuator robot": (*actuator, "--headless"),
            "actuator gripper": (*actuator, "--driver", "sim", "--headless"),
            "actuator mouse": actuator,
        }
        for title, words in apps.items():
            app = launch(
                *title.partition(" (")[0].split(), *words, "--name", "app", env=screen.env | cortex.ENVIRONMENT
            )
            peers.status_of("app").heartbeat(lambda beat: beat["state"] == "running")
            time.sleep(2)
            before = cpu_seconds(app.popen.pid)
            time.sleep(IDLE_SECONDS)
            share, memory = (cpu_seconds(app.popen.pid) - before) / IDLE_SECONDS, megabytes(app.popen.pid)
            app.stop()
            small = title.startswith(("record", "outlet", "actuator"))
            met = share < 0.02 and (memory < 100 or not small)
            yield Row(
                f"Idle `{title}`",
                f"{share:.1%} of a core, {memory:.0f} MB",
                target="< 2%" + ", < 100 MB" * small,
                met=met,
            )
    del silent
