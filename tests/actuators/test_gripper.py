import os
from contextlib import closing

import numpy as np
import pytest

from lslsuite.actuators.serial_writer import SerialWriter
from support import firmware, machines, peers
from support.processes import until


def test_it_sends_only_the_published_bytes_and_nothing_old_after_a_reconnection(launch, sender, cable):
    process = launch("actuator", "gripper", "--stream", "commands", "--port", cable.port).says("listening to")
    status = peers.status_of("gripper")
    for word, age in (("close", 0.6), ("open", 0), ("left", 0), ("stop", 0), ("close", 0)):
        sender.send(word, age)
    until(lambda: len(cable.data) == 2)
    cable.close()
    process.says("is broken")
    sender.send("close")
    status.heartbeat(lambda beat: beat["counters"].get("refused_device"))
    cable.plug()
    status.heartbeat(lambda beat: not beat["faults"])
    sender.send("open")
    until(lambda: len(cable.data) == 3)
    assert process.stop().status == 0
    assert cable.data == b"\x01\x02\x01"
    assert [event["command"] for event in machines.events(status, "done")] == ["open", "close", "open"]


def test_commands_move_the_servos_of_our_firmware(launch, sender):
    with firmware.live("gripper") as uno:
        launch("actuator", "gripper", "--stream", "commands", "--driver", "arm", "--port", uno.port).says("listening")
        sender.send("open")
        sender.send("backward")
        over = machines.now() + 0.8
        until(lambda: np.sum(uno.pulses(11).clock > over) > 25, "pulses beyond the hold time")
    assert uno.pulses(9).widths == pytest.approx(1472, abs=15)
    assert 1472 - 11 * 21 < uno.pulses(11).widths[-1] < 1472 - 30
    assert np.ptp(uno.pulses(11).widths[-20:]) < 15
    assert not len(uno.pulses(10).at)


def test_the_simulated_gripper_is_published_and_drawn(launch, sender, display):
    process = launch("actuator", "gripper", "--stream", "commands", "--driver", "sim", env=display.env)
    pose = process.says("listening to") and peers.Tap("gripper", "Pose")

    def jaw_width():
        columns = np.flatnonzero((np.array(display.picture()) == (0x2B, 0x6C, 0xB0)).all(axis=2).any(axis=0))
        return np.ptp(columns) if len(columns) else 0

    closed = until(jaw_width, "the jaw")
    sender.send("open")
    until(lambda: jaw_width() > 1.5 * closed, "the open jaw")
    sender.repeat = "left"
    until(lambda: pose.values[-1] == [90, 160, 90], "the end of the joint's range")
    assert process.stop().status == 0


def test_a_link_that_takes_no_more_bytes_counts_as_broken_and_does_not_block():
    ours, theirs = machines.open_pty()
    with os.fdopen(ours), os.fdopen(theirs), closing(SerialWriter(os.ttyname(theirs), 9600)) as link:
        until(lambda: not link.write(bytes(4096)), "a full buffer", 10)
        assert "is broken" in link.fault()
        assert not link.write(b"\x01")
