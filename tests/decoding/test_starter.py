"""The prior for left against right, `starter` and learning trial by trial, on simulated EEG."""

import json
from pathlib import Path

import numpy as np
import pytest

from lslsuite import UserError, load_model
from lslsuite.decoding.model.file import as_lists
from lslsuite.decoding.model.fitted import FittedPipeline
from lslsuite.decoding.model.pipeline import load_pipeline
from lslsuite.decoding.model.training_set import Run, TrainingSet
from lslsuite.decoding.pipelines.absorbing import MOST_TRIALS
from lslsuite.decoding.pipelines.pool import SHIPPED, hand_signs, load_pool
from lslsuite.decoding.pipelines.regression import Linear, Regression, Spread, one_against_rest
from lslsuite.decoding.pipelines.sites import site_prior
from lslsuite.decoding.training.cues import Cue
from lslsuite.decoding.training.trials import cut_trials
from lslsuite.dsp.filters import band_pass
from lslsuite.files.recording import Eeg
from lslsuite.markers import CUES, TASKS
from support.recordings import WINDOW, acted, imagery, write_xdf

HANDS = ("left", "right")
FEW = "FC3,FC4,C3,Cz,C4,CP3,CP4"


def person(trials, channels=FEW, band=(8, 30), classes=HANDS, **settings):
    """A training set of one run of the simulated participant."""
    eeg, markers = imagery(trials, channels=channels, **settings)
    cues = [Cue(time, CUES[text]) for text, time in zip(markers.values, markers.stamps, strict=True) if text in CUES]
    signal = Eeg("eeg", eeg.labels, eeg.rate, eeg.values, eeg.stamps, True)
    run = cut_trials(signal, cues, band_pass(*band, eeg.rate), (0.5, 2), "").run()
    return TrainingSet([run], np.array([classes.index(cue.label) for cue in cues]), classes, eeg.labels, eeg.rate, band)


def started(training):
    """`starter` on the first 40 s, with no trial."""
    blind = Run([], training.runs[0].background[:40], np.arange(0))
    pipeline = load_pipeline("starter")
    only_signal = TrainingSet([blind], np.arange(0), HANDS, training.channels, training.rate, training.band)
    return pipeline, pipeline.fit(only_signal)


def play(pipeline, parameters, run, labels, learn=True):
    """Each trial's probabilities before it is absorbed, and the arrays at the end."""
    fitted, rows = FittedPipeline(pipeline, parameters), []
    for probabilities, window, label in zip(fitted.predict_run(run), run.trials, labels, strict=True):
        rows.append(probabilities)
        if learn:
            fitted.replace(pipeline.absorb(fitted.parameters, window, label))
    return np.array(rows), fitted.parameters


@pytest.fixture(scope="module")
def long_run():
    return person(150, strength=0.6)


@pytest.mark.parametrize(
    ("settings", "least"),
    [
        ({"channels": "motor"}, 0.9),
        ({"channels": "C4,Cz,C3", "rate": 500}, 0.9),
        ({"channels": "FCC3h,FCC4h,CCP3h,CCP4h,C3h,C4h,C3,C4", "band": (9, 12)}, 0.85),
        ({"channels": "epoc"}, 0.65),
    ],
)
def test_starter_decodes_with_no_label_on_any_montage(settings, least):
    training = person(40, **settings)
    probabilities = play(*started(training), training.runs[0], training.labels, learn=False)[0]
    assert np.mean(probabilities.argmax(axis=1) == training.labels) >= least


def test_starter_refuses_what_it_cannot_serve():
    with pytest.raises(UserError, match="near C3 and C4"):
        started(person(14, channels="TP9,AF7,AF8,TP10"))
    with pytest.raises(UserError, match="a band within 8 to 30 Hz"):
        started(person(14, band=(1, 6)))
    with pytest.raises(UserError, match="half a minute"):
        started(person(4))
    with pytest.raises(UserError, match="nothing but its prior"):
        load_pipeline("starter", {"prior": "none"}).fit(person(2))


def test_the_pools_own_sites_get_its_weights_and_unknown_ones_none():
    pool = load_pool("shipped")
    weights = pool.weights_for([*pool.sites[::-1], "E7"], pool.bands)
    np.testing.assert_allclose(weights[:, :-1, :-1], np.flip(pool.weights, (1, 2)), atol=1e-9)
    np.testing.assert_allclose(weights[:, -1], 0, atol=1e-9)
    assert "PhysioNet" in pool.credit


@pytest.mark.parametrize(
    ("classes", "signs"),
    [
        (("right", "left"), [1, -1]),
        (("Left hand", "right_fist", "foot", "rest"), [-1, 1, 0, 0]),
        (("left foot", "right foot"), None),
        (("left", "foot"), None),
        (("task", "rest"), None),
        (TASKS, None),
    ],
)
def test_the_prior_is_only_for_hands(classes, signs):
    found = hand_signs(classes)
    assert (found if found is None else found.tolist()) == signs


@pytest.mark.parametrize("classes", [HANDS, HANDS[::-1]])
def test_auto_starts_from_the_prior_in_either_order(classes):
    """Trials with no imagery in them teach nothing, so what the model knows is the prior's."""
    pipeline, test = load_pipeline("auto"), person(40, classes=classes)
    parameters = pipeline.fit(person(4, classes=classes, strength=0))
    assert np.mean(play(pipeline, parameters, test.runs[0], test.labels, False)[0].argmax(axis=1) == test.labels) > 0.75


def test_a_reversed_person_overrules_the_prior(cli):
    recording = write_xdf("a.xdf", *imagery(24, channels=FEW))
    result = cli("train", recording, "--out", "m", *WINDOW, "--events", "103=right,104=left", "--json").json
    assert result["accuracy"] >= 0.9


