"""Files as releases wrote them. They never change: a new version of a format adds a file. The EEG is simulated."""

import json
from pathlib import Path

import pytest

from lslsuite import read_recording
from lslsuite.runner.session_file import load_session
from lslsuite.streams.heartbeats import parse_heartbeat

HERE = Path(__file__).parent


def test_recording_1():
    recording = read_recording(HERE / "recording-1.xdf")
    eeg = recording.eeg()
    assert (eeg.labels, eeg.rate, eeg.simulated, recording.damage) == (("C3", "Cz", "C4"), 64, True, [])
    assert (
        sorted(event.text for event in recording.events() if event.text in ("103", "104")) == ["103"] * 2 + ["104"] * 2
    )
    beats = [parse_heartbeat(text) for stream in recording.select("Status") for text in stream.values[:, 0]]
    assert {beat.app for beat in beats if beat} == {"outlet sim", "paradigm graz", "record"}


@pytest.mark.parametrize("name", ["model-1-csp-lda.json", "model-1-riemann.json"])
def test_model_1_predicts_what_it_did(cli, name):
    trials = cli("evaluate", HERE / name, HERE / "recording-1.xdf", "--json").json["predictions"]
    expected = json.loads((HERE / "predictions-1.json").read_text())[name]
    assert [trial["probabilities"][0] for trial in trials] == pytest.approx(expected, rel=1e-6)


def test_session_1():
    session = load_session(HERE / "session-1.toml")
    assert [stage.kind for stage in session.stages] == ["calibrate", "train", "feedback", "report"]
    assert (session.apps["cues"].settings.trials, list(session.apps["decoder"].links)) == (16, ["model"])
