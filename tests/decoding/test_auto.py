"""The default pipeline, on simulated EEG."""

from dataclasses import replace

import numpy as np
import pytest

from lslsuite import Decoder, load_model
from lslsuite.decoding.model.pipeline import load_pipeline, softmax
from lslsuite.decoding.pipelines.calibration import calibrate
from lslsuite.decoding.pipelines.sites import STRIP, site_prior
from lslsuite.decoding.training.cues import Cue
from lslsuite.decoding.training.settings import TrainSettings
from lslsuite.decoding.training.train import train
from lslsuite.decoding.training.trials import cut_trials
from lslsuite.electrodes import montage
from lslsuite.files.recording import Eeg
from lslsuite.markers import TASKS
from support.chunking import CHUNK_SIZES, chunks
from support.recordings import WINDOW, acted, cued, imagery, write_xdf

MANY = [site for site in montage.positions() if not site.endswith("h") and site not in ("T3", "T4", "T5", "T6")][:128]


@pytest.fixture(scope="module")
def auto_file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("auto")
    train(TrainSettings(files=[write_xdf(folder / "a.xdf", *imagery(40))], out=folder / "m", window=(0.5, 1.5)), print)
    return folder / "m"


def later(trials, **settings):
    """The same person on another day: the noise of the training has gone by."""
    script = [("start", 130)] + [step for n in range(trials) for step in ((("103", "104")[n % 2], 2), ("10", 1))]
    eeg, cues = acted(script, **{"channels": "motor", "strength": 0.8, **settings})
    return replace(eeg, values=eeg.values[128 * 130 :], stamps=eeg.stamps[128 * 130 :]), cues


@pytest.mark.parametrize("channels", ["C3,C4", "epoc", "10-20", ",".join(MANY)], ids=lambda text: text[:8])
def test_it_is_the_default_and_takes_any_montage(cli, channels):
    recording = write_xdf("a.xdf", *imagery(20, channels=channels))
    result = cli("train", recording, "--out", "m", *WINDOW, "--json").json
    assert (result["pipeline"], result["above_chance"]) == ("auto", True)
    assert len(load_model("m").parameters["spatial"]) <= len(STRIP)


def test_it_tells_four_tasks_apart_but_takes_nothing_from_below_its_band(cli):
    assert (
        cli(
            "train",
            write_xdf("a.xdf", *cued([task for task in TASKS if task != "subtract"], 10)),
            "--out",
            "m",
            "--window",
            0.5,
            2.5,
            "--json",
        ).json["auc"]
        > 0.9
    )
    predict, window = load_model("m").predictor(), np.random.default_rng(0).normal(0, 10, (10, 500))
    slow = window + np.outer(np.arange(10) % 3, 10 * np.sin(2 * np.pi * 3 * np.arange(500) / 250))
    assert predict(slow) == pytest.approx(predict(window), abs=0.02)


@pytest.mark.parametrize("labels", [MANY[:64], [f"E{number}" for number in range(64)]], ids=["named", "unnamed"])
def test_a_source_off_the_sensorimotor_sites_is_found(labels):
    random, classes = np.random.default_rng(0), np.arange(60) % 2
    windows = random.normal(size=(60, 64, 128))
    windows[classes == 0, 0] *= 2
    estimator = load_pipeline("auto").estimator(labels, 128, 2).fit(windows[:40], classes[:40])
    assert estimator.score(windows[40:], classes[40:]) >= 0.9


def test_the_prior_is_the_strip_and_mirrors_it():
    prior = site_prior(labels := [site for site in MANY if site in STRIP] + ["Fp1", "O2"], lateral=True)
    assert {labels[column] for column in prior.columns} <= STRIP | {"Fp1", "O2"}
    assert labels[prior.columns[prior.mirror[labels.index("C3")]]] == "C4"
    assert {labels[index] for index in np.argsort(-prior.gains)[:2]} == {"C3", "C4"}


@pytest.mark.parametrize("size", CHUNK_SIZES[1:])
@pytest.mark.parametrize("step", [0.125, 0.5])
def test_live_decisions_equal_those_of_evaluate_at_any_step(cli, auto_file, size, step):
    eeg, cues = imagery(6, seed=3, strength=0.2)
    eeg.values[128 * 4 + 5, 2] = np.nan
    offline = cli("evaluate", auto_file, write_xdf("a.xdf", eeg, cues), "--json").json["predictions"]
    decoder = Decoder(load_model(auto_file), step, gate="off")
    live = {d.stamp: d.probabilities for chunk in chunks(size, eeg.values, eeg.stamps) for d in decoder.process(*chunk)}
    assert len(offline) == 6
    for trial in offline:
        assert live[trial["time"] + 1.5 - 1 / 128].tolist() == pytest.approx(trial["probabilities"], abs=1e-12)


