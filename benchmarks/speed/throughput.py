"""Recording 256 channels at 4 kHz beside LabRecorder, and parsing 128 channels of 24 bits at 1 kHz."""

import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from figures import Row, cpu_seconds, megabytes

from lslsuite.files.reading import open_recording
from outlets.serial_board import Serial
from outlets.serial_board.frames import FrameParser
from support import boards, peers
from support.processes import ROOT, Launcher, until

CHANNELS, RATE, SECONDS = 256, 4000, 20


def measure(launch: Launcher) -> Iterator[Row]:
    yield from _recording(launch)
    yield from _serial(launch)


def _recording(launch: Launcher) -> Iterator[Row]:
    """Both recorders take the same stream at the same time."""
    outlet = peers.source("wide", channels=CHANNELS, rate=RATE)
    program = ROOT / "tests" / "support" / "labrecorder_app.py"
    theirs = launch.program(sys.executable, program, "theirs.xdf", "name='wide'", stdin=subprocess.PIPE)
    until(outlet.have_consumers)
    ours = launch("record", "ours.xdf", "--stream", "wide").says("recording 'wide'")
    pids, used = (ours.popen.pid, theirs.popen.pid), []
    with peers.Feeder(outlet) as feeder:
        for _ in range(SECONDS + 1):
            used.append([cpu_seconds(pid) for pid in pids])
            time.sleep(1)
    memory = megabytes(pids[0])
    ours.stop()
    with open_recording(Path("ours.xdf")) as recording:
        source = recording.eeg_source()
        counters = np.concatenate([source.read(at, at + RATE)[:, -1] for at in range(0, len(source.stamps), RATE)])
    lost = len(np.setdiff1d(np.arange(feeder.count), counters))
    us, them = np.median(np.diff(used, axis=0), axis=0)
    what = f"Recording {CHANNELS} × {RATE} Hz"
    yield Row(f"{what}: share of a core", f"{us:.1%}", f"LabRecorder: {them:.1%}", us / them, "≤ 1", us <= them)
    yield Row(f"{what}: samples lost", f"{lost} of {feeder.count:,}", target="0", met=not lost)
    yield Row(f"{what}: memory", f"{memory:.0f} MB", target="< 100 MB", met=memory < 100)


def _serial(launch: Launcher) -> Iterator[Row]:
    counts = np.random.default_rng(0).integers(-(2**20), 2**20, (1000, 128))
    settings = {"board": "multichannel", "channels": 128, "baud": 4_000_000}
    parser = FrameParser(Serial(port="unused", **settings).profile())
    data = b"".join(boards.multichannel_frame(number, counts[number % 1000]) for number in range(10_000))
    read = len(data) // 10_000 * 16 + 7  # What a USB adapter delivers every 16 ms, out of step with the frames.
    began = time.process_time()
    parsed = sum(len(parser.process(data[at : at + read]).counts) for at in range(0, len(data), read))
    share = (time.process_time() - began) / (parsed / 1000)
    yield Row(
        "Serial parser, 128 × 24 bits × 1000 Hz: share of a core", f"{share:.1%}", target="< 10%", met=share < 0.1
    )

    with boards.Board(lambda number: boards.multichannel_frame(number, counts[number % 1000]), 1000) as board:
        outlet = launch(
            "outlet", "serial", "--port", board.port, *(f"--{key}={value}" for key, value in settings.items())
        )
        peers.Tap("serial", "EEG").wait(1000)
        before = cpu_seconds(outlet.popen.pid)
        time.sleep(10)
        yield Row("The whole serial outlet on that, over a pty", f"{(cpu_seconds(outlet.popen.pid) - before) / 10:.1%}")
        outlet.stop()
