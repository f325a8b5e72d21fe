"""The pipeline on real people, through `train` and the chain of `decode`."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from lslsuite import load_model
from lslsuite.decoding.online.epochs import EpochDecoder
from lslsuite.decoding.online.window_classifier import WindowClassifier
from lslsuite.decoding.training.settings import TrainSettings
from lslsuite.decoding.training.train import train
from lslsuite.markers import CODES, gold_codes
from lslsuite.spelling import StoppingRule
from paradigms.cvep import Cvep
from support import coded, thielen
from support.recordings import write_xdf
from support.thielen import KEYS, even_prior

CONFIDENCE, ODDS = Cvep().confidence, Cvep().odds


@pytest.fixture(scope="module")
def person(tmp_path_factory):
    """The model of the third person's first block, and the trials and codes of the second."""
    folder, (trials, codes, _) = tmp_path_factory.mktemp("cvep"), thielen.load(3)
    recording = write_xdf(folder / "calibration.xdf", *thielen.streams(trials[:KEYS], codes[:KEYS]))
    train(TrainSettings(files=[recording], out=folder / "model.json", pipeline="cvep"), print)
    return load_model(folder / "model.json"), trials[KEYS : 2 * KEYS], codes[KEYS : 2 * KEYS]


def spell(model, trials, codes, rule, early=0.0):
    """The codes that are taken, and the mean seconds. The markers may be stamped `early`."""
    eeg, markers = thielen.streams(trials, codes)
    found = coded.verdicts(model, eeg, markers.stamps - early, [{"rule": rule(code)} for code in codes])
    taken, seconds = zip(*(trial["rule"] for trial in found), strict=True)
    return np.array(taken), np.mean(seconds)


def test_the_first_codes_are_those_of_the_published_recordings():
    codes = np.array(gold_codes())
    assert (codes[:KEYS] == thielen.load(1)[2][:, ::4]).all()
    signs = 2.0 * codes[:, ::2] - 1
    assert set((signs @ signs.T)[~np.eye(65, dtype=bool)]) <= {-17, -1, 15}, "Gold's three correlations"


def test_a_real_person_spells_quickly_after_one_block(person):
    taken, seconds = spell(*person, lambda code: StoppingRule(even_prior(), CONFIDENCE))
    assert np.sum(taken == person[2]) >= 19
    assert seconds < 1.5


def test_a_code_that_is_on_no_key_seldom_types(person):
    taken, _ = spell(*person, lambda code: StoppingRule(even_prior(without=code), CONFIDENCE, ODDS))
    assert sum(code is not None for code in taken) <= 2


def test_time_stamps_that_have_moved_since_the_calibration_still_spell(person):
    model, trials, codes = person
    taken, _ = spell(model, trials[:8], codes[:8], lambda code: StoppingRule(even_prior(), CONFIDENCE, ODDS), 0.025)
    assert np.sum(taken == codes[:8]) >= 6
    assert all(found in (None, code) for found, code in zip(taken, codes, strict=False))


def test_a_loose_electrode_types_no_wrong_letter_even_without_the_gate(person):
    model, trials, codes = person
    noisy = trials[:4].copy()
    noisy[:, thielen.LABELS.index("Oz")] += np.random.default_rng(0).normal(0, 100, noisy[:, 0].shape)
    ungated = model.model_copy(update={"gate": np.full((2, 8), 1e9).tolist(), "levels": None})
    taken, _ = spell(ungated, noisy, codes[:4], lambda code: StoppingRule(even_prior(), CONFIDENCE, ODDS))
    assert all(found in (None, code) for found, code in zip(taken, codes, strict=False))


def test_decisions_grow_with_the_eeg_and_stop_with_the_trial(person):
    model, trials, codes = person
    eeg, markers = thielen.streams(trials[:2], codes[:2])
    decoder, onset = EpochDecoder(WindowClassifier(model)), markers.stamps[1]
    decoder.grow(onset, model.method().decision_times)
    decoder.stop(onset + 3.05)
    decoder.extend(eeg.values, eeg.stamps)
    decisions = [epoch.decision for epoch in iter(decoder.take, None)]
    assert [decision.stamp - onset + 1 / eeg.rate for decision in decisions] == pytest.approx(np.arange(1, 31) / 10)
    assert all(decision.probabilities.sum() == pytest.approx(1) for decision in decisions)
    assert decisions[0].probabilities.max() < 0.1
    assert decisions[-1].probabilities[codes[1]] > 0.99


def test_an_epoc_learns_codes_that_it_never_saw_and_the_report_draws_the_response(cli):
    epoc = {"channels": "epoc", "rate": 128, "strength": 1, "mains_amplitude": 50}
    write_xdf("a.xdf", *coded.calibration(10, **epoc))
    result = cli("train", "a.xdf", "--pipeline", "cvep", "--out", "model.json", "--json").json
    assert (result["correct"] >= 8, result["classes"], result["remarks"]) == (True, [*CODES, "rest"], [])
    assert {"O1", "O2"} <= set(result["channels"]) and "AF3" not in result["channels"]
    assert cli("report", "a.xdf", "model.json", "--out", "report.html", "--json").json["problems"] == []
    page = Path("report.html").read_text(encoding="utf-8")
    assert "Responses to the codes" in page and "ERD time course" not in page


def test_someone_without_a_response_is_told_and_types_nothing(cli):
    write_xdf("a.xdf", *coded.calibration(10, strength=0))
    assert "No response to the codes" in cli("train", "a.xdf", "--pipeline", "cvep", "--out", "model.json").out
    eeg, markers = coded.calibration(6, strength=0, seed=0, blinks=30)
    eeg, rule = replace(eeg, values=eeg.values[::-1]), StoppingRule(even_prior(), CONFIDENCE, ODDS)
    found = coded.verdicts(load_model("model.json"), eeg, markers.stamps[1:13:6], [{"free": rule}] * 2)
    assert [trial["free"][0] for trial in found] == [None, None]


def test_too_few_trials_are_refused(cli):
    write_xdf("a.xdf", *coded.calibration(3))
    assert cli("train", "a.xdf", "--pipeline", "cvep", "--out", "model.json").refused("at least 8 usable trials")
