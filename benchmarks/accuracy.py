"""Our pipelines beside MNE's and pyRiemann's, on the same trials and folds.

Run it with LSLSUITE_TEST_DATA set; see docs/development.md. Name any of imagery, rest, three-classes and p300 to run
only those. It uses no LSL.
"""

import os
import sys
import tempfile
from pathlib import Path
from typing import Any

import mne
import numpy as np
from mne.decoding import CSP, Vectorizer
from pyriemann.estimation import Covariances, XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict
from sklearn.pipeline import make_pipeline
from threadpoolctl import threadpool_limits

from lslsuite import load_model, read_recording
from lslsuite.core.settings import split_pairs
from lslsuite.decoding.pipelines.sites import STRIP
from lslsuite.decoding.training.cues import find_cues
from lslsuite.decoding.training.evaluate import evaluate
from lslsuite.decoding.training.settings import EvaluateSettings, TrainSettings
from lslsuite.decoding.training.train import train
from lslsuite.decoding.training.trials import cut_trials
from lslsuite.dsp.filters import band_pass

HANDS, ODDBALL = "T1=left,T2=right", "1=nontarget,2=target"
MNE_CSP = make_pipeline(CSP(6), LinearDiscriminantAnalysis())
TANGENT = make_pipeline(Covariances("oas"), TangentSpace(), LogisticRegression())
MNE_LDA = make_pipeline(Vectorizer(), LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto"))
XDAWN = make_pipeline(XdawnCovariances(2, estimator="oas"), TangentSpace(), LogisticRegression())


def ours(files: list[Path], events: str, out: Path, **settings: Any) -> dict[str, Any]:
    return train(TrainSettings(files=files, out=out, events=events, **settings), lambda warning: None)


def peer(
    estimator: Any, files: list[Path], events: str, band: Any, window: Any, sites: Any = None, stride: int = 1
) -> Any:
    """Accuracy and AUC, leaving one file out, on the windows that our own pipelines get."""
    runs = []
    for recording in map(read_recording, files):
        eeg, cues = recording.eeg(), find_cues(recording, split_pairs(events), None)
        eeg = eeg.pick(tuple(sorted(sites)), "") if sites else eeg
        runs.append(cut_trials(eeg, cues, band_pass(*band, eeg.rate), window, str(recording.path)))
    windows = np.concatenate([run.windows for run in runs])[:, :, ::stride]
    labels = np.unique([cue.label for run in runs for cue in run.cues], return_inverse=True)[1]
    groups = [number for number, run in enumerate(runs) for _ in run.cues]
    found = cross_val_predict(estimator, windows, labels, groups=groups, cv=LeaveOneGroupOut(), method="predict_proba")
    return np.mean(found.argmax(axis=1) == labels), roc_auc_score(labels, found[:, 1])


def imagery(files: list[Path], out: Path) -> dict[str, float]:
    """Left against right hand: accuracy"""
    results = {name: ours(files, HANDS, out, pipeline=name) for name in ("auto", "csp-lda", "riemann")}
    usual = (files, HANDS, (8, 30), (0.5, 3.5))
    return {name: result["accuracy"] for name, result in results.items()} | {
        "MNE CSP + LDA": peer(MNE_CSP, *usual)[0],
        "pyRiemann tangent space": peer(TANGENT, *usual)[0],
        "pyRiemann, our 21 sites": peer(TANGENT, *usual, STRIP)[0],
        "auto, labels shuffled": ours(files, HANDS, out, shuffle_labels=0)["accuracy"],
        "auto, share that is gated": results["auto"]["gate"]["rejected"] / results["auto"]["trials"],
    }


def rest(files: list[Path], out: Path) -> dict[str, float]:
    """Each run by a model of the other two: false commands a minute at rest, trials by their command, calibration"""
    rows: dict[str, list[float]] = {}
    for held in files:
        others, test = [file for file in files if file != held], {"model": out, "files": [held]}
        ours(others, HANDS, out)
        results = {f"--intent {x}": evaluate(EvaluateSettings(**test, intent=x), print) for x in (0, 0.5, 0.8)}
        rows.setdefault("has a check for intent", []).append(load_model(out).intent is not None)
        ours(others, HANDS, out, learn_rest=True)
        results["--learn-rest"] = evaluate(EvaluateSettings(**test), print)
        for name, result in results.items():
            rows.setdefault(f"{name}: false", []).append(result["rest"]["false_commands_per_minute"])
            rows.setdefault(f"{name}: accuracy", []).append(result["accuracy"])
            for outcome in ("right", "wrong"):
                rows.setdefault(f"{name}: {outcome}", []).append(result["commands"][outcome] / result["trials"])
        for trial in results["--intent 0"]["predictions"]:
            rows.setdefault("confidence", []).append(sure := max(trial["probabilities"]))
            rows.setdefault("0.8 sure", []).append(sure >= 0.8)
            rows.setdefault("0.8 sure and right", []).append(sure >= 0.8 and trial["cue"] == trial["predicted"])
    return {name: float(np.mean(values)) for name, values in rows.items()}


def three_classes(files: list[Path], out: Path) -> dict[str, float]:
    """Rest, left and right: accuracy, where always answering rest gives 0.5"""
    settings: dict[str, dict[str, Any]] = {
        "auto": {},
        "wavelet-pnn": {"pipeline": "wavelet-pnn"},
        "wavelet-pnn, feature=mean": {"pipeline": "wavelet-pnn", "options": "feature=mean"},
        "wavelet-pnn, network=mlp": {"pipeline": "wavelet-pnn", "options": "network=mlp"},
    }
    return {name: ours(files, f"T0=rest,{HANDS}", out, **chosen)["accuracy"] for name, chosen in settings.items()}


def p300(files: list[Path], out: Path) -> None:
    print("\nVisual oddball, causal: AUC")
    print(f"{'p300':38}{ours(files, ODDBALL, out, pipeline='p300')['auc']:.3f}")
    for name, estimator in {"pyRiemann xDAWN + tangent": XDAWN, "MNE vectorised + LDA": MNE_LDA}.items():
        for top in (30, 20):
            auc = peer(estimator, files, ODDBALL, (1, top), (0, 0.8), stride=4)[1]
            print(f"{f'{name}, 1-{top} Hz':38}{auc:.3f}")


def main() -> None:
    data = os.environ.get("LSLSUITE_TEST_DATA")
    if not data:
        print("Skipped: LSLSUITE_TEST_DATA does not name the public recordings.", file=sys.stderr)
        return
    mne.set_log_level("error")
    people = {
        f"S{n:03d}": [Path(data, "eegmmidb", f"S{n:03d}R{run:02d}.edf") for run in (4, 8, 12)] for n in range(1, 11)
    }
    tables = {"imagery": imagery, "rest": rest, "three-classes": three_classes}
    wanted = sys.argv[1:] or [*tables, "p300"]
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        out = Path(folder, "model.json")
        for table in (tables[name] for name in tables if name in wanted):
            columns = [table(files, out) for files in people.values()]
            print(f"\n{table.__doc__}\n{'':28}   mean " + " ".join(f"{person:>6}" for person in people))
            for name in columns[0]:
                row = [column[name] for column in columns]
                print(f"{name:28}{np.mean(row):7.3f} " + " ".join(f"{value:6.2f}" for value in row), flush=True)
        if "p300" in wanted:
            p300(sorted(Path(data, "muse-p300").glob("*.csv")), out)


if __name__ == "__main__":
    main()
