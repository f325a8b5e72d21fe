import random
import signal
import time
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

from lslsuite.actuators import loop
from lslsuite.actuators.robot import sabertooth
from lslsuite.actuators.robot.sim import Pose
from lslsuite.actuators.robot.steering import REST, Speeds, Steering, Wheels
from lslsuite.actuators.serial_writer import SerialWriter
from support import hosts, machines, peers
from support.machines import now
from support.processes import posix_only, until


class Log(list):
    def send(self, speeds, now):
        self.append(speeds)


def test_the_speed_is_limited_and_ramped_and_a_stop_or_reversal_is_not():
    dice, sent, clock = random.Random(1), Log([REST]), 0.0
    wheels, word = Wheels(Steering(limit=0.4, turn=0.5, ramp=1.0), sent), None
    signs = {"forward": (1, 1), "backward": (-1, -1), "left": (-1, 1), "right": (1, -1), None: (0, 0)}
    for _ in range(5000):
        word = dice.choice(list(signs)) if dice.random() < 0.02 else word
        clock += (pause := dice.choices([0.005, 0.02, 0.05, 0.6], [30, 30, 30, 1])[0])
        count, former = len(sent), sent[-1]
        wheels.move(word, clock)
        if len(sent) > count or word is None:
            assert tuple(np.sign(sent[-1])) == signs[word]
            onward = pause < 0.5 and tuple(np.sign(former)) == signs[word]
            assert abs(sent[-1].left) <= abs(former.left) * onward + 0.4 * 0.08 + 1e-9
    assert {Speeds(0.4, 0.4), Speeds(-0.4, -0.4), Speeds(-0.2, 0.2), Speeds(0.2, -0.2)} <= set(sent)
    assert np.abs(sent).max() == 0.4


def test_sabertooth_packets_are_those_of_its_guide():
    assert sabertooth.update(128, REST).hex(" ") == "80 0e 05 13 80 00 00 00 80 04 00 04"
    assert sabertooth.update(128, Speeds(0.51, -1))[4:].hex(" ") == "80 00 40 40 80 05 7f 04"
    assert sabertooth.update(130, Speeds(-0.001, 0))[4:8].hex(" ") == "82 00 00 02"


def test_autobaud_comes_first_and_is_given_time(cable):
    with closing(sabertooth.Sabertooth(SerialWriter(str(cable.port), 9600), 128, autobaud=True)) as driver:
        for moment in (0.0, 0.4, 0.6):
            driver.send(REST, moment)
    assert until(lambda: cable.data[1:] and cable.data) == b"\xaa" + sabertooth.update(128, REST)


def test_the_simulated_robot_drives_and_turns_on_the_spot():
    assert Pose().after(Speeds(0.5, 0.5), 2) == pytest.approx((0, 1.5, 90))
    assert Pose().after(Speeds(-0.5, 0.5), np.pi / 6) == pytest.approx((0, 0, 180))


@posix_only
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_it_keeps_the_timeout_set_and_stops_the_wheels_as_it_ends(robot, wheels, sender, number):
    process = robot("--armed", "--speed", 0.5, "--hold", 5, "--json")
    sender.send("right")
    until(lambda: wheels.speeds()[-1][1:] == (31, -31), "the turning speed")
    assert process.stop(number).json == {"armed": 0, "done": 1}
    assert wheels.speeds()[-1][1:] == (0, 0)
    assert {packet[1:] for packet in list(wheels.packets())[::3]} == {(14, 5)}


def test_an_error_stops_the_wheels(cli, wheels, sender, monkeypatch):
    def fail_once_moving(samples, read=loop.commands_of):
        assert not any(any(row[1:]) for row in wheels.speeds()), "a bug"
        return read(samples)

    monkeypatch.setattr(loop, "commands_of", fail_once_moving)
    sender.repeat = "forward"
    with pytest.raises(AssertionError, match="a bug"):
        cli("actuator", "robot", "--stream", "commands", "--driver", "sabertooth", "--port", wheels.port, "--armed")
    assert wheels.speeds()[-1][1:] == (0, 0)


