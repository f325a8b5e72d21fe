"""A row of the table, and the gauges that several parts share."""

import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import psutil


@dataclass(frozen=True)
class Row:
    measure: str
    ours: str
    peer: str = ""
    ratio: float | None = None
    """Ours over the peer's."""
    target: str = ""
    met: bool | None = None

    def __str__(self) -> str:
        ratio = "" if self.ratio is None else f"{self.ratio:.2f}"
        verdict = {None: "", True: "yes", False: "**no**"}[None if self.met is None else bool(self.met)]
        return "| " + " | ".join([self.measure, self.ours, self.peer, ratio, self.target, verdict]) + " |"


def spread(seconds: Sequence[float]) -> str:
    """The median, and the 99th percentile in brackets."""
    median, tail = np.percentile(seconds, [50, 99])
    scale, unit = (1e6, "µs") if median < 0.002 else (1e3, "ms") if median < 2 else (1, "s")
    digits = int(median * scale < 20)
    return f"{median * scale:,.{digits}f} ({tail * scale:,.{digits}f}) {unit}"


def race(measure: str, ours: Sequence[float], name: str, theirs: Sequence[float], most: float | None = None) -> Row:
    """Times beside a peer's. ``most`` is the highest ratio of the medians that meets the target."""
    ratio = float(np.median(ours) / np.median(theirs))
    target, met = ("", None) if most is None else (f"≤ {most:.2g}", ratio <= most)
    return Row(measure, spread(ours), f"{name}: {spread(theirs)}", ratio, target, met)


def cpu_seconds(pid: int) -> float:
    """Of all of a process's threads, finer than the clock ticks that psutil reads."""
    return time.clock_gettime((~pid << 3) | 2)  # What Linux's clock_getcpuclockid gives.


def megabytes(pid: int) -> float:
    return float(psutil.Process(pid).memory_info().rss / 1e6)
