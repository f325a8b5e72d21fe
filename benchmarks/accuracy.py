"""Left against right hand imagery: our pipelines beside MNE's and pyRiemann's, on the same trials and folds.

Run it with LSLSUITE_TEST_DATA set; see docs/development.md. It uses no LSL.
"""

import os
import sys
import tempfile
from pathlib import Path

import mne
import numpy as np
from mne.decoding import CSP
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import LeaveOneGroupOut, cross_val_score
from sklearn.pipeline import make_pipeline

from lslsuite import read_recording
from lslsuite.decoding.options import TrainSettings
from lslsuite.decoding.training import train
from lslsuite.decoding.trials import cut_trials, find_cues
from lslsuite.dsp.filters import band_pass
from lslsuite.settings import split_pairs

EVENTS = "T1=left,T2=right"
PEERS = {
    "MNE CSP + LDA": make_pipeline(CSP(6), LinearDiscriminantAnalysis()),
    "pyRiemann tangent space": make_pipeline(Covariances("oas"), TangentSpace(), LogisticRegression()),
}


def ours(files: list[Path], pipeline: str, shuffle: int | None = None) -> float:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "model.json")
        settings = TrainSettings(files=files, out=out, events=EVENTS, pipeline=pipeline, shuffle_labels=shuffle)
        return float(train(settings, print)["accuracy"])


def peers(files: list[Path]) -> dict[str, float]:
    runs = []
    for recording in map(read_recording, files):
        eeg, cues = recording.eeg(), find_cues(recording, split_pairs(EVENTS), None)
        runs.append(cut_trials(eeg, cues, band_pass(8, 30, eeg.rate), (0.5, 3.5), str(recording.path)))
    windows = np.concatenate([run.windows for run in runs])
    labels = [cue.label for run in runs for cue in run.cues]
    groups = [number for number, run in enumerate(runs) for _ in run.cues]
    return {
        name: float(cross_val_score(peer, windows, labels, groups=groups, cv=LeaveOneGroupOut()).mean())
        for name, peer in PEERS.items()
    }


def main() -> None:
    data = os.environ.get("LSLSUITE_TEST_DATA")
    if not data:
        print("Skipped: LSLSUITE_TEST_DATA does not name the public recordings.", file=sys.stderr)
        return
    mne.set_log_level("error")
    people = []
    for person in range(1, 11):
        files = [Path(data, "eegmmidb", f"S{person:03d}R{run:02d}.edf") for run in (4, 8, 12)]
        scores = {name: ours(files, name) for name in ("csp-lda", "riemann")}
        people.append(scores | {"csp-lda, labels shuffled": ours(files, "csp-lda", 0)} | peers(files))
    print(f"{'':26}mean   " + " ".join(f"S{person:03d}" for person in range(1, 11)))
    for name in people[0]:
        row = [scores[name] for scores in people]
        print(f"{name:26}{np.mean(row):.3f}  " + " ".join(f"{value:.2f}" for value in row))


if __name__ == "__main__":
    main()