def test_a_pc_that_has_slept_disarms_it(cli, wheels, sender, monkeypatch):
    def wall_clock():
        speeds = [any(row[1:]) for row in wheels.speeds()]
        if any(speeds) and not speeds[-1]:
            raise KeyboardInterrupt
        return time.time() + 3600 * any(speeds)

    monkeypatch.setattr(loop, "time", SimpleNamespace(time=wall_clock, sleep=time.sleep))
    sender.repeat = "forward"
    flags = ("--stream", "commands", "--driver", "sabertooth", "--port", wheels.port, "--armed", "--hold", 5)
    assert "disarmed: this PC has slept" in cli("actuator", "robot", *flags).err


def test_the_first_command_after_it_subscribes_is_not_lost(launch, wheels, sender):
    launch("actuator", "robot", "--stream", "commands", "--driver", "sabertooth", "--port", wheels.port, "--armed")
    until(sender.outlet.have_consumers)
    sender.send("backward")
    assert wheels.moves()[0][1] < 0


def test_age_is_judged_after_clock_correction(launch, sender):
    hosts.require_namespaces()
    another_clock = ("unshare", "--time", "--monotonic=5000", "--fork", "--kill-child")
    flags = ("--stream", "commands", "--armed", "--headless")
    launch("actuator", "robot", *flags, prefix=another_clock).says("listening to")
    status, pose = peers.status_of("robot"), peers.Tap("robot", "Pose")
    sender.send("backward", age=0.6)
    sender.send("backward", age=-5000)
    sender.send("forward")
    counters = status.heartbeat(lambda beat: "done" in beat["counters"])["counters"]
    assert counters == {"armed": 1, "refused_stale": 1, "refused_future": 1, "done": 1}
    until(lambda: pose.values and pose.values[-1][1] > 0 and pose.values[-1][3] == 0, "a short drive")
    assert pose.info.get_channel_labels() == ["x", "y", "heading", "left", "right"]
    assert min(row[1] for row in pose.values) == 0


@posix_only
def test_the_window_shows_the_robot_and_can_stop_it_but_never_delay_a_stop(launch, sender, display):
    process = launch("actuator", "robot", "--stream", "commands", "--armed", env=display.env).says("listening to")
    pose = peers.Tap("robot", "Pose")

    def shows(colour):
        return colour in {colour for _, colour in display.picture().getcolors(1 << 20)}

    until(lambda: shows((0x2B, 0x6C, 0xB0)), "the robot")
    (window,) = process.family()
    window.suspend()
    sender.send("forward")
    sent_at = now()
    until(lambda: pose.values and pose.stamps[-1] > sent_at + 1)
    assert 0 < pose.stamps[np.flatnonzero(np.array(pose.values[: len(pose.stamps)])[:, 3])[-1] + 1] - sent_at < 0.7
    window.resume()
    display.press("lslsuite robot", "space")
    process.says("emergency stop by a key in its window")
    until(lambda: shows((0xC5, 0x30, 0x30)), "the red banner")
    window.suspend()
    assert process.stop().status == 0
    assert not psutil.pid_exists(window.pid)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ((), ["--stream", "required"]),
        (("--stream", "c", "--port", "COM3"), ["sim driver takes no port", "--driver"]),
        (("--stream", "c", "--driver", "bridge"), ["needs --port"]),
        (("--stream", "c", "--driver", "sabertooth", "--port", "nowhere"), ["no serial port nowhere"]),
        (("--stream", "c", "--hold", "60"), ["--hold", "5"]),
        (("--stream", "c", "--speed", "30"), ["--speed", "1"]),
    ],
)
def test_mistakes_are_named(cli, flags, words):
    assert cli("actuator", "robot", *flags).refused(*words)


def test_two_streams_of_the_name_are_refused(cli, sender):
    with closing(machines.Sender()):
        assert cli("actuator", "robot", "--stream", "commands", "--headless").refused("more than one")


def test_a_port_without_a_bridge_is_named_and_gets_no_byte(cli, cable, monkeypatch):
    monkeypatch.setattr(loop, "START_SECONDS", 0.3)
    outcome = cli("actuator", "robot", "--stream", "c", "--driver", "bridge", "--port", cable.port)
    assert outcome.refused("no bridge answers", "firmware/bridge")
    assert cable.data == b""
