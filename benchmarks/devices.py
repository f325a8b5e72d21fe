"""The figures of docs/devices.md: the clock model on simulated clocks, and the outlets' load on stand-ins."""

import contextlib
import os
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import isolation

isolation.isolate()

import numpy as np  # noqa: E402
import psutil  # noqa: E402

from support import cortex, links, peers  # noqa: E402
from support.boards import BOARDS, Board  # noqa: E402
from support.processes import Launcher  # noqa: E402

RATE = 256


def clock() -> None:
    for link in (links.flushed, links.delayed):
        truth = links.true_times(3600, RATE)
        result = links.deliver(link(truth, np.random.default_rng(1)), RATE, 256)
        errors = 1000 * result.errors(truth)
        print(
            f"{link.__name__}: {np.sqrt(np.mean(errors**2)):.3f} ms RMS, {links.worst_rms(errors, RATE):.3f} ms in the "
            f"worst 10 s, least step {1000 * np.diff(result.stamps).min():.2f} ms"
        )


def load(profile: str, channels: int, baud: int, seconds: float = 20) -> None:
    frame, _, rate, zero, _ = BOARDS[profile]
    counts = zero + np.random.default_rng(0).integers(-100, 100, (997, channels))
    with (
        tempfile.TemporaryDirectory() as folder,
        Launcher(Path(folder)) as launch,
        Board(lambda number: frame(number, counts[number % 997]), rate, Path(folder, "port")) as board,
    ):
        flags = ["--board", profile, "--port", board.port, "--channels", channels, "--baud", baud, "--json"]
        app = launch("outlet", "serial", *flags).says("publishing")
        listener, process = peers.Tap("serial", "EEG").wait(1), psutil.Process(app.popen.pid)
        process.cpu_percent()
        time.sleep(seconds)
        share, megabytes = process.cpu_percent(), process.memory_info().rss / 1e6
        lost = app.stop().json["lost"]
        del listener
    print(f"{profile}, {channels} channels at {rate:g} Hz: {share:.1f}% of a core, {megabytes:.0f} MB, {lost} lost")


def unheard(seconds: float = 20) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.chdir(folder),
        Launcher(Path(folder)) as launch,
        Board(lambda number: BOARDS["arduino-text"][0](number, [100]), 100) as board,
        cortex.Cortex(cortex.headset()) as service,
    ):
        apps = {
            "arduino-text": launch("outlet", "serial", "--board", "arduino-text", "--port", board.port),
            "emotiv": launch(*service.flags, env={**os.environ, **cortex.ENVIRONMENT}),
            "brainflow": launch("outlet", "brainflow", "--board", "synthetic"),
        }
        processes = {name: psutil.Process(app.says("publishing").popen.pid) for name, app in apps.items()}
        for process in processes.values():
            process.cpu_percent()
        time.sleep(seconds)
        for name, process in processes.items():
            print(f"{name}, no listener: {process.cpu_percent():.1f}% of a core")


if __name__ == "__main__":
    clock()
    load("arduino-text", 1, 9600)
    load("multichannel", 128, 4_000_000)
    unheard()
