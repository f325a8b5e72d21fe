import re
import socket
import sys
from pathlib import Path

import pytest

from lslsuite import read_recording
from support import hosts, sessions
from support.processes import ROOT


def labrecorder(launch, host, *words):
    program = launch.program(*host.prefix, sys.executable, ROOT / "tests" / "support" / "labrecorder_remote.py", *words)
    return program, re.search(r"port (\d+)\.", program.says("port ").log)[1]


def run(launch, port, stages, model, prefix=()):
    head = f"recorder = 'labrecorder'\nlabrecorder_port = {port}\nquality_check = false\n"
    Path("s.toml").write_text(head + sessions.with_model(model) + stages)
    return launch("run", "s.toml", "--headless", "--out", "My Study", "--json", prefix=prefix).finish(200)


@pytest.mark.long
def test_an_unconfigured_labrecorder_records_all_our_streams_and_we_train_from_its_file(launch, tmp_path, model_file):
    with hosts.lab(tmp_path, clocks=(0,)) as (host,):
        program, port = labrecorder(launch, host)
        stages = sessions.TRAINING.replace('"cues"]', '"cues", "decoder", "robot"]')
        result = run(launch, port, stages, model_file, host.prefix).json
    assert [line.split()[0] for line in program.log.splitlines()[1:] if line[:2] in ("up", "se", "fi", "st")] == [
        "update", "select", "filename", "start", "stop"
    ]  # fmt: skip
    recording = read_recording(result["recordings"][0])
    kinds = {stream.description.type for stream in recording.streams if len(stream.stamps)}
    assert kinds >= {"EEG", "Markers", "Decisions", "Commands", "Status", "Pose"}
    words = [event.text.split()[0] for event in recording.events()]
    assert (words[0], words[-1]) == ("display", "end")
    assert result["stages"][1]["result"]["trials"] == 10


@pytest.mark.long
def test_its_ok_is_not_believed_without_the_file(launch, tmp_path, model_file):
    with hosts.lab(tmp_path, clocks=(0,)) as (host,):
        _, port = labrecorder(launch, host, "deaf")
        assert run(launch, port, sessions.TRAINING, model_file, host.prefix).refused("did not create")


def test_a_labrecorder_that_is_not_running_is_named(launch, model_file):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        outcome = run(launch, closed.getsockname()[1], sessions.TRAINING, model_file)
    assert outcome.refused("cannot control LabRecorder", "Enable RCS")
