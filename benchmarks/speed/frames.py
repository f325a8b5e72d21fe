"""The work of drawing a frame, on a virtual screen. Run as a script, it is a paradigm with a stopwatch."""

import json
import sys
import time
from collections.abc import Iterator
from pathlib import Path

PARADIGMS = {
    "ssvep": ("--targets", "7=a,9=b,11=c,13=d,15=e,17=f,19=g,23=h", "--mode", "free", "--seconds", 8),
    "cvep": ("--text", "AB"),
    "graz": ("--classes", "left,right,feet,tongue", "--trials", 4, "--lead-in", 0, "--cross", 0, "--imagery", 0.5),
}


def measure(launch) -> Iterator[object]:
    import numpy as np
    from figures import Row, spread

    from support import displays

    launch("outlet", "sim").says("publishing")  # Only the simulated participant may pass the warning unasked.
    with displays.virtual_display() as screen:
        for name, flags in PARADIGMS.items():
            flags += ("--auto-start", 0, "--wait", 0, "--window-size", 160, 110)
            outcome = launch.program(sys.executable, __file__, "paradigm", name, *flags, env=screen.env).finish()
            assert outcome.status == 0, outcome.err
            seconds = json.loads(Path("frames.json").read_text())
            yield Row(f"A frame of `{name}`", spread(seconds), target="< 4 ms", met=np.median(seconds) < 0.004)


def _timed() -> None:
    """The main thread's time from one flip to the next, less the flip. In so small a window, pixels cost little."""
    from psychopy import visual

    from lslsuite.cli.main import main

    flip, seconds, since = visual.Window.flip, [], [time.thread_time()]

    def timed_flip(*arguments: object, **options: object) -> object:
        seconds.append(time.thread_time() - since[0])
        result = flip(*arguments, **options)
        since[0] = time.thread_time()
        return result

    visual.Window.flip = timed_flip
    status = main(sys.argv[1:])
    Path("frames.json").write_text(json.dumps(seconds[len(seconds) // 3 :]))
    raise SystemExit(status)


if __name__ == "__main__":
    _timed()
