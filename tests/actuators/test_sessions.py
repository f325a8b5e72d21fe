import json
import re
from pathlib import Path

import numpy as np
import pytest

from lslsuite import load_model, read_recording
from lslsuite.runner.session_file import built_in_sessions, load_session
from support import machines, peers, sessions
from support.machines import now
from support.processes import alive

TWO_STAGES = """
quality_check = false

[apps.robot]
run = "actuator robot"
stream = "commands"
driver = "sabertooth"
port = '{port}'
armed = true

[[stage]]
kind = "feedback"
name = "first"
apps = ["robot"]
seconds = 4

[[stage]]
kind = "feedback"
name = "second"
apps = ["robot"]
seconds = 300
"""


def test_a_key_in_the_runner_stops_the_robot_for_later_stages_too_until_it_is_armed(launch, wheels, sender):
    Path("s.toml").write_text(TWO_STAGES.format(port=wheels.port))
    sender.repeat = "forward"
    with machines.terminal() as (stdin, type_keys):
        runner = launch("run", "s.toml", "--out", "out", stdin=stdin).says("is the emergency stop")
        wheels.moves()
        pressed_at = now()
        type_keys(" ")
        assert machines.timed("key in the runner", wheels.stopped_after(pressed_at)) < machines.LIMIT
        runner.says("robot (actuator robot) confirmed the stop").says("Recording", times=2)
        assert wheels.stays_still()
        assert wheels.stopped_after(pressed_at) < machines.LIMIT
        machines.rearm(type_keys, peers.status_of("robot"))
        wheels.moves()
        assert runner.stop().status == 0
    assert wheels.speeds()[-1][1:] == (0, 0)


def test_a_programs_stop_its_freeze_and_its_death_each_halt_the_wheels(launch, wheels, sender):
    Path("s.toml").write_text(TWO_STAGES.format(port=wheels.port).replace("seconds = 4", "seconds = 300"))
    sender.repeat = "forward"
    driver = sessions.Driver(launch, "s.toml", "--out", "out")

    def stops_after(act, quiet=0.8):
        driver.state(lambda state: state.phase == "running" and (state.apps[0].armed or driver.order("arm")))
        wheels.moves()
        began = now()
        act()
        return wheels.stopped_after(began, quiet=quiet)

    assert machines.timed("stop from a program", stops_after(lambda: driver.order("stop"))) < machines.LIMIT
    driver.state(lambda state: state.latched and state.apps[0].armed is False)
    assert stops_after(lambda: setattr(driver, "frozen", True)) < 1 + machines.LIMIT
    driver.order("arm")
    driver.says("sends no pulse")
    driver.frozen = False
    assert wheels.stays_still()
    children = driver.process.family()
    assert stops_after(driver.process.popen.stdin.close, quiet=0.0) < machines.LIMIT
    result = driver.finish().result
    assert not any(map(alive, children))
    assert not read_recording(result["recordings"][0]).damage


def with_trained_model(launch, name, model, trials, report=False):
    """A built-in session from its feedback stage on."""
    apps, _, _, *stages = built_in_sessions()[name].read_text().split("[[stage]]")
    apps = apps.replace('run = "decode"', f"run = 'decode'\nmodel = '{model}'")
    channels = ",".join(["Fp1", "Fp2", *load_model(model).channels])
    apps = apps.replace('run = "outlet sim"', f"run = 'outlet sim'\nchannels = '{channels}'")
    apps = re.sub("^trials = [68]$", f"trials = {trials}", apps, flags=re.MULTILINE)
    Path("s.toml").write_text("[[stage]]".join(["quality_check = false\n" + apps, *stages[: 1 + report]]))
    return launch("run", "s.toml", "--headless", "--out", "out", "--json").finish(200).json


@pytest.mark.long
def test_each_tone_of_the_paced_session_gives_the_robot_one_command(launch, model_file):
    recording = read_recording(with_trained_model(launch, "paced", model_file, 4)["recordings"][0])
    prompts = [event.text for event in recording.events() if event.text in ("left", "right")]
    assert recording.select("Commands")[0].values[:, 0].tolist() == [p.replace("right", "forward") for p in prompts]
    assert np.ptp(recording.select("Pose")[0].values[:, :3], axis=0).max() > 0.05


@pytest.mark.long
def test_blinks_turn_the_switched_sessions_robot_on_and_off(launch, model_file):
    recording = read_recording(with_trained_model(launch, "switched", model_file, 6)["recordings"][0])
    (clicks,), (commands,) = (recording.select("Commands", f"switched-{name}") for name in ("blink", "decoder"))
    moving = commands.stamps[commands.values[:, 0] != "stop"]
    assert len(clicks.stamps) >= 2 and len(moving)
    is_on = [np.searchsorted(clicks.stamps, moving - delay) % 2 == 1 for delay in (0, 1)]
    assert np.any(is_on, axis=0).all(), "a command came later than a click takes to arrive"
    assert np.ptp(recording.select("Pose")[0].values[:, :3], axis=0).max() > 0.05


@pytest.mark.long
def test_imagery_steers_the_simulated_robot_and_the_report_draws_its_path(launch, model_file):
    result = with_trained_model(launch, "robot", model_file, 4, report=True)
    recording = read_recording(result["recordings"][0])
    (pose,) = recording.select("Pose")
    assert pose.values[0, :2].tolist() == [0, 0], "it moved before the recording began"
    for cue, wheels in (("103", (-1, 1)), ("104", (1, 1))):
        onsets = [event.time for event in recording.events() if event.text == cue]
        imagining = np.any([(pose.stamps > onset + 1.8) & (pose.stamps < onset + 3) for onset in onsets], axis=0)
        assert (np.sign(pose.values[imagining, 3:]) == wheels).all(axis=1).mean() > 0.5
    messages = map(json.loads, recording.select("Status", "robot-status")[0].values[:, 0])
    assert {message["command"] for message in messages if message.get("event") == "moving"} == {"left", "forward"}
    assert "New recordings" in [score["title"] for score in result["stages"][-1]["result"]["scores"]]
    report = Path(result["report"]).read_text(encoding="utf-8")
    assert "The path of the simulated robot" in report and "Motions begun" in report


def test_the_pointer_session_gives_the_decoders_commands_to_the_mouse():
    apps = load_session(built_in_sessions()["pointer"]).apps
    assert (apps["mouse"].command, apps["mouse"].settings.stream) == ("actuator mouse", apps["decoder"].settings.name)
