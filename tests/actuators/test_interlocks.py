"""A machine moves only with an operator in reach, a running paradigm and the decoder that it was armed for."""

import re
import signal
import time
from pathlib import Path

import psutil
import pytest

from lslsuite import load_model
from lslsuite.actuators.interlocks import Interlocks, Surroundings
from lslsuite.runner.awake import AwakeClock
from lslsuite.runner.session_file import built_in_sessions, load_session
from outlets.sim import Sim
from support import machines, peers
from support.machines import now
from support.neighbours import commands_stream, decoder_heard
from support.processes import posix_only, until

SESSION = """
quality_check = false

[apps.robot]
run = "actuator robot"
stream = "commands"
driver = "sabertooth"
port = '{port}'
armed = true
{more}
[[stage]]
kind = "feedback"
apps = {apps}
seconds = 300
"""
CUES = '[apps.cues]\nrun = "paradigm graz"\nlead_in = 0\ntrials = 1000\n'


@posix_only
@pytest.mark.long
def test_ctrl_z_is_a_stop_and_a_frozen_runner_disarms_and_blames_nobody(launch, wheels, sender):
    Path("s.toml").write_text(SESSION.format(port=wheels.port, more="", apps=["robot"]))
    sender.repeat = "forward"
    with machines.terminal() as (stdin, type_keys):
        runner = launch("run", "s.toml", "--out", "out", stdin=stdin).says("Recording")
        status = peers.status_of("robot")
        assert pytest.importorskip("termios").tcgetattr(stdin)[6][pytest.importorskip("termios").VSUSP] != b"\x1a"

        def stops_after(act):
            machines.rearm(type_keys, status)
            wheels.moves()
            began = now()
            act()
            return wheels.stopped_after(began)

        assert stops_after(lambda: runner.popen.send_signal(signal.SIGTSTP)) < machines.LIMIT
        assert psutil.Process(runner.popen.pid).status() != psutil.STATUS_STOPPED
        frozen_at = time.monotonic()
        assert machines.timed("runner frozen", stops_after(lambda: runner.popen.send_signal(signal.SIGSTOP))) < 1.5
        status.heartbeat(lambda beat: "its runner was frozen" in "".join(beat["faults"]))
        until(lambda: time.monotonic() > frozen_at + 22, "longer than an app may be silent")
        runner.popen.send_signal(signal.SIGCONT)
        assert wheels.stays_still()
        machines.rearm(type_keys, status)
        wheels.moves()
        outcome = runner.stop()
    assert outcome.status == 0 and "is frozen" not in outcome.err and "restarting" not in outcome.err


def test_a_runner_counts_only_the_silence_that_it_was_awake_for():
    time = [0.0]
    clock = AwakeClock(lambda: time[0])
    time[0] = 1.0
    assert (clock.now(), clock.witnessed(0.5)) == (1.0, 0.5)
    time[0] = 61.0
    assert (clock.witnessed(60), clock.now()) == (0.0, 1.0)
    time[0] = 62.0
    assert (clock.witnessed(61), clock.now()) == (1.0, 2.0)


@pytest.mark.long
def test_nothing_moves_unless_the_paradigm_is_running(launch, wheels, sender, display):
    Path("s.toml").write_text(SESSION.format(port=wheels.port, more=CUES, apps=["robot", "cues"]))
    sender.repeat = "forward"
    runner = launch("run", "s.toml", "--out", "out", "--json", env=display.env).says("Recording")
    status, markers = peers.status_of("robot"), peers.Tap("graz", "Markers")
    status.heartbeat(lambda beat: beat["counters"].get("refused_paradigm"))
    assert not any(any(row[1:]) for row in wheels.speeds())

    def stops_after(key):
        """From the flip at which the window took the key, which leaves the start of xdotool out."""
        wheels.moves()
        began, word = now(), {"p": "pause", "Escape": "abort"}[key]
        display.press("lslsuite graz", key)
        until(lambda: any(text.startswith(word) for text in markers.texts), word)
        taken = next(stamp for text, stamp in zip(markers.texts, markers.stamps, strict=False) if text.startswith(word))
        seconds = wheels.stopped_after(began, quiet=0.05 if key == "Escape" else 0.8)
        return began + machines.timed(f"{key} in the paradigm, with xdotool's start", seconds) - taken

    until(lambda: display.press("lslsuite graz", "space") or any(text.startswith("start") for text in markers.texts))
    assert stops_after("p") < 0.2
    display.press("lslsuite graz", "space")
    assert stops_after("Escape") < 0.2
    assert runner.finish().json["completed"] is False
    assert wheels.speeds()[-1][1:] == (0, 0)
    assert not re.search("Space (is the emergency )?stop", runner.log)


