"""Runners in network namespaces whose clocks are thousands of seconds apart."""

import json
import signal
import time
from pathlib import Path

import numpy as np
import pytest
import pyxdf

from lslsuite import read_recording
from lslsuite.runner.sitting import Request, prepare
from lslsuite.study.record import find_records, read_record
from support import hosts, sessions
from support.processes import until

CLOCKS = (3000, 9000, 20_000)
OWNERS = {"sim": 0, "decoder": 1, "graz": 2, "robot": 2}


def start(launch, host, *roles, flags=("--lan",)):
    words = [word for role in roles for word in ("--role", role)]
    out = "out" if "decoding" in roles else "elsewhere"
    return launch("run", "s.toml", *words, "--headless", "--out", out, "--json", *flags, prefix=host.prefix)


def robot_events():
    streams = read_recording(sessions.feedback_file()).select("Status")
    robot = [stream for stream in streams if stream.description.name == "robot-status"]
    messages = [(stamp, json.loads(text)) for s in robot for stamp, text in zip(s.stamps, s.values[:, 0], strict=True)]
    return [(stamp, message["event"]) for stamp, message in messages if message.get("event") in ("moving", "halted")]


@pytest.mark.long
def test_three_pcs_train_give_feedback_and_get_over_a_cut_link(launch, cli, tmp_path):
    Path("s.toml").write_text(sessions.APPS + sessions.TRAINING + sessions.DRIVING)
    with hosts.lab(tmp_path, CLOCKS) as (amplifier, decoder, room):
        runners = [
            start(launch, amplifier, "acquisition"),
            start(launch, decoder, "decoding"),
            start(launch, room, "stimulus", "actuator"),
        ]
        runners[1].says("Cross-validated").says("Recording", 2)
        until(lambda: [event for _, event in robot_events()][-1:] == ["moving"], "the robot to move")
        with amplifier.cut_off():
            cut = time.monotonic() + CLOCKS[1]
            runners[1].says("'acquisition' on").says("stalled")
            until(lambda: time.monotonic() + CLOCKS[1] > cut + 5)
        until(lambda: any(stamp > cut + 5 and event == "moving" for stamp, event in robot_events()), "the recovery")
        assert runners[2].stop(signal.SIGINT).json["completed"] is False
        assert [runner.finish().json["completed"] for runner in runners[:2]] == [False, False]

    during = [(stamp, event) for stamp, event in robot_events() if stamp < cut + 5]
    assert during[-1][1] == "halted"
    assert during[-1][0] < cut + 1.5

    path = sessions.feedback_file()
    raw = {s["info"]["uid"][0]: s for s in pyxdf.load_xdf(path, synchronize_clocks=False, dejitter_timestamps=False)[0]}
    recording = read_recording(path)
    streams = [stream for stream in recording.streams if stream.description.name in OWNERS]
    assert {stream.description.name for stream in streams} == set(OWNERS)
    for stream in streams:
        truth = raw[stream.description.uid]["time_stamps"] - CLOCKS[OWNERS[stream.description.name]] + CLOCKS[1]
        assert np.abs(stream.stamps - truth).max() < 0.001
    eeg, (decisions,) = recording.eeg(), recording.select("Decisions")
    # The recorder joins and leaves each stream at a moment of its own.
    with_eeg = decisions.stamps[(decisions.stamps >= eeg.stamps[0]) & (decisions.stamps <= eeg.stamps[-1])]
    assert with_eeg[-1] > cut + 4
    assert np.abs(with_eeg[:, np.newaxis] - eeg.stamps).min(axis=1).max() < 0.001
    assert np.diff(eeg.stamps).max() < 0.01, "the EEG that the cut held back still reaches the recording"

    assert cli("report", path, "--model", "out/model.json").status == 0
    assert "stalled" in Path("report.html").read_text(encoding="utf-8")
    gaps = next(s["gaps"] for s in cli("inspect", path, "--json").json["streams"] if s["type"] == "Decisions")
    assert max(gap["seconds"] for gap in gaps) > 3


