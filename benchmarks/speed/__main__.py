"""Speed and size, beside our peers in the same run: `uv run python benchmarks/speed [PART ...]`.

It needs Linux and an otherwise quiet machine. Every process keeps to 127.0.0.1, as in the tests.
"""

import argparse
import os
import sys
import tempfile
from contextlib import chdir
from importlib import import_module
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[2] / "tests"))

from support import isolation

PARTS = ("serial_path", "latency", "compute", "throughput", "frames", "footprint", "scaling", "console", "endurance")


def main() -> None:
    parser = argparse.ArgumentParser("benchmarks/speed", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)} (default: all; endurance takes 20 minutes)")
    parts = parser.parse_args().parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"no part is called {', '.join(unknown)}")
    isolation.isolate()
    from support.processes import Launcher

    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}\n")
    print("| Measure | Ours | Peer | Ratio | Target | Met |\n|---|---|---|---|---|---|")
    for part in parts:
        with tempfile.TemporaryDirectory() as folder, chdir(folder), Launcher(Path(folder, "output")) as launch:
            for row in import_module(part).measure(launch):
                print(row, flush=True)


if __name__ == "__main__":
    main()