def test_neither_the_future_nor_a_shed_backlog_changes_a_decision(auto_file):
    eeg, model = imagery(8, seed=2)[0], load_model(auto_file)
    every = Decoder(model).process(eeg.values, eeg.stamps)
    (only,) = Decoder(model).process(eeg.values[:2002], eeg.stamps[:2002], not_before=2000)
    assert only.probabilities.tolist() == next(d for d in every if d.stamp == only.stamp).probabilities.tolist()


def test_cross_validation_is_evaluation_of_a_model_without_that_file(cli):
    first, second = write_xdf("a.xdf", *imagery(12, strength=0.3)), write_xdf("b.xdf", *later(12, strength=0.3))
    both = cli("train", first, second, "--out", "m", *WINDOW, "--json").json
    assert cli("train", first, "--out", "m", *WINDOW).status == 0
    assert cli("evaluate", "m", second, "--json").json["accuracy"] == both["folds"][1]


def test_a_fit_sees_no_signal_of_its_test_block():
    ramp = np.tile(np.arange(6000.0)[:, np.newaxis], 2)
    eeg = Eeg("eeg", ("C3", "C4"), 100, ramp, np.arange(6000) / 100, False)
    trials = cut_trials(eeg, [Cue(5.0 * n, "left") for n in range(11)], np.array([[1.0, 0, 0, 1, 0, 0]]), (0, 2), "")
    run = trials.run(np.array([0, 1, 2, 8, 9, 10]), without=np.arange(3, 8))
    seen = np.concatenate([window[0] for window in (*run.background, *run.trials)])
    assert (seen[seen < 2500].max(), seen[seen > 2500].min()) == (1499, 3700)


def test_recentring_follows_an_electrode_that_drifts(cli, auto_file):
    eeg, cues = later(60)
    eeg.values[:, eeg.labels.index("C3")] *= 0.5
    trials = cli("evaluate", auto_file, write_xdf("a.xdf", eeg, cues), "--json").json["predictions"]
    model = load_model(auto_file)
    source = Eeg("eeg", model.channels, 128, eeg.values, eeg.stamps, True)
    windows = cut_trials(source, [Cue(t["time"], t["cue"]) for t in trials], model.sections, model.window, "").windows

    def bias(rows):
        return abs(np.mean([np.log(left / right) for left, right in rows]))

    assert bias([t["probabilities"] for t in trials[-20:]]) < bias(map(model.predictor(), windows[-20:])) / 2
    assert np.mean([t["cue"] == t["predicted"] for t in trials[-20:]]) >= 0.9


@pytest.mark.parametrize("strength", [0, 0.25])
def test_its_confidence_is_its_accuracy(cli, strength):
    few = {"strength": strength, "channels": "FC3,FC4,C3,Cz,C4,CP3,CP4"}
    assert cli("train", write_xdf("a.xdf", *imagery(40, **few)), "--out", "m", *WINDOW).status == 0
    result = cli("evaluate", "m", write_xdf("b.xdf", *later(200, **few)), "--json").json
    assert np.mean([max(t["probabilities"]) for t in result["predictions"]]) == pytest.approx(
        result["accuracy"], abs=0.1
    )


def test_the_slope_of_known_odds_is_recovered():
    random = np.random.default_rng(0)
    scores = random.normal(0, 0.5, (2000, 3))
    labels = random.multinomial(1, softmax(2.5 * scores)).argmax(axis=1)
    assert calibrate(scores, labels).slope == pytest.approx(2.5, abs=0.2)


def test_without_recentring_a_task_that_is_held_does_not_fade(cli):
    training, eeg = write_xdf("a.xdf", *imagery(24)), acted([("103", 3)] * 40, channels="motor", strength=0.8)[0]

    def kept(*flags):
        assert cli("train", training, "--out", "m", *WINDOW, *flags).status == 0
        decisions = Decoder(load_model("m"), 1, gate="off").process(eeg.values, eeg.stamps)
        odds = [np.log(decision.probabilities[0] / decision.probabilities[1]) for decision in decisions]
        return np.mean(odds[-20:]) / np.mean(odds[3:10])

    assert kept() < 0.5 < 0.8 < kept("--options", "recentre=false")
