from pathlib import Path

import pytest

from lslsuite import read_recording
from support import sessions
from support.processes import alive, until


@pytest.mark.long
def test_each_app_is_killed_in_turn(launch, model_file):
    Path("s.toml").write_text("quality_check = false\n" + sessions.with_model(model_file) + sessions.DRIVING)
    runner = launch("run", "s.toml", "--headless", "--out", "out").says("Recording")

    def kill(word):
        (child,) = (child for child in runner.family() if alive(child) and word in child.cmdline()[4:6])
        child.kill()

    def runs(kind):
        return read_recording(sessions.feedback_file()).select(kind)

    def robot():
        return [beat for beat in sessions.heartbeats("actuator robot") if beat.state == "running"]

    def moves_again():
        before = robot()[-1].counters.get("done", 0)
        until(lambda: robot()[-1].counters.get("done", 0) > before, "the robot to move")

    until(robot)
    moves_again()
    for word, kind in (("sim", "EEG"), ("decode", "Commands")):
        kill(word)
        until(lambda kind=kind: len(runs(kind)) == 2, f"a second run of {kind}")
    first = robot()[-1].id
    kill("robot")
    runner.says("(actuator robot) failed").says("restarting it, disarmed")
    until(lambda: robot()[-1].id != first and robot()[-1].counters.get("refused_disarmed"), "a refusal")
    kill("record")
    until(lambda: len(runs("EEG")) == 3, "the recorder to go on in the same file")
    successor = [beat.counters for beat in robot() if beat.id != first]
    assert not any(counters.get("armed") or counters.get("done") for counters in successor)

    everyone = runner.family()
    kill("graz")
    outcome = runner.finish()
    assert (outcome.status, outcome.err.count("restarting it")) == (1, 4)
    assert "error: the app 'endless' (paradigm graz) failed" in outcome.err
    assert not any(map(alive, everyone))
    recording = read_recording(sessions.feedback_file())
    assert not recording.damage
    assert len(recording.eeg().stamps) == sum(len(stream.stamps) for stream in runs("EEG"))


def test_only_a_whole_recording_is_appended_to(cli):
    assert cli("record", "a.xdf", "--seconds", 0.1).status == 0
    before = Path("a.xdf").read_bytes()
    assert cli("record", "a.xdf", "--seconds", 0.1, "--append").status == 0
    assert Path("a.xdf").read_bytes().startswith(before)
    assert len(read_recording("a.xdf").streams) == 2
    Path("cut.xdf").write_bytes(before[:-5])
    assert cli("record", "cut.xdf", "--append").refused("stays as it is")
