"""The five-task system at its published size, on the simulated participant. It says nothing about a person."""

import sys
import tempfile
from pathlib import Path

from threadpoolctl import threadpool_limits

from lslsuite.decoding.training.settings import TrainSettings
from lslsuite.decoding.training.train import train
from lslsuite.markers import ARTIFACTS, TASKS

RUNS = {
    ("artifacts", ARTIFACTS): (None, "network=mlp"),
    ("wavelet-pnn", TASKS): (None, "network=mlp", "feature=mean"),
}


def main() -> None:
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    from support.recordings import cued, write_xdf

    print("Simulated: 100 trials a class at 1000 Hz, five contiguous blocks")
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        for (pipeline, classes), variants in RUNS.items():
            for strength in (0.5, 0):
                file = write_xdf(
                    Path(folder, f"{pipeline}-{strength}.xdf"), *cued(classes, 100, rate=1000, strength=strength)
                )
                for options in variants:
                    result = train(
                        TrainSettings(files=[file], out=Path(folder, "m"), pipeline=pipeline, options=options), print
                    )
                    print(f"{pipeline:12}{options or '':13}strength {strength:<4}{result['verdict']}", flush=True)


if __name__ == "__main__":
    main()