def test_a_model_holds_all_that_it_needs_of_another_prior(cli):
    Path("prior.json").write_text(SHIPPED.read_text())
    recording = write_xdf("a.xdf", *imagery(12, channels=FEW))
    for name, prior in (("shipped", "shipped"), ("copy", "prior.json"), ("none", "none")):
        assert cli("train", recording, "--out", name, *WINDOW, "--options", f"prior={prior}").status == 0
    Path("prior.json").unlink()
    assert load_model("copy").parameters == load_model("shipped").parameters != load_model("none").parameters
    assert cli("train", recording, "--out", "m", *WINDOW, "--options", "prior=prior.json").refused("cannot read")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format": "lslsuite-model"}, "not an lslsuite prior"),
        ({"version": 2}, "upgrade lslsuite"),
        ({"weights": [[[1.0]]]}, "do not fit"),
        ({"slope": float("nan")}, "damaged .slope"),
        ({"cap": ["nose"]}, "no known place"),
        ({"covariance": np.zeros((64, 64)).tolist()}, "covariance"),
    ],
)
def test_a_bad_prior_is_refused(change, words):
    Path("prior.json").write_text(json.dumps(json.loads(SHIPPED.read_text()) | change))
    with pytest.raises(UserError, match=words):
        load_pool("prior.json")


def test_leaving_one_out_equals_fitting_without_it():
    random = np.random.default_rng(0)
    trials, targets = random.normal(size=(12, 2, 3, 3)), one_against_rest(np.arange(12) % 3, 3)
    expected = Linear(random.normal(size=(3, 2, 3, 3)), random.normal(size=3))
    prior = expected, Spread.of(site_prior(["C3", "Cz", "C4"], lateral=True), trials)
    without = Regression(trials[1:], targets[1:], *prior).solve().scores(trials[:1])
    np.testing.assert_allclose(Regression(trials, targets, *prior).leave_one_out()[:1], without)


def test_absorbing_learns_a_reversed_person_and_then_a_change_within_a_bounded_size(long_run):
    labels = np.where(np.arange(150) < 70, 1 - long_run.labels, long_run.labels)
    probabilities, parameters = play(*started(long_run), long_run.runs[0], labels)
    right = probabilities.argmax(axis=1) == labels
    assert right[15:70].mean() >= 0.9
    assert right[70:75].mean() <= 0.2, "a few odd trials do not undo it"
    assert right[125:].mean() >= 0.9
    assert MOST_TRIALS / 2 <= len(parameters["recent_trials"]) <= MOST_TRIALS


@pytest.mark.parametrize("control", [0, 0.6, 1])
def test_its_confidence_stays_its_accuracy(long_run, control):
    """Where the person has no control, the cue has nothing to do with what they did."""
    random = np.random.default_rng(0)
    labels = np.where(random.random(150) < control, long_run.labels, random.integers(2, size=150))
    probabilities = play(*started(long_run), long_run.runs[0], labels)[0][20:]
    accuracy = np.mean(probabilities.argmax(axis=1) == labels[20:])
    assert probabilities.max(axis=1).mean() == pytest.approx(accuracy, abs=0.1)


def test_learning_goes_on_from_a_saved_model_and_survives_wild_trials(long_run):
    run, labels = long_run.runs[0], long_run.labels
    pipeline, parameters = started(long_run)
    for window, label in zip(run.trials[:20], labels, strict=False):
        parameters = pipeline.absorb(parameters, window, label)
    stored = {name: np.array(values) for name, values in json.loads(json.dumps(as_lists(parameters))).items()}
    live, resumed = (pipeline.absorb(arrays, run.trials[20], labels[20]) for arrays in (parameters, stored))
    np.testing.assert_allclose(resumed["weights"], live["weights"])

    loose = run.trials[21] * np.where(np.arange(7) == 2, 1000, 1)[:, np.newaxis]
    shaken = pipeline.absorb(pipeline.absorb(live, loose, 1), run.trials[22] * np.nan, 0)
    assert len(shaken["recent_labels"]) == 22
    assert np.mean(np.argmax(list(map(pipeline.predictor(shaken), run.trials[30:])), axis=1) == labels[30:]) >= 0.9


def test_a_model_of_the_first_release_can_learn():
    model = load_model(Path(__file__).parents[1] / "formats" / "model-1-auto.json")
    training = person(40, channels=",".join(model.channels), rate=model.rate, classes=model.classes)
    run = training.runs[0]
    short = [[window[:, -model.window_samples :] for window in windows] for windows in (run.trials, run.background)]
    probabilities = play(model.method(), model.arrays(), Run(*short, run.observed), 1 - training.labels)[0]
    right = probabilities.argmax(axis=1) != training.labels
    assert right[:2].mean() < 0.5 < 0.85 <= right[20:].mean()


def test_the_simulated_participant_gives_four_classes(cli):
    script = [step for _ in range(10) for cue in ("769", "771", "770", "772") for step in ((cue, 2), ("800", 1))]
    recording = write_xdf("a.xdf", *acted(script, channels=FEW, strength=0.8))
    result = cli("train", recording, "--out", "m", *WINDOW, "--json").json
    assert result["classes"] == ["foot", "left", "right", "tongue"]
    assert np.diag(result["confusion"]).min() >= 7


def test_train_takes_a_recording_with_no_markers(cli):
    rest = write_xdf("rest.xdf", acted([("start", 60)], channels=FEW)[0])
    assert cli("train", rest, "--pipeline", "starter", "--out", "m", "--window", 0.5, 2).status == 0
    assert cli("evaluate", "m", write_xdf("a.xdf", *imagery(20, channels=FEW)), "--json").json["accuracy"] >= 0.9
