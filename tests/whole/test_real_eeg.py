"""The PhysioNet EEG Motor Movement/Imagery recordings."""

import numpy as np
import pytest

from lslsuite import Decoder, load_model, read_recording
from support.peers import status_of

EVENTS = ("--events", "T1=left,T2=right")


@pytest.mark.parametrize(("pipeline", "least"), [("auto", 0.71), ("csp-lda", 0.64)])
def test_ten_people_and_shuffled_labels(cli, data, pipeline, least):
    def train(person, *flags):
        files = [data / "eegmmidb" / f"S{person:03d}R{run:02d}.edf" for run in (4, 8, 12)]
        return cli("train", *files, "--out", "model.json", *EVENTS, "--pipeline", pipeline, *flags, "--json").json

    results = [train(person) for person in range(1, 11)]
    assert {result["trials"] for result in results} == {45}
    assert np.mean([result["accuracy"] for result in results]) >= least
    for best in (2, 7):
        assert "within chance" in train(best, "--shuffle-labels", 0)["verdict"]


@pytest.mark.long
def test_through_live_lsl_the_decisions_equal_the_offline_ones(launch, cli, data):
    """The walk-through of docs/real-eeg.md, at ten times the speed."""

    def record(run):
        recorder = launch("record", f"run{run}.xdf").says("writing")
        assert launch("outlet", "replay", data / "eegmmidb" / f"S007R{run}.edf", "--speed", 10).finish().status == 0
        assert recorder.stop().status == 0
        return f"run{run}.xdf"

    assert cli("train", record("04"), record("08"), "--out", "s007.json", *EVENTS).status == 0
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
