import os
import subprocess
from contextlib import closing
from dataclasses import replace

import pytest

from lslsuite.actuators.binding import Binding
from lslsuite.actuators.controls import Controls
from lslsuite.actuators.keys import Typing
from lslsuite.apps.stopping import LIFELINE_VARIABLE
from lslsuite.contracts.description import Description
from lslsuite.streams.status import Status
from support import machines, peers
from support.machines import events, now
from support.processes import until


def test_the_robot_starts_disarmed_and_a_key_latches_until_arm_is_typed(robot, wheels, sender):
    termios = pytest.importorskip("termios")
    with machines.terminal() as (stdin, type_keys):
        mode = termios.tcgetattr(stdin)
        type_keys("arm\n")
        process, status = robot(stdin=stdin), peers.status_of("robot")
        sender.repeat = "forward"
        assert wheels.stays_still()
        type_keys("arm\n")
        wheels.moves()
        pressed_at = now()
        type_keys(" ")
        assert machines.timed("key", wheels.stopped_after(pressed_at)) < machines.LIMIT
        machines.rearm(type_keys, status)
        wheels.moves()
        assert process.stop().status == 0
        assert termios.tcgetattr(stdin) == mode
    assert [event["reason"] for event in events(status, "disarmed")] == ["emergency stop by a key in its terminal"]


def test_stop_halts_every_actuator_and_only_the_runners_pipe_arms_again(launch, robot, wheels, sender):
    launch("actuator", "gripper", "--stream", "not-there-yet", "--driver", "sim", "--headless", "--wait", 90)
    process = robot("--armed", stdin=subprocess.PIPE, bufsize=0, env={**os.environ, LIFELINE_VARIABLE: "id"})
    status, _ = peers.status_of("robot"), peers.status_of("gripper")
    sender.repeat = "forward"
    status.heartbeat(lambda beat: beat["counters"].get("refused_early"))
    assert not any(any(row[1:]) for row in wheels.speeds())
    process.popen.stdin.write(b"go\n")
    wheels.moves()
    began = now()
    result = launch("stop", "--json").finish().json
    assert (result["confirmed"], result["unconfirmed"]) == (["gripper", "robot"], [])
    machines.timed("lslsuite stop", wheels.stopped_after(began))
    assert "emergency stop from 'stop'" in events(status, "disarmed")[0]["reason"]

    impostor = peers.marker_source("arm", "EmergencyStop")
    until(impostor.have_consumers)
    impostor.push_sample(["arm"])
    sender.send("arm")
    process.popen.stdin.write(b"go\n")
    assert wheels.stays_still()
    machines.rearm(lambda text: process.popen.stdin.write(text.encode()), status)
    wheels.moves()


def test_stop_names_an_actuator_that_does_not_confirm(cli):
    with closing(Status("actuator robot", "deaf", "id", {}, print)) as deaf:
        deaf.gauge("armed", 1)
        outcome = cli("stop", "--wait", 3)
    assert outcome.status == 1 and "deaf (actuator robot) DID NOT CONFIRM" in outcome.out


def test_stop_says_where_it_looked_if_it_finds_nobody(cli):
    outcome = cli("stop")
    assert outcome.status == 0 and "No actuator was found, so none confirmed. The search" in outcome.out


@pytest.mark.parametrize(
    ("text", "orders"),
    [("arm\n", ["arm"]), ("ARM\r", ["arm"]), (" ", ["stop"]), ("\x1b", ["stop"]), ("\n", ["stop"]), ("ar ", ["stop"])],
)
def test_every_key_but_the_word_arm_stops(text, orders):
    typing = Typing()
    assert [order for key in text for order in typing.process(key, 0) + typing.process("", 0)] == orders


def test_a_forgotten_arm_is_not_completed_by_a_later_enter():
    typing = Typing()
    assert typing.process("arm", 0) + typing.process("\n", 60) == ["stop"]


def test_a_stop_beats_an_arming_that_comes_with_it_or_just_after():
    said, lines = [], [["arm"], ["stop", "arm"]]
    controls = Controls(said.append)
    controls.add_pipe(lines.pop)
    assert not controls.poll().arm
    assert controls.poll() is None and "not armed" in said[0]


def test_a_restart_on_the_same_pc_is_trusted_and_a_stream_from_another_is_not():
    reasons, first = [], Description("decoder", "Commands", 0, 1, "string", uid="1", host="lab")
    binding = Binding(reasons.append)
    for source in (first, replace(first, uid="2")):
        assert (binding.doubt(source, [source]), reasons) == (None, [])
    stranger = replace(first, uid="3", host="laptop", format="int32")
    assert "one channel of strings" in binding.doubt(stranger, [stranger])
    assert "laptop" in reasons[0]
