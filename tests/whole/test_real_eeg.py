"""The PhysioNet EEG Motor Movement/Imagery recordings."""

import numpy as np
import pytest

from lslsuite import Decoder, load_model, read_recording
from support.peers import status_of

EVENTS = ("--events", "T1=left,T2=right")


def test_csp_lda_on_ten_people_and_with_shuffled_labels(cli, data):
    def train(person, *flags):
        files = [data / "eegmmidb" / f"S{person:03d}R{run:02d}.edf" for run in (4, 8, 12)]
        return cli("train", *files, "--out", "model.json", *EVENTS, "--pipeline", "csp-lda", *flags, "--json").json

    assert np.mean([train(person)["accuracy"] for person in range(1, 11)]) >= 0.64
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

    assert cli("train", record("04"), record("08"), "--out", "s007.json", *EVENTS, "--pipeline", "csp-lda").status == 0
    decoder = launch("decode", "s007.json", "--stream", "replay", "--wait", 90)
    status_of("decoder").heartbeat(lambda beat: beat["inputs"])
    recording = read_recording(record("12"))
    assert decoder.stop().status == 0

    original = data / "eegmmidb" / "S007R12.edf"
    eeg, (live,) = read_recording(original).eeg(), recording.select("Decisions")
    offline = Decoder(load_model("s007.json")).process(eeg.data, eeg.stamps)
    np.testing.assert_array_equal(live.values, np.float32([decision.probabilities for decision in offline]))

    trials = cli("evaluate", "s007.json", original, "--json").json["predictions"]
    cues = [event for event in recording.events() if event.text in ("T1", "T2")]
    at_cues = np.array([live.values[np.abs(live.stamps - cue.time - 3.5).argmin()] for cue in cues])
    np.testing.assert_allclose(at_cues, [trial["probabilities"] for trial in trials], atol=1e-6)
    assert len(cues) == 15
    assert sum(row.argmax() == (cue.text == "T2") for row, cue in zip(at_cues, cues, strict=True)) >= 13
    scores = cli("report", "run12.xdf", "--model", "s007.json", "--json").json["scores"]
    assert scores[1]["confusion"] == scores[2]["confusion"]
