"""A board on a pseudo-terminal: from its last byte to LSL, and on to a gripper's byte."""

import os
import select
import sys
import threading
import tty
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pylsl
from figures import Row, cpu_seconds, race
from rigs import PEER_APPS, Rig

from support import boards, peers
from support.installing import uv
from support.processes import ROOT, Launcher, Process

RELEASE = "7a830ae"
RIG = Rig("FC3,FC4,C3,Cz,C4,CP3,CP4,Pz", 256)
SETTLING, SECONDS = 10, 15
BOARD = ("--board", "multichannel", "--rate", RIG.rate, "--labels", RIG.channels)
EVERY_DECISION = ("--threshold", 0.5001, "--memory", 0.001, "--repeat", 0, "--margin", 0, "--intent", 1e-30)
"""Each check is made, and passes."""


def measure(launch: Launcher) -> Iterator[Row]:
    counts = np.round(RIG.person().generate(RIG.rate * (SETTLING + SECONDS)) / boards.BOARDS["multichannel"][4])
    frames = [boards.multichannel_frame(number, row) for number, row in enumerate(counts)]
    uv("pip", "install", "--no-deps", "--target", "release", f"lslsuite @ git+{ROOT.as_uri()}@{RELEASE}")
    versions = {"ours": os.environ, "release": {**os.environ, "PYTHONPATH": str(Path("release").absolute())}}

    outlets = {name: _outlet(launch, frames, env) for name, env in {**versions, "bridge": None}.items()}
    (delays, errors, share), theirs = outlets["ours"], outlets["release"]
    yield race("Frame to LSL, 8 × 256 Hz", delays, "bare bridge", outlets["bridge"][0], 4)
    yield race("The same", delays, "release 0.1.0", theirs[0])
    peer = f"bare bridge: {outlets['bridge'][2]:.1%}"
    yield Row("Its share of a core", f"{share:.1%}", peer, share / outlets["bridge"][2], "< 10%", share < 0.1)
    spreads = [f"{1000 * np.std(found):.3f} ms" for found in (errors, theirs[1])]
    yield Row("Its stamps' error, RMS about the mean", spreads[0], f"release 0.1.0: {spreads[1]}")

    chains = {name: _chain(launch, frames, env) for name, env in {**versions, "relays": None}.items()}
    yield race("Board's byte to gripper's byte, `auto`", chains["ours"], "bare relays", chains["relays"], 4)
    yield race("The same", chains["ours"], "release 0.1.0", chains["release"], 1 / 3)


def _pty() -> tuple[int, str]:
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    return ours, os.ttyname(theirs)


def _reader(launch: Launcher, port: str, frame: bytes, env: dict | None) -> Process:
    """Without an environment, the bare bridge."""
    if env is None:
        return launch.program(sys.executable, PEER_APPS, "bridge", "serial", port, len(frame), 8, RIG.rate)
    return launch("outlet", "serial", "--port", port, *BOARD, env=env)


def _send(board: int, frames: list[bytes], gripper: int | None = None) -> tuple[np.ndarray, list[float]]:
    """Each frame when it is due. Gives the times of the frames, and of the gripper's bytes."""
    written, answered, start = [], [], pylsl.local_clock()
    for number, frame in enumerate(frames):
        while (left := start + number / RIG.rate - pylsl.local_clock()) > 0:
            if select.select([gripper] if gripper else [], [], [], left)[0]:
                answered.append(pylsl.local_clock())
                os.read(gripper, 64)
        written.append(pylsl.local_clock())
        os.write(board, frame)
    return np.array(written), answered


def _outlet(launch: Launcher, frames: list[bytes], env: dict | None) -> tuple[np.ndarray, np.ndarray, float]:
    """Each frame's delay and the error of its stamp, and the share of a core."""
    board, port = _pty()
    outlet = _reader(launch, port, frames[0], env).says("reading")
    inlet = pylsl.StreamInlet(pylsl.resolve_bypred("name='serial'", timeout=30)[0])
    inlet.open_stream(30)
    heard, used = [], []

    def listen() -> None:
        while len(heard) < len(frames) and (stamp := inlet.pull_sample(3)[1]):
            heard.append((pylsl.local_clock(), stamp))
            if len(heard) in (SETTLING * RIG.rate, len(frames) - 1):
                used.append(cpu_seconds(outlet.popen.pid))

    (listener := threading.Thread(target=listen)).start()
    written, _ = _send(board, frames)
    listener.join()
    outlet.kill()
    arrivals, stamps = np.array(heard).T
    due, late = written[0] + np.arange(len(frames)) / RIG.rate, slice(SETTLING * RIG.rate, None)
    return (arrivals - written)[late], (stamps - due)[late], (used[1] - used[0]) / SECONDS


def _chain(launch: Launcher, frames: list[bytes], env: dict | None) -> list[float]:
    """Every decision becomes a gripper's byte."""
    (board, board_port), (gripper, gripper_port) = _pty(), _pty()
    if env is None:
        apps = [
            launch.program(sys.executable, PEER_APPS, "relay", "serial", "decoder", RIG.step),
            launch.program(sys.executable, PEER_APPS, "writer", "decoder", gripper_port),
        ]
    else:
        assert launch("train", RIG.recording(), "--out", "model.json", env=env).finish().status == 0
        words = ("--commands", "left=open,right=close", "--wait", 60)
        apps = [
            launch("decode", "model.json", "--stream", "serial", *words, *EVERY_DECISION, env=env),
            launch("actuator", "gripper", "--stream", "decoder", "--port", gripper_port, "--wait", 60, env=env),
        ]
    apps.append(_reader(launch, board_port, frames[0], env).says("reading"))
    with ThreadPoolExecutor(1) as pool:
        tapping = pool.submit(peers.Tap, "decoder", "Commands")
        written, answered = _send(board, frames, gripper)
    # A command's stamp tells which frame was the newest that it used.
    stamps = tapping.result().wait(1).stamps
    used = [written[np.abs(written - stamp).argmin()] for stamp in stamps]
    for app in apps:
        app.kill()
    Path("model.json").unlink(missing_ok=True)
    return [end - max(time for time in used if time < end) for end in answered if end > written[0] + SETTLING]