@pytest.mark.long
def test_two_rigs_with_one_file_do_not_cross_and_a_role_is_taken_once(launch, tmp_path):
    Path("s.toml").write_text(sessions.APPS + "[[stage]]\nkind = 'calibrate'\napps = ['eeg', 'cues']")
    with hosts.lab(tmp_path, (0, 5000)) as (one, two):

        def rig(host, name, *roles):
            peer = two if host is one else one
            return start(launch, host, *roles, flags=("--peer", peer.address, "--rig", name, "--subject", name))

        first = rig(one, "A", "acquisition", "stimulus").says("waiting for `run --role` decoding")
        runners = [rig(two, "B", "acquisition", "stimulus").says("another session file or --rig"), first]
        runners += [rig(two, "A", "decoding"), rig(one, "B", "decoding")]
        results = [runner.finish().json for runner in runners]
        assert all(result["completed"] for result in results)
        for result, offset in zip(results[2:], (5000, -5000), strict=True):
            streams = [s for s in pyxdf.load_xdf(result["recordings"][0])[0] if s["info"]["type"] != ["Status"]]
            assert [round(s["clock_values"][0]) for s in streams] == [offset] * 2

        twins = [rig(host, "C", "decoding") for host in (one, two)]
        refused = until(lambda: next((twin for twin in twins if twin.popen.poll() is not None), None))
        assert refused.finish().refused("'decoding' of this session is taken", "--rig")


def test_a_failure_on_one_pc_is_named_on_the_other(launch):
    Path("a.edf").write_text("no EDF")
    Path("s.toml").write_text(
        "[apps.old]\nrun = 'outlet replay'\nfile = 'a.edf'\n"
        "[[stage]]\nkind = 'calibrate'\napps = ['old']\nuntil = 'old'"
    )
    acquisition, decoding = (
        launch("run", "s.toml", "--role", role, "--out", role) for role in ("acquisition", "decoding")
    )
    assert acquisition.finish().refused("a.edf is damaged")
    assert "error: the runner of 'acquisition'" in decoding.finish().err
    assert "a.edf is damaged" in decoding.log


def test_a_pc_checks_only_its_own_part(cli):
    text = sessions.APPS.replace('"outlet sim"', '"outlet elsewhere"') + sessions.TRAINING + sessions.DRIVING
    Path("s.toml").write_text(text)
    assert list(cli("run", "s.toml", "--role", "actuator", "--check", "--json").json["apps"]) == ["robot"]
    assert cli("run", "s.toml", "--role", "acquisition", "--check").refused("elsewhere")
    assert cli("run", "s.toml", "--role", "decode").refused("did you mean 'decoding'?")
    assert cli("run", "demo", "--role", "actuator").refused("no stage has an app of the role 'actuator'")
    Path("s.toml").write_text(text.replace('run = "decode"', 'run = "decode"\nrole = "actuator"'))
    assert cli("run", "s.toml", "--role", "actuator").refused("stay on the PC of the role 'decoding'")


def test_the_recording_pc_takes_the_others_through_a_resume_and_a_skip(launch):
    stage = "[[stage]]\nkind = 'calibrate'\nname = '{}'\napps = ['eeg']\nuntil = 'eeg'\n"
    apps = "quality_check = false\n[apps.eeg]\nrun = 'outlet sim'\n"
    Path("s.toml").write_text(apps + stage.format("one") + stage.format("two"))
    sitting = prepare(Request("s.toml"))
    sitting.logbook.begin(0)
    sitting.logbook.end("done")

    amplifier = launch("run", "s.toml", "--role", "acquisition", "--out", "elsewhere", "--json")
    driver = sessions.Driver(launch, "s.toml", "--role", "decoding", "--resume")
    assert driver.state(lambda state: state.phase == "running").stage == 1
    driver.order("skip")
    assert driver.finish().result["completed"]
    result = amplifier.finish().json
    assert (result["completed"], [stage["name"] for stage in result["stages"]]) == (True, ["two"])
    assert [stage.state for stage in read_record(sitting.logbook.record.path).stages] == ["done", "skipped"]
    assert not find_records(Path("elsewhere"))