def test_another_map_a_long_absence_and_a_simulated_model_on_real_eeg_each_disarm(launch, robot, wheels, model_file):
    person = Sim(channels="motor", strength=0.8, blinks=0).participant()
    outlet = peers.source("cap", "EEG", list(person.labels), 128, unit="microvolts")
    with (
        peers.Feeder(outlet, lambda indices: (person.see("103"), person.generate(len(indices)))[1]),
        machines.terminal() as (stdin, type_keys),
    ):
        decoder = launch("decode", model_file, "--commands", "left=forward")
        process = robot("--armed", "--source-timeout", 2, "--wait", 90, stream="decoder", stdin=stdin)
        process.says("trained on simulated EEG, and this EEG is real")
        assert not any(any(row[1:]) for row in wheels.speeds())
        status = peers.status_of("robot")
        machines.rearm(type_keys, status)
        wheels.moves()
        decoder.kill()
        process.says("has been gone for 2 s")
        launch("decode", model_file, "--commands", "left=backward")
        status.heartbeat(lambda beat: beat["counters"].get("restarts"))
        assert wheels.stays_still()
    assert min(left for _, left, _ in wheels.speeds()) == 0


@pytest.mark.parametrize(
    ("later", "disarms"), [({}, False), ({"model": "b"}, True), ({"commands": "left=backward"}, True)]
)
def test_a_source_that_is_back_at_once_is_trusted_only_with_the_same_model_and_map(later, disarms):
    reasons, header = [], {"model": "a", "commands": "left=forward"}
    interlocks = Interlocks(reasons.append)
    for time_, source in enumerate([commands_stream("1", **header), None, commands_stream("2", **header | later)]):
        interlocks.check(Surroundings(source, [source] if source else [], {}), time_)
    assert ["another model or other commands" in reason for reason in reasons] == [True] * disarms


def test_a_simulated_model_drives_real_wheels_only_once_the_eeg_is_known_to_be_simulated():
    reasons, source = [], commands_stream(trained_on="simulated")
    interlocks = Interlocks(reasons.append, needs_fit_model=True)
    assert interlocks.check(Surroundings(source, [source], {"d": decoder_heard()}), 0).reason == "source"
    assert interlocks.check(Surroundings(source, [source], {"d": decoder_heard(simulated_eeg=1)}), 1) is None
    assert reasons == []


def test_a_real_robot_does_not_start_armed_on_a_model_within_chance(launch, robot, wheels, model_file):
    model = load_model(model_file)
    scores = model.provenance.scores.model_copy(update={"above_chance": False})
    provenance = model.provenance.model_copy(update={"scores": scores, "simulated": False})
    model.model_copy(update={"provenance": provenance}).save(Path("m.json"))
    launch("decode", "m.json", "--wait", 90)
    process = robot("--armed", "--autobaud", "--wait", 90, stream="decoder")
    process.says("does not start armed, as its model has not scored better than chance")
    assert "first byte after power-up" in process.log and "only from V2" in process.log


@pytest.mark.parametrize("name", built_in_sessions())
def test_a_built_in_session_whose_robot_is_given_real_wheels_starts_disarmed(name):
    robots = [app.settings for app in load_session(built_in_sessions()[name]).apps.values() if "robot" in app.command]
    assert [(robot.armed, robot.driver) for robot in robots] == [(False, "sim")] * len(robots)
