"""The clock model on simulated clocks. It uses no LSL."""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import links, packages

RATE = 256


def main() -> None:
    for link in (links.flushed, links.delayed):
        truth = links.true_times(3600, RATE)
        result = links.deliver(link(truth, np.random.default_rng(1)), RATE, 256)
        errors = 1000 * result.errors(truth)
        print(
            f"{link.__name__}: {np.sqrt(np.mean(errors**2)):.3f} ms RMS, {links.worst_rms(errors, RATE):.3f} ms in the "
            f"worst 10 s, least step {1000 * np.diff(result.stamps).min():.2f} ms"
        )
    for board in ("cyton", "cyton-daisy", "ganglion", "muse-2"):
        for counted in (True, False):
            truth, kept, result = packages.lossy_link(board, 300, 0.01, counted)
            print(
                f"{board}, 1% of packages lost, {'with' if counted else 'without'} their numbers: "
                f"{1000 * np.sqrt(np.mean(result.errors(truth) ** 2)):.2f} ms RMS, "
                f"{result.stamper.lost} of {np.sum(~kept)} lost samples counted"
            )


if __name__ == "__main__":
    main()
