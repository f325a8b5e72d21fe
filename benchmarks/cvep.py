"""The c-VEP speller beside pyntbci, on the five people of Thielen et al. (2021) that pyntbci ships.

Ours is `train`, the chain of `decode` and the paradigm's stopping rule, all with their defaults and no language
prior. Both sides learn from the first 4.2 s of the same trials. Give 1 or 4 to calibrate on only that many of the
five blocks; the others are the test. It uses no LSL, and takes some minutes.
"""

import sys
import tempfile
import warnings
from collections import defaultdict
from pathlib import Path

import numpy as np
from pyntbci.classifiers import rCCA
from pyntbci.stopping import DistributionStopping, MarginStopping
from threadpoolctl import threadpool_limits

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from lslsuite import load_model
from lslsuite.decoding.training.settings import TrainSettings
from lslsuite.decoding.training.train import train
from lslsuite.markers import CODES
from lslsuite.spelling import StoppingRule
from lslsuite.spelling.itr import bits_per_minute
from paradigms.cvep import Cvep
from support import thielen
from support.coded import verdicts
from support.recordings import write_xdf
from support.thielen import BLOCKS, KEYS, PEOPLE, RATE, even_prior

BETWEEN_SECONDS = 1.0
LEARNED, STEP = round(4.2 * RATE), RATE // 10
LEFT_OUT, FIXED = "lslsuite, free spelling, attended code left out", "pyntbci, each person's best fixed length"

Outcome = tuple[int, int | None, float]
"""The attended code, the code that was taken, and the seconds of flicker."""


def ours(trials: np.ndarray, codes: np.ndarray, learn: np.ndarray, folder: Path) -> dict[str, list[Outcome]]:
    recording, out = folder / "calibration.xdf", folder / "model.json"
    recording.unlink(missing_ok=True)
    write_xdf(recording, *thielen.streams(trials[learn], codes[learn]))
    train(TrainSettings(files=[recording], out=out, pipeline="cvep"), print)
    confidence, odds = Cvep().confidence, Cvep().odds
    rules = [
        {
            "lslsuite, copy spelling": StoppingRule(even_prior(), confidence),
            "lslsuite, free spelling": StoppingRule(even_prior(), confidence, odds),
            LEFT_OUT: StoppingRule(even_prior(without=code), confidence, odds),
            "lslsuite, copy spelling among 36 codes": StoppingRule(np.full(len(CODES), 1 / len(CODES)), confidence),
        }
        for code in codes[~learn]
    ]
    eeg, markers = thielen.streams(trials[~learn], codes[~learn])
    found = list(verdicts(load_model(out), eeg, markers.stamps, rules))
    return {name: [(code, *trial[name]) for code, trial in zip(codes[~learn], found, strict=True)] for name in rules[0]}


def peer(trials: np.ndarray, codes: np.ndarray, learn: np.ndarray, stimulus: np.ndarray) -> dict[str, list[Outcome]]:
    def rcca() -> rCCA:
        return rCCA(stimulus=stimulus, fs=RATE, event="duration", encoding_length=0.3, onset_event=True)

    taught, test, attended = (trials[learn, :, :LEARNED], codes[learn]), trials[~learn], codes[~learn]
    lengths, fixed, outcomes = range(STEP, LEARNED + 1, STEP), rcca().fit(*taught), {}
    for length in lengths:
        taken = fixed.predict(test[:, :, :length])
        outcomes[f"{FIXED} {length}"] = [(code, key, length / RATE) for code, key in zip(attended, taken, strict=True)]
    limits = {"segment_time": STEP / RATE, "fs": RATE, "target_p": 0.95, "max_time": LEARNED / RATE}
    rules = {"margin": MarginStopping(rcca(), **limits), "beta": DistributionStopping(rcca(), **limits)}
    for name, rule in rules.items():
        rule.fit(*taught)
        taken, seconds = np.full(len(test), -1), np.zeros(len(test))
        for length in lengths:
            if (waiting := taken < 0).any():
                taken[waiting], seconds[waiting] = rule.predict(test[waiting, :, :length]), length / RATE
        outcomes[f"pyntbci, {name} stopping"] = list(zip(attended, taken, seconds, strict=True))
    return outcomes


def figures(outcomes: list[Outcome], choices: int = KEYS) -> tuple[float, float, float]:
    """The share of letters that are right, the seconds a letter, and the bits a minute.

    A trial that types nothing costs its time, as it would be followed by another.
    """
    right = [taken == attended for attended, taken, _ in outcomes if taken is not None]
    seconds = sum(seconds + BETWEEN_SECONDS for *_, seconds in outcomes) / len(right)
    return float(np.mean(right)), seconds, bits_per_minute(choices, float(np.mean(right)), seconds)


def letters_a_minute(outcomes: list[Outcome]) -> float:
    letters = sum(taken is not None for _, taken, _ in outcomes)
    return 60 * letters / sum(seconds + BETWEEN_SECONDS for *_, seconds in outcomes)


def compare(learned_blocks: int, folder: Path) -> None:
    rows, false_letters = defaultdict(list), []
    for person in PEOPLE:
        trials, codes, stimulus = thielen.load(person)
        outcomes = defaultdict(list)
        for block in range(BLOCKS):
            inside = np.arange(len(codes)) // KEYS == block
            learn = inside if learned_blocks == 1 else ~inside
            for name, found in (ours(trials, codes, learn, folder) | peer(trials, codes, learn, stimulus)).items():
                outcomes[name] += found
        false_letters.append(letters_a_minute(outcomes.pop(LEFT_OUT)))
        fixed = [figures(outcomes.pop(name)) for name in list(outcomes) if name.startswith(FIXED)]
        for name, found in outcomes.items():
            rows[name].append(figures(found, len(CODES) if "36" in name else KEYS))
        rows[FIXED].append(max(fixed, key=lambda row: row[2]))
    print(f"\nCalibrated on {learned_blocks} of {BLOCKS} blocks{'':24}right  s a letter  bits a minute (each person)")
    for name, people in rows.items():
        right, seconds, bits = np.mean(people, axis=0)
        each = ", ".join(f"{row[2]:.0f} at {row[0]:.0%}" for row in people)
        print(f"{name:50} {right:6.1%} {seconds:8.2f} {bits:10.1f} ({each})")
    each = ", ".join(f"{rate:.2f}" for rate in false_letters)
    print(f"{LEFT_OUT}: {np.mean(false_letters):.2f} letters a minute ({each})", flush=True)


if __name__ == "__main__":
    warnings.filterwarnings("ignore", module="pyntbci|scipy")
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        for count in map(int, sys.argv[1:] or ("1", "4")):
            compare(count, Path(scratch))
