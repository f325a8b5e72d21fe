"""Each process's memory over a feedback stage of twenty minutes, with the paradigm's window and the robot's."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from figures import Row, megabytes

from support import displays, recordings, sessions
from support.processes import Launcher

MINUTES, SETTLING_MINUTES = 20, 2
FLAT_MEGABYTES = 5


def measure(launch: Launcher) -> Iterator[Row]:
    model = recordings.trained_model(Path.cwd())
    Path("s.toml").write_text(sessions.with_model(model) + sessions.DRIVING)
    with displays.virtual_display() as screen:
        runner = launch("run", "s.toml", "--out", "out", env=screen.env).says("Recording")
        names = {runner.popen.pid: "run"} | {
            c.pid: " ".join(c.cmdline()[3:6]).removeprefix("lslsuite ").removesuffix(" --json") for c in runner.family()
        }
        sizes = []
        for _ in range(MINUTES * 6 + 1):
            sizes.append([megabytes(pid) for pid in names])
            time.sleep(10)
        runner.stop()
    start, end = (np.median(part, axis=0) for part in (sizes[SETTLING_MINUTES * 6 :][:6], sizes[-6:]))
    for name, before, after in zip(names.values(), start, end, strict=True):
        measure, peer = f"`{name}` after {MINUTES} minutes", f"after {SETTLING_MINUTES}: {before:.1f} MB"
        yield Row(
            measure,
            f"{after:.1f} MB",
            peer,
            after / before,
            f"< {FLAT_MEGABYTES} MB more",
            after - before < FLAT_MEGABYTES,
        )
