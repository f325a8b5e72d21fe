"""The PhysioNet EEG Motor Movement/Imagery recordings. Nobody is scored with a prior that saw them."""

from pathlib import Path

import numpy as np
import pytest

from lslsuite import Decoder, load_model, read_recording
from lslsuite.decoding.model.pipeline import Pipeline, load_pipeline
from lslsuite.decoding.pipelines.pool import load_pool
from lslsuite.decoding.training import fit_prior
from lslsuite.decoding.training.cross_validation import CrossValidation, make_folds
from lslsuite.decoding.training.cues import find_cues
from lslsuite.decoding.training.trials import cut_trials
from lslsuite.dsp.filters import band_pass
from support.peers import status_of

EVENTS = ("--events", "T1=left,T2=right")
WITHOUT_PRIOR = ("--options", "prior=none")
HANDS = ["left", "right"]


def imagined(data, name):
    return [data / "eegmmidb" / f"{name}R{run:02d}.edf" for run in fit_prior.IMAGINED]


def cut(path):
    recording = read_recording(path)
    eeg, cues = recording.eeg(), find_cues(recording, fit_prior.HANDS, None)
    return cut_trials(eeg, cues, band_pass(*Pipeline.band, eeg.rate), Pipeline.window, "")


def test_ten_people_and_the_shipped_prior(data):
    """The cross-validation of `train`, with each file read once for all the pipelines."""
    shipped = load_pool("shipped")
    people = [person for person in fit_prior.read_people(data / "eegmmidb") if person.name in shipped.people]
    np.testing.assert_allclose(fit_prior.fit_pool(people).weights, shipped.weights, atol=1e-4)
    right = {"auto": [], "csp-lda": [], "starter": []}
    for person in people:
        fit_prior.fit_pool([other for other in people if other is not person]).save(Path("prior.json"))
        runs = [cut(path) for path in imagined(data, person.name)]
        labels = np.array([HANDS.index(cue.label) for run in runs for cue in run.cues])
        folds = make_folds([[cue.time for cue in run.cues] for run in runs], 3)[1]
        for name in right:
            pipeline = load_pipeline(name, {} if name == "csp-lda" else {"prior": "prior.json"})
            validation = CrossValidation(pipeline, runs, labels, HANDS, pipeline.band)
            probabilities = validation.predict(folds, [validation.fit(fold) for fold in folds])
            right[name] += list(probabilities.argmax(axis=1) == labels)
    assert len(right["auto"]) == 450
    assert np.mean(right["auto"]) >= 0.71
    assert np.mean(right["csp-lda"]) >= 0.64
    assert np.mean(right["starter"]) >= 0.62


@pytest.mark.parametrize("method", [WITHOUT_PRIOR, ("--pipeline", "csp-lda")])
@pytest.mark.parametrize("name", ["S002", "S007"])
def test_the_best_people_are_within_chance_with_shuffled_labels(cli, data, method, name):
    flags = ("--shuffle-labels", 0, *method)
    assert "within chance" in cli("train", *imagined(data, name), "--out", "m", *EVENTS, *flags).out


def test_the_script_fits_a_prior_to_any_folder(data, capsys):
    for name in ("S001", "S002", "S004", "S007"):
        Path(name).mkdir()
        Path(name, f"{name}R04.edf").write_bytes(imagined(data, name)[0].read_bytes())
    assert fit_prior.main([".", "prior.json", "--without", "S001"]) == 0
    assert (load_pool("prior.json").people, load_pool("prior.json").trials) == (["S002", "S004", "S007"], 45)
    assert fit_prior.main(["S001", "prior.json"]) == 2
    assert "3 people or more" in capsys.readouterr().err


@pytest.mark.long
def test_through_live_lsl_the_decisions_equal_the_offline_ones(launch, cli, data):
    """The walk-through of docs/real-eeg.md, at ten times the speed."""

    def record(run):
        recorder = launch("record", f"run{run}.xdf").says("writing")
        assert launch("outlet", "replay", data / "eegmmidb" / f"S007R{run}.edf", "--speed", 10).finish().status == 0
        assert recorder.stop().status == 0
        return f"run{run}.xdf"

    assert cli("train", record("04"), record("08"), "--out", "s007.json", *EVENTS, *WITHOUT_PRIOR).status == 0
    decoder = launch("decode", "s007.json", "--stream", "replay", "--wait", 90)
    status_of("decoder").heartbeat(lambda beat: beat["inputs"])
    recording = read_recording(record("12"))
    assert decoder.stop().status == 0

    original = data / "eegmmidb" / "S007R12.edf"
    eeg, (live,) = read_recording(original).eeg(), recording.select("Decisions")
    offline = Decoder(load_model("s007.json")).process(eeg.data, eeg.stamps)
    np.testing.assert_allclose(live.values, [decision.probabilities for decision in offline], rtol=0, atol=1e-7)

    result = cli("evaluate", "s007.json", original, "--json").json
    trials = result["predictions"]
    cues = [event for event in recording.events() if event.text in ("T1", "T2")]
    at_cues = np.array([live.values[np.abs(live.stamps - cue.time - 3.5).argmin()] for cue in cues])
    passed = np.isfinite(at_cues).all(axis=1)
    np.testing.assert_allclose(at_cues[passed], np.array([t["probabilities"] for t in trials])[passed], atol=1e-6)
    assert (len(cues), np.sum(~passed)) == (15, result["gate"]["rejected"])
    assert np.sum(passed & (at_cues.argmax(axis=1) == [cue.text == "T2" for cue in cues])) >= 13
    scores = cli("report", "run12.xdf", "--model", "s007.json", "--json").json["scores"]
    assert (scores[1]["confusion"], scores[2]["trials"]) == (result["confusion"], passed.sum())
