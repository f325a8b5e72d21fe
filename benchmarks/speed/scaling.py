"""Time and memory on a recording ten times the usual length: 64 channels, 256 Hz, 120 trials in 6 minutes."""

import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from figures import Row
from rigs import SIXTY_FOUR

from support.processes import LSLSUITE, Launcher
from support.recordings import imagery, write_xdf

TRIALS = 120
WINDOW = ("--window", "0.5", "2")


def measure(launch: Launcher) -> Iterator[Row]:
    for length in (1, 10):
        write_xdf(f"{length}.xdf", *imagery(TRIALS * length, channels=SIXTY_FOUR, rate=256), chunk=13)
    size = Path("10.xdf").stat().st_size / 1e6
    commands = {
        "train --pipeline csp-lda": lambda n: (
            "train",
            f"{n}.xdf",
            "--pipeline",
            "csp-lda",
            "--out",
            f"csp{n}",
            *WINDOW,
        ),
        "train --pipeline auto": lambda n: ("train", f"{n}.xdf", "--pipeline", "auto", "--out", f"auto{n}", *WINDOW),
        "report": lambda n: ("report", f"{n}.xdf", "--model", f"auto{n}", "--out", f"{n}.html"),
        "export (EDF)": lambda n: ("export", f"{n}.xdf", "--out", f"{n}.edf"),
        "export (CSV)": lambda n: ("export", f"{n}.xdf", "--out", f"{n}.csv"),
    }
    for title, words in commands.items():
        (usual, _), (long, _) = _run(words(1)), _run(words(10))
        yield Row(
            f"`{title}` on 10 times the length",
            f"{long:.1f} s",
            f"usual length: {usual:.1f} s",
            long / usual,
            "≤ 12",
            long <= 12 * usual,
        )
    for ending in ("xdf", "edf"):
        for title, flags in (("inspect", ()), ("outlet replay", ("--speed", "100", "--wait", "0"))):
            usual, long = (_run((*title.split(), f"{length}.{ending}", *flags))[1] for length in (1, 10))
            measure = f"`{title}` of {size:.0f} MB of values in {ending.upper()}: peak memory"
            yield Row(
                measure,
                f"{long:.0f} MB",
                f"usual length: {usual:.0f} MB",
                long / usual,
                "not the whole file",
                long - usual < size / 4,
            )


def _run(words: tuple[str, ...]) -> tuple[float, float]:
    """Seconds, and the most megabytes that it held."""
    began, peak = time.perf_counter(), 0.0
    with subprocess.Popen([*LSLSUITE, *words], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        # Not getrusage, which counts this process's memory from before the child's exec.
        while process.poll() is None:
            lines = Path(f"/proc/{process.pid}/status").read_text().splitlines()
            peak = next((int(line.split()[1]) / 1e3 for line in lines if line.startswith("VmHWM")), peak)
            time.sleep(0.02)
        assert process.returncode == 0, process.stderr.read()
    return time.perf_counter() - began, peak
