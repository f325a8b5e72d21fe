"""Our pipelines beside MNE's and pyRiemann's, on the same trials and folds.

Run it with LSLSUITE_TEST_DATA set; see docs/development.md. Name any of imagery, few-trials, learning, montages,
feet, three-classes and p300 to run only those. Each person gets a prior that was fitted without them. It uses no LSL.
"""

import os
import sys
import tempfile
from dataclasses import dataclass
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

from lslsuite import read_recording
from lslsuite.core.settings import split_pairs
from lslsuite.decoding.model.fitted import FittedPipeline
from lslsuite.decoding.model.pipeline import Pipeline, load_pipeline
from lslsuite.decoding.model.training_set import TrainingSet
from lslsuite.decoding.pipelines.sites import STRIP
from lslsuite.decoding.training.cues import find_cues
from lslsuite.decoding.training.fit_prior import fit_pool, read_people
from lslsuite.decoding.training.settings import TrainSettings
from lslsuite.decoding.training.train import train
from lslsuite.decoding.training.trials import Trials, cut_trials
from lslsuite.dsp.filters import band_pass
from lslsuite.simulation.head import CAPS

HANDS, ODDBALL = "T1=left,T2=right", "1=nontarget,2=target"
IMAGINED, MOVED, FISTS_AND_FEET = (4, 8, 12), (3, 7, 11), (6, 10, 14)
USUAL = (Pipeline.band, Pipeline.window)
MNE_CSP = make_pipeline(CSP(6), LinearDiscriminantAnalysis())
TANGENT = make_pipeline(Covariances("oas"), TangentSpace(), LogisticRegression())
MNE_LDA = make_pipeline(Vectorizer(), LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto"))
XDAWN = make_pipeline(XdawnCovariances(2, estimator="oas"), TangentSpace(), LogisticRegression())


@dataclass(frozen=True)
class Person:
    name: str
    folder: Path
    prior: Path
    out: Path

    def files(self, runs: tuple[int, ...] = IMAGINED) -> list[Path]:
        return [self.folder / f"{self.name}R{run:02d}.edf" for run in runs]

    def trials(self, runs: tuple[int, ...] = IMAGINED, sites: Any = None, most: int | None = None) -> list[Trials]:
        return [cut(file, HANDS, *USUAL, sites, most) for file in self.files(runs)]

    def fit(self, name: str, runs: list[Trials], pooled: bool = True) -> FittedPipeline:
        """`starter` ignores the trials and their labels."""
        pipeline, signal = load_pipeline(name, {"prior": str(self.prior) if pooled else "none"}), runs[0].signal
        channels, windows = signal.labels.tolist(), [run.run() for run in runs]
        training = TrainingSet(windows, sides(runs), ["left", "right"], channels, signal.rate, pipeline.band)
        return FittedPipeline(pipeline, pipeline.fit(training))


def cut(file: Path, events: str, band: Any, window: Any, sites: Any = None, most: int | None = None) -> Trials:
    recording = read_recording(file)
    eeg, cues = recording.eeg(), find_cues(recording, split_pairs(events), None)
    eeg = eeg.pick(tuple(sorted(sites)), "") if sites else eeg
    return cut_trials(eeg, cues[:most], band_pass(*band, eeg.rate), window, str(file))


def sides(runs: list[Trials]) -> Any:
    return np.array([cue.label == "right" for run in runs for cue in run.cues], dtype=int)


def ours(files: list[Path], events: str, out: Path, **settings: Any) -> dict[str, Any]:
    return train(TrainSettings(files=files, out=out, events=events, **settings), lambda warning: None)


def peer(
    estimator: Any, files: list[Path], events: str, band: Any, window: Any, sites: Any = None, stride: int = 1
) -> Any:
    """Accuracy and AUC, leaving one file out, on the windows that our own pipelines get."""
    runs = [cut(file, events, band, window, sites) for file in files]
    windows = np.concatenate([run.windows for run in runs])[:, :, ::stride]
    labels = np.unique([cue.label for run in runs for cue in run.cues], return_inverse=True)[1]
    groups = [number for number, run in enumerate(runs) for _ in run.cues]
    found = cross_val_predict(estimator, windows, labels, groups=groups, cv=LeaveOneGroupOut(), method="predict_proba")
    return np.mean(found.argmax(axis=1) == labels), roc_auc_score(labels, found[:, 1])


def beside_peers(person: Person, files: list[Path], events: str) -> dict[str, float]:
    auto = ours(files, events, person.out, options=f"prior={person.prior}")
    return {
        "auto": auto["accuracy"],
        **{name: ours(files, events, person.out, pipeline=name)["accuracy"] for name in ("csp-lda", "riemann")},
        "MNE CSP + LDA": peer(MNE_CSP, files, events, *USUAL)[0],
        "pyRiemann tangent space": peer(TANGENT, files, events, *USUAL)[0],
        "pyRiemann, our 21 sites": peer(TANGENT, files, events, *USUAL, STRIP)[0],
        "auto, share that is gated": auto["gate"]["rejected"] / auto["trials"],
    }


def imagery(person: Person) -> dict[str, float]:
    """Left against right hand: accuracy"""
    files, out = person.files(), person.out
    return beside_peers(person, files, HANDS) | {
        "auto, prior=none": ours(files, HANDS, out, options="prior=none")["accuracy"],
        "auto, labels shuffled": ours(files, HANDS, out, options=f"prior={person.prior}", shuffle_labels=0)["accuracy"],
    }


def feet(person: Person) -> dict[str, float]:
    """Both fists against both feet: accuracy"""
    files = person.files(FISTS_AND_FEET)
    return beside_peers(person, files, "T1=hands,T2=feet") if all(file.exists() for file in files) else {}


def from_each_run(
    person: Person, name: str, firsts: list[Trials], runs: list[Trials], pooled: bool = True
) -> tuple[float, float]:
    """The accuracy and the mean confidence of a model from each of ``firsts``, on the runs of the other files."""
    right, sure = [], []
    for index, first in enumerate(firsts):
        fitted = person.fit(name, [first], pooled)
        trained = fitted.parameters
        for run in runs[:index] + runs[index + 1 :]:
            fitted.replace(trained)
            probabilities = np.array(list(fitted.predict_run(run.run())))
            right += list(probabilities.argmax(axis=1) == sides([run]))
            sure += list(probabilities.max(axis=1))
    return float(np.mean(right)), float(np.mean(sure))


def few_trials(person: Person) -> dict[str, float]:
    """From the first ten trials of one run, or for starter its EEG alone, to the other two: accuracy"""
    rows = {}
    for kind, numbers in (("imagined", IMAGINED), ("moved", MOVED)):
        runs, firsts = person.trials(numbers), person.trials(numbers, most=10)
        for name in ("starter", "auto"):
            accuracy, confidence = from_each_run(person, name, firsts, runs)
            rows |= {f"{kind}: {name}": accuracy, f"{kind}: {name}, confidence": confidence}
        rows[f"{kind}: auto, prior=none"] = from_each_run(person, "auto", firsts, runs, pooled=False)[0]
    return rows


def montages(person: Person) -> dict[str, float]:
    """The same on fewer electrodes"""
    rows = {}
    for cap, sites in {"10-20": CAPS["10-20"], "C3 Cz C4": ("C3", "Cz", "C4"), "EPOC": CAPS["epoc"]}.items():
        runs, firsts = person.trials(sites=sites), person.trials(sites=sites, most=10)
        rows[f"{cap}: starter"] = from_each_run(person, "starter", firsts, runs)[0]
        rows[f"{cap}: auto"] = from_each_run(person, "auto", firsts, runs)[0]
        rows[f"{cap}: auto, prior=none"] = from_each_run(person, "auto", firsts, runs, pooled=False)[0]
    return rows


def predict_then_absorb(fitted: FittedPipeline, runs: list[Trials]) -> tuple[Any, Any]:
    """Whether each trial was right, and how sure the model was."""
    pipeline, rows = load_pipeline("auto"), []
    for trials in runs:
        run = trials.run()
        for probabilities, window, label in zip(fitted.predict_run(run), run.trials, sides([trials]), strict=True):
            rows.append(probabilities)
            fitted.replace(pipeline.absorb(fitted.parameters, window, label))
    return np.argmax(rows, axis=1) == sides(runs), np.max(rows, axis=1)


def learning(person: Person) -> dict[str, float]:
    """Each trial is scored, then absorbed, with each run as the first: accuracy"""
    runs, rows = person.trials(), {}
    for first in range(len(runs)):
        order = runs[first:] + runs[:first]
        right, sure = predict_then_absorb(person.fit("starter", order[-1:]), order)
        for start in range(0, len(right), 15):
            rows.setdefault(f"starter, trials {start + 1}-{start + 15}", []).extend(right[start : start + 15])
            rows.setdefault(f"confidence, trials {start + 1}-{start + 15}", []).extend(sure[start : start + 15])
        right, sure = predict_then_absorb(person.fit("auto", order[:-1]), order[-1:])
        rows.setdefault("auto of 30, trials 31-45", []).extend(right)
    return {name: float(np.mean(values)) for name, values in rows.items()}


def three_classes(person: Person) -> dict[str, float]:
    """Rest, left and right: accuracy, where always answering rest gives 0.5"""
    wavelets, ten = {"pipeline": "wavelet-pnn"}, {"channels": "Fp1,Fp2,F3,F4,C3,Cz,C4,P3,Pz,P4"}
    session = {"options": "prior=none,recentre=false", "band": (4, 30), "window": (0.5, 2.5)}
    settings: dict[str, dict[str, Any]] = {
        "auto": {"options": f"prior={person.prior}"},
        "auto, prior=none": {"options": "prior=none"},
        "wavelet-pnn": wavelets,
        "wavelet-pnn, network=mlp": wavelets | {"options": "network=mlp"},
        "wavelet-pnn, keep=4": wavelets | {"options": "keep=4"},
        "wavelet-pnn, feature=mean": wavelets | {"options": "feature=mean"},
        "ten sites: wavelet-pnn": wavelets | ten,
        "ten sites: five-tasks' auto": session | ten,
    }
    files, events = person.files(), f"T0=rest,{HANDS}"
    return {name: ours(files, events, person.out, **chosen)["accuracy"] for name, chosen in settings.items()}


def p300(files: list[Path], out: Path) -> None:
    print("\nVisual oddball, causal: AUC")
    print(f"{'p300':38}{ours(files, ODDBALL, out, pipeline='p300')['auc']:.3f}")
    for name, estimator in {"pyRiemann xDAWN + tangent": XDAWN, "MNE vectorised + LDA": MNE_LDA}.items():
        for top in (30, 20):
            auc = peer(estimator, files, ODDBALL, (1, top), (0, 0.8), stride=4)[1]
            print(f"{f'{name}, 1-{top} Hz':38}{auc:.3f}")


def with_priors(folder: Path, out: Path) -> list[Person]:
    pool, people = read_people(folder), []
    for left_out in pool:
        people.append(Person(left_out.name, folder, out.with_name(f"{left_out.name}.json"), out))
        fit_pool([other for other in pool if other is not left_out]).save(people[-1].prior)
    return people


def main() -> None:
    data = os.environ.get("LSLSUITE_TEST_DATA")
    if not data:
        print("Skipped: LSLSUITE_TEST_DATA does not name the public recordings.", file=sys.stderr)
        return
    mne.set_log_level("error")
    tables = {
        table.__name__.replace("_", "-"): table
        for table in (imagery, few_trials, learning, montages, feet, three_classes)
    }
    wanted = sys.argv[1:] or [*tables, "p300"]
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        out = Path(folder, "model.json")
        people = with_priors(Path(data, "eegmmidb"), out) if set(wanted) & set(tables) else []
        for table in (tables[name] for name in tables if name in wanted):
            columns = {person.name: column for person in people if (column := table(person))}
            print(f"\n{table.__doc__}\n{'':30}   mean " + " ".join(f"{person:>6}" for person in columns))
            for name in next(iter(columns.values()), ()):
                row = [column[name] for column in columns.values()]
                print(f"{name:30}{np.mean(row):7.3f} " + " ".join(f"{value:6.2f}" for value in row), flush=True)
        if "p300" in wanted:
            p300(sorted(Path(data, "muse-p300").glob("*.csv")), out)


if __name__ == "__main__":
    main()
