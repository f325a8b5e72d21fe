"""The check of the electrodes on public EEG: what it costs on sound signal, and which faults it finds.

Run it with LSLSUITE_TEST_DATA set; see docs/development.md. It uses no LSL, and the faults are simulated.
"""

import os
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np
from mne.channels.interpolation import _make_interpolation_matrix as spline
from threadpoolctl import threadpool_limits

from lslsuite import Decoder, load_model, read_recording
from lslsuite.decoding.training.settings import TrainSettings
from lslsuite.decoding.training.train import train
from lslsuite.electrodes import montage

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.faults import FAULTS

ONSET_SECONDS = 30


def rejected(model, eeg, **settings):
    """Each decision's time, and whether it was rejected. One comes every half second."""
    decisions = Decoder(model, 0.5, **settings).process(eeg.data, eeg.stamps)
    return np.array([d.stamp - eeg.stamps[0] for d in decisions]), np.array([bool(d.rejected) for d in decisions])


def more_rejected(model, signals):
    """The share of windows that only the check of the electrodes rejects."""
    return np.mean(
        np.concatenate([rejected(model, eeg)[1] & ~rejected(model, eeg, level_check=False)[1] for eeg in signals])
    )


def another_day(eeg):
    """The cap a centimetre further back, by spherical splines, and each electrode's gain off by about 15%."""
    places = np.array([montage.positions()[label] for label in eeg.labels]) - montage.CENTRE
    angle = 0.01 / np.linalg.norm(places, axis=1).mean()
    turn = np.array([[1, 0, 0], [0, np.cos(angle), -np.sin(angle)], [0, np.sin(angle), np.cos(angle)]])
    # Only the difference is added, because a spline also smooths.
    mix = np.eye(len(places)) + spline(places, places @ turn.T) - spline(places, places)
    gains = np.exp(np.random.default_rng(0).normal(0, 0.15, len(places)))
    return replace(eeg, data=eeg.data @ mix.T * gains)


def fault_figures(model, eeg):
    """The share of the windows wholly within each fault that is rejected, and the seconds until the first."""
    onset, length, figures = round(ONSET_SECONDS * eeg.rate), model.window[1] - model.window[0], {}
    for name, spoil in FAULTS.items():
        data = eeg.data[: 2 * onset].astype(float)
        spoil(data[onset:], eeg.labels, eeg.rate)
        times, flags = rejected(model, replace(eeg, data=data, stamps=eeg.stamps[: 2 * onset]), gate="off")
        found = times[flags & (times > ONSET_SECONDS)]
        figures[name] = flags[times > ONSET_SECONDS + length].mean(), found.min(initial=np.inf) - ONSET_SECONDS
    return figures


def people(data):
    """The name, the files to train on, the settings, and the files to test on."""
    for number in range(1, 11):
        runs = {run: data / "eegmmidb" / f"S{number:03d}R{run:02d}.edf" for run in (4, 8, 12, 1)}
        settings = {"events": "T1=left,T2=right", "pipeline": "auto"}
        yield f"S{number:03d}", [runs[4], runs[8]], settings, [runs[12], *filter(Path.exists, [runs[1]])]
    for first in sorted((data / "ssvep-kalunga").glob("*_run1_raw.fif")):
        others = sorted(set(first.parent.glob(f"{first.name[:3]}*.fif")) - {first})
        yield first.name[:3], [first], {"events": "13=13,17=17,21=21", "pipeline": "csp-lda"}, others
    muse = sorted((data / "muse-p300").glob("*.csv"))
    yield "Muse", muse[:2], {"events": "1=nontarget,2=target", "pipeline": "p300"}, muse[2:]


def main():
    if not os.environ.get("LSLSUITE_TEST_DATA"):
        print("Skipped: LSLSUITE_TEST_DATA does not name the public recordings.", file=sys.stderr)
        return
    mne.set_log_level("error")
    faults = {"with levels": [], "without": []}
    print(
        f"Share of windows rejected beyond the gate\n{'':6}{'trials':>9}{'rest':>9}{'old model':>11}{'moved cap':>11}"
    )
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        for name, files, settings, tests in people(Path(os.environ["LSLSUITE_TEST_DATA"])):
            train(TrainSettings(files=files, out=Path(folder, "m"), **settings), lambda warning: None)
            model = load_model(Path(folder, "m"))
            old = model.model_copy(update={"levels": None})
            signals = [read_recording(path).eeg().pick(model.channels, "") for path in tests]
            imagery = "C3" in model.channels
            trials, rest = (signals[:1], signals[1:]) if imagery else (signals, [])
            cells = [f"{more_rejected(model, part):9.1%}" if part else f"{'':9}" for part in (trials, rest)]
            cells.append(f"{more_rejected(old, signals):11.1%}")
            if imagery:
                cells.append(f"{more_rejected(model, [another_day(trials[0])]):11.1%}")
                faults["with levels"].append(fault_figures(model, trials[0]))
                faults["without"].append(fault_figures(old, trials[0]))
            print(f"{name:6}{''.join(cells)}", flush=True)
    for kind, persons in faults.items():
        print(f"\nModels {kind}: share of windows rejected (mean, worst person), and median seconds to the first")
        for fault in FAULTS:
            shares, delays = np.array([person[fault] for person in persons]).T
            print(f"{fault:28}{shares.mean():6.0%}{shares.min():6.0%}{np.median(delays):6.1f}")


if __name__ == "__main__":
    main()
