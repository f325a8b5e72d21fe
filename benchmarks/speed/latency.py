"""From pushing EEG to receiving its decision, across processes; and from a board's byte to the gripper's."""

import os
import select
import sys
import time
import tty
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pylsl
from figures import Row, race, spread
from rigs import RIGS, Rig

from support import boards, peers
from support.processes import Launcher, until

ROUNDS, WARM_UP = 400, 50
PEER_APPS = Path(__file__).with_name("peer_apps.py")


def measure(launch: Launcher) -> Iterator[Row]:
    for rig in RIGS:
        times = _decisions(launch, rig)
        yield race(f"EEG to decision, `csp-lda`, {rig}", times["csp-lda"], "pylsl relay", times["relay"], 1.5)
        yield race("The same", times["csp-lda"], "MNE-LSL", times["mne-lsl"], 1)
        yield race("The same with `--gate off`", times["ungated"], "pylsl relay", times["relay"])
        yield race("The same with `auto`", times["auto"], "pylsl relay", times["relay"])
    yield Row("Serial byte in to gripper byte out: outlet, `csp-lda`, actuator", spread(_whole_path(launch)))


def _decisions(launch: Launcher, rig: Rig) -> dict[str, list[float]]:
    """In real time. Within each step, every contender in turn gets the same chunk on a stream of its own."""
    person, names = rig.person(), ("relay", "csp-lda", "mne-lsl", "ungated", "auto")
    ours = {"csp-lda": [rig.model("csp-lda")], "auto": [rig.model("auto")]}
    ours["ungated"] = [*ours["csp-lda"], "--gate", "off"]
    outlets = {name: peers.source(name, "EEG", list(person.labels), rig.rate, unit="microvolts") for name in names}
    apps = [
        launch("decode", *ours[name], "--stream", name, "--name", f"{name}-out")
        if name in ours
        else launch.program(sys.executable, PEER_APPS, name, name, rig.step, 3 * rig.rate)
        for name in names
    ]
    inlets = {}
    for name in names:
        found = until(lambda name=name: pylsl.resolve_bypred(f"name='{name}-out' and type='Decisions'", 1, 1))
        inlets[name] = pylsl.StreamInlet(found[0])
        inlets[name].open_stream(30)
        assert outlets[name].wait_for_consumers(30)
    chunks = person.generate((ROUNDS + WARM_UP) * rig.step).astype(np.float32).reshape(-1, rig.step, len(person.labels))
    times: dict[str, list[float]] = {name: [] for name in names}
    period, start = rig.step / rig.rate, pylsl.local_clock() + 1
    for number, chunk in enumerate(chunks):
        for turn, name in enumerate(names):
            due = start + period * (number + turn / len(names))
            time.sleep(max(0, due - pylsl.local_clock()))
            inlets[name].flush()
            began = time.perf_counter()
            outlets[name].push_chunk(chunk, due)
            if number >= WARM_UP:
                decision, stamp = inlets[name].pull_sample(5)
                times[name].append(time.perf_counter() - began)
                assert abs(stamp - due) < period / 2 and np.isfinite(decision).all(), (name, decision, stamp - due)
    for app in apps:
        app.kill()
    return times


def _whole_path(launch: Launcher) -> list[float]:
    """A board of 8 channels at 250 Hz sends each frame when it is due. Every decision becomes a gripper's byte."""
    rig = Rig("FC3,FC4,C3,Cz,C4,CP3,CP4,Pz", 250)
    model, person = rig.model("csp-lda"), rig.person()
    (board, board_port), (gripper, gripper_port) = os.openpty(), os.openpty()
    for port in (board_port, gripper_port):
        tty.setraw(port)
    flags = ("--board", "multichannel", "--rate", 250, "--labels", rig.channels)
    launch("outlet", "serial", "--port", os.ttyname(board_port), *flags).says("reading")
    flags = ("--commands", "left=open,right=close", "--threshold", 0.5001, "--memory", 0.001, "--repeat", 0)
    launch("decode", model, "--stream", "serial", "--margin", 0, "--wait", 60, *flags)
    launch("actuator", "gripper", "--stream", "decoder", "--port", os.ttyname(gripper_port), "--wait", 60)
    counts = np.round(person.generate(250 * 50) / boards.BOARDS["multichannel"][4])
    frames = [boards.multichannel_frame(number, row) for number, row in enumerate(counts)]
    with ThreadPoolExecutor(1) as pool:
        tapping = pool.submit(peers.Tap, "decoder", "Commands")
        written, answered, start = [], [], pylsl.local_clock()
        for number, frame in enumerate(frames):
            while (left := start + number / 250 - pylsl.local_clock()) > 0:
                if select.select([gripper], [], [], left)[0]:
                    answered.append(pylsl.local_clock())
                    os.read(gripper, 64)
            written.append(pylsl.local_clock())
            os.write(board, frame)
    # A command's stamp tells which frame was the newest that it used.
    commands = tapping.result().wait(1)
    frame_times = [written[np.abs(np.array(written) - stamp).argmin()] for stamp in commands.stamps]
    return [end - max(t for t in frame_times if t < end) for end in answered if end > start + 15]
