"""From pushing EEG to receiving its decision, across processes: each pipeline beside itself on MNE-LSL."""

import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pylsl
from figures import Row, race
from rigs import PEER_APPS, RIGS, Rig

from support import peers
from support.processes import Launcher, until

PIPELINES = ("auto", "csp-lda", "riemann", "wavelet-pnn", "ssvep")
STEPS = (0.1, 0.0625)
ROUNDS, WARM_UP, FIRST_STEPS = 120, 10, 70


def measure(launch: Launcher) -> Iterator[Row]:
    for rig in RIGS:
        for pipeline in PIPELINES:
            model = rig.model(pipeline)
            for step in STEPS:
                times = _decisions(launch, rig, model, round(step * rig.rate))
                what = f"EEG to decision, `{pipeline}`, {rig}, step {step:g}"
                yield race(what, times["ours"], "MNE-LSL", times["mne-lsl"], 1)


def _decisions(launch: Launcher, rig: Rig, model: Path, step: int) -> dict[str, list[float]]:
    """In real time. Within each step, every contender in turn gets the same chunk on a stream of its own."""
    person, names, period = rig.person(), ("ours", "mne-lsl"), step / rig.rate
    outlets = {name: peers.source(name, "EEG", list(person.labels), rig.rate, unit="microvolts") for name in names}
    apps = [
        launch("decode", model, "--stream", "ours", "--name", "ours-out", "--step", period),
        launch.program(sys.executable, PEER_APPS, "mne-lsl", "mne-lsl", step, model),
    ]
    inlets = {}
    for name in names:
        found = until(lambda name=name: pylsl.resolve_bypred(f"name='{name}-out' and type='Decisions'", 1, 1))
        inlets[name] = pylsl.StreamInlet(found[0])
        inlets[name].open_stream(30)
        assert outlets[name].wait_for_consumers(30)
    apps[0].says("decoding")
    first, start = person.generate(FIRST_STEPS * step).astype(np.float32), pylsl.local_clock()
    for turn, name in enumerate(names):
        outlets[name].push_chunk(first, start + period * turn / len(names))
    chunks = person.generate((ROUNDS + WARM_UP) * step).astype(np.float32).reshape(-1, step, len(person.labels))
    times: dict[str, list[float]] = {name: [] for name in names}
    for number, chunk in enumerate(chunks, 1):
        for turn, name in enumerate(names):
            due = start + period * (number + turn / len(names))
            time.sleep(max(0, due - pylsl.local_clock()))
            inlets[name].flush()
            began = time.perf_counter()
            outlets[name].push_chunk(chunk, due)
            if number > WARM_UP:
                while (answer := inlets[name].pull_sample(5))[1] < due - period / 2:
                    pass
                times[name].append(time.perf_counter() - began)
                assert np.isfinite(answer[0]).all(), (name, answer)
    for app in apps:
        app.kill()
    return times
