"""The five-task system's features, networks, detector and mutual adaptation, on simulated EEG."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import pywt
from scipy import signal
from sklearn.utils.estimator_checks import estimator_checks_generator

from lslsuite import Decoder, UserError, load_model
from lslsuite.decoding.model.pipeline import load_pipeline
from lslsuite.decoding.online.epochs import EpochDecoder
from lslsuite.decoding.online.window_classifier import WindowClassifier
from lslsuite.decoding.pipelines.networks import export_network, make_network, network_probabilities
from lslsuite.decoding.pipelines.pnn import ProbabilisticNeuralNetwork
from lslsuite.decoding.training.adaptation import Adaptation
from lslsuite.decoding.training.settings import TrainSettings
from lslsuite.decoding.training.train import train
from lslsuite.dsp.wavelets import kurtosis, renyi_entropy, wavelet_bands
from lslsuite.markers import ARTIFACTS, TASKS, named_class
from support.recordings import TASK_SITES, acted, cued, write_xdf


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    """The files of a detector and of a task model, and how each fared in cross-validation."""
    folder, results = tmp_path_factory.mktemp("wavelets"), {}
    for pipeline, classes, each in (("artifacts", ARTIFACTS, 40), ("wavelet-pnn", TASKS, 20)):
        files = [write_xdf(folder / f"{pipeline}.xdf", *cued(classes, each))]
        results[pipeline] = train(TrainSettings(files=files, out=folder / pipeline, pipeline=pipeline), print)
    return results


@pytest.mark.parametrize("rate", [64, 128, 160, 261.7, 500, 1000])
def test_each_band_holds_its_frequencies_at_any_rate(rate):
    tones = np.sin(2 * np.pi * np.outer([2, 6, 10, 14, 23], np.arange(round(4 * rate)) / rate))
    energies = np.array([np.sum(band[:, 5:-5] ** 2, axis=1) for band in wavelet_bands(tones, rate).values()])
    assert energies.argmax(axis=0).tolist() == [0, 1, 2, 3, 4]


def test_at_1000_hz_the_bands_are_those_of_seven_levels():
    noise = np.random.default_rng(0).normal(size=2000)
    bands, levels = wavelet_bands(noise, 1000), pywt.wavedec(noise, "db4", level=7)
    for name, level in (("delta", 0), ("theta", 1), ("beta", 3)):
        np.testing.assert_allclose(bands[name], levels[level])


def test_kurtosis_and_entropy_have_their_textbook_values():
    random = np.random.default_rng(0)
    assert kurtosis(np.array([-2.0, 2.0])) == 16 - 3 * 16
    assert kurtosis(random.laplace(size=400_000)) == pytest.approx(12, rel=0.06)
    expected = np.log(2 * np.sqrt(np.pi * (2**2 + 0.5**2)))
    assert renyi_entropy(random.normal(0, 2, 1500), 0.5) == pytest.approx(expected, abs=0.04)


def test_the_published_filters():
    sections = load_pipeline("wavelet-pnn").sections((0.16, 30), 1000)
    gains = np.abs(signal.sosfreqz(sections, [0.16, 10, 30, 60, 120], fs=1000)[1])
    assert gains == pytest.approx([0.707, 1, 0.707, 0, 4.0**-4], abs=0.003)


def test_the_pnn_passes_scikit_learns_checks():
    checks = list(estimator_checks_generator(ProbabilisticNeuralNetwork()))
    assert len(checks) > 40
    for estimator, check in checks:
        # That one runs only where SciPy was started with its array API on.
        if check.func.__name__ != "check_array_api_input":
            check(estimator)


def test_the_pnn_learns_the_same_in_pieces():
    features, labels = np.random.default_rng(0).normal(size=(30, 3)), np.array(list("abc") * 10)
    pieces = ProbabilisticNeuralNetwork(0.5)
    for row, label in zip(features, labels, strict=True):
        pieces.partial_fit([row], [label], classes=list("abc"))
    kernels = np.exp(-np.sum(features**2, axis=1) / 0.5)
    densities = np.array([kernels[labels == label].mean() for label in "abc"])
    np.testing.assert_allclose(pieces.predict_proba([[0, 0, 0]])[0], densities / densities.sum())
    assert pieces.predict_proba([[1e6, 0, 0]]).sum() == pytest.approx(1)
    with pytest.raises(ValueError, match="not among"):
        pieces.partial_fit([[0, 0, 0]], ["d"])


@pytest.mark.parametrize("network", ["pnn", "mlp"])
@pytest.mark.parametrize("classes", [2, 5])
def test_the_exported_networks_predict_what_the_fitted_ones_do(network, classes):
    labels = np.arange(50) % classes
    features = np.random.default_rng(0).normal(size=(50, 4)) + labels[:, np.newaxis] / 2
    fitted = make_network(network).fit(features, labels)
    exported = [network_probabilities(row, export_network(fitted)) for row in features + 0.3]
    np.testing.assert_allclose(exported, fitted.predict_proba(features + 0.3), atol=1e-9)


def test_artifacts_and_tasks_reach_the_published_figures_on_unseen_trials(models):
    assert models["artifacts"]["accuracy"] >= 0.94
    assert models["wavelet-pnn"]["accuracy"] >= 0.83
    assert np.shape(load_model(models["wavelet-pnn"]["model"]).parameters["exemplars"]) == (100, len(TASKS))


def test_with_no_cue_the_task_model_gives_next_to_no_commands(cli, models):
    rest = write_xdf("rest.xdf", acted([("start", 90)], channels=TASK_SITES, rate=250)[0])
    words = ("--rest", rest, "--commands", "right=right,left=left,cube=forward,subtract=backward,relax=stop", "--json")
    result = cli("evaluate", models["wavelet-pnn"]["model"], write_xdf("a.xdf", *cued(TASKS, 1, order=3)), *words).json
    assert result["rest"]["bursts_per_minute"] < 3


@pytest.mark.parametrize(("pipeline", "classes"), [("artifacts", ARTIFACTS), ("wavelet-pnn", TASKS)])
def test_at_strength_0_they_are_at_chance_and_the_perceptron_works_too(cli, pipeline, classes):
    """Selecting four of fifty features outside the folds would come out well above chance here."""
    flags = ("--pipeline", pipeline, "--out", "m", "--json")
    assert not cli("train", write_xdf("a.xdf", *cued(classes, 20, strength=0)), *flags).json["above_chance"]
    recording = write_xdf("b.xdf", *cued(classes, 12))
    assert cli("train", recording, *flags, "--options", "network=mlp,mains=50").json["accuracy"] > 0.8
    assert cli("train", recording, *flags, "--options", "network=svm").refused("'network'", "choose from pnn, mlp")
    with pytest.raises(UserError, match="cannot learn trial by trial"):
        Adaptation(load_model("m"), 10)


def test_a_faint_rhythm_under_what_the_electrodes_share_needs_the_projection():
    random, labels = np.random.default_rng(0), np.arange(80) % 2
    own = random.normal(size=(80, 8, 250))
    own[labels == 1, :4] *= 2
    windows = own + random.normal(size=(80, 1, 250)) * random.uniform(3, 6, (80, 1, 1))

    def fitted(**options):
        return load_pipeline("wavelet-pnn", options).estimator(list("abcdefgh"), 125, 2).fit(windows[:40], labels[:40])

    assert fitted(keep=4).parameters_["selectors"].shape == (4, 8)
    assert fitted(keep=4).score(windows[40:], labels[40:]) < 0.8 < fitted().score(windows[40:], labels[40:])


def test_the_published_mean_sees_a_shift_and_log_energy_a_rhythm():
    labels, noise = np.arange(80) % 2, np.random.default_rng(0).normal(size=(80, 2, 250))
    cued = labels[:, np.newaxis, np.newaxis]
    shift, rhythm = noise + (cued - 0.5), noise * (1 + 2 * cued)

    def accuracy(feature, windows):
        estimator = load_pipeline("wavelet-pnn", {"feature": feature}).estimator(["C3", "C4"], 125, 2)
        return estimator.fit(windows[:40], labels[:40]).score(windows[40:], labels[40:])

    assert accuracy("mean", shift) == accuracy("log-energy", rhythm) == 1
    assert accuracy("log-energy", shift) < 0.75


@pytest.mark.parametrize("artifact", ["ocular", "muscular"])
def test_the_detector_gates_any_model_on_channels_of_its_own(models, model_file, artifact):
    detector = load_model(models["artifacts"]["model"])
    script = [("cue class=clean", 6), (f"cue class={artifact}", 3), ("cue class=clean", 6)]
    model = load_model(model_file).model_copy(update={"rate": 250.0, "window": (0, 3)})
    eeg, _ = acted(script, channels=",".join(dict.fromkeys(model.channels + detector.channels)), rate=250)
    decisions = Decoder(model, 0.5, gate="off", detector=detector).process(eeg.values, eeg.stamps)
    reasons = {round(d.stamp - 1000, 1): d.rejected for d in decisions}
    assert reasons[10] == reasons[12.5] == f"the detector finds {artifact} artifacts"
    assert reasons[8] is reasons[16] is None
    with pytest.raises(UserError, match="needs the class clean"):
        Decoder(model, detector=model)


def test_adaptation_absorbs_only_hits_and_is_never_scored_on_them(cli, models):
    model, (eeg, cues) = load_model(models["wavelet-pnn"]["model"]), cued(TASKS, 4, order=1)
    labels = [named_class(text) for text in cues.values if named_class(text)]
    wrong = next(label for label in TASKS if label != labels[0])
    cues.values[1] = f"cue class={wrong}"
    adaptation, decoder = Adaptation(model, each=2), EpochDecoder(WindowClassifier(model, "off"))
    decoder.extend(eeg.values, eeg.stamps)
    for text, stamp in zip(cues.values, cues.stamps, strict=True):
        if label := named_class(text):
            decoder.mark(stamp, label)
    absorbed = [adaptation.take(decoder.take(), decoder.classifier.fitted) for _ in labels]
    assert not absorbed[0]
    assert adaptation.summary()["absorbed"] == dict.fromkeys(TASKS, 2)
    assert 0.7 < adaptation.summary()["accuracy_before_absorbing"] < 1
    assert (len(adaptation.model.parameters["labels"]), len(model.parameters["labels"])) == (110, 100)

    adaptation.model.save(Path("new"))
    started_later = replace(eeg, values=eeg.values[50:], stamps=eeg.stamps[50:])
    outcome = cli("evaluate", "new", write_xdf("a.xdf", started_later, cues), "--json")
    assert (outcome.json["trials"], outcome.json["absorbed"]) == (10, 10)
    assert "10 trials are not scored" in outcome.err
    assert cli("evaluate", "new", write_xdf("b.xdf", *cued(TASKS, 4, order=2)), "--json").json["absorbed"] == 0
    assert cli("adapt", "new", "--save-model", "new").refused("new exists")
