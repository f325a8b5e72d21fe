"""Files as releases wrote them. They never change: a new version of a format adds a file. The EEG is simulated."""

import json
from pathlib import Path

import pytest

from lslsuite import read_recording
from lslsuite.apps.key_file import read_key
from lslsuite.contracts.description import Description
from lslsuite.runner.session_file import load_session
from lslsuite.streams.heartbeats import parse_heartbeat
from lslsuite.study.record import read_record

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


def test_session_1_with_other_days_and_values_for_the_simulation():
    simulated, person = (load_session(HERE / "session-1-days.toml", device=device) for device in (None, "emotiv"))
    assert [session.apps["cues"].settings.trials for session in (simulated, person)] == [12, 80]
    assert (person.header.session, person.stages[0].when, person.stages[-1].earlier) == ("next", "first", True)


def test_record_1():
    record = read_record(HERE / "record-1.json")
    assert (record.participant, record.completed, record.notes[0].text) == ("01", True, "C3 re-gelled")
    assert [attempt.model for _, attempt in record.attempts()] == [None, "model.json", None, None]


def test_rig_key_1_and_its_proof():
    signed = "1 left 12.500000 ab 8163e068814dad52eb45781e9b2e29e1d6a13215dd3360741ff4ba83c07f9ec4"
    proof = read_key(HERE / "rig-key-1.txt").verify(Description("decoder", "Commands", 0, 1, "string"), signed)
    assert proof == ("left", 12.5, ["ab"])
