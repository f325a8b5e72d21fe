"""The sketches in a simulated Uno, judged by their pins."""

import random
from binascii import crc_hqx

import numpy as np
import pytest

from lslsuite.actuators.robot.bridge import Report, ReportParser, drive_frame
from lslsuite.actuators.robot.steering import Speeds
from support import firmware
from support.processes import ROOT

JITTER = 12
"""Microseconds by which another interrupt can delay an edge."""
LEFT, RIGHT = 9, 10


def frame(at, left, right, age=0.02):
    return at, drive_frame(Speeds(left, right), round(1000 * (at - age)))


def near(widths, expected):
    return len(widths) > 0 and np.abs(widths - expected).max() <= JITTER


def test_the_bridge_gives_rc_pulses_and_goes_to_neutral_after_half_a_second():
    uno = firmware.run("bridge", 2, [frame(0.1, 0, 0), frame(0.2, 1, -1), frame(0.6, -0.3, 0.5)])
    for pin, first, second in ((LEFT, 2000, 1350), (RIGHT, 1000, 1750)):
        pulses = uno.pulses(pin)
        assert np.diff(pulses.at) == pytest.approx(0.02, abs=0.0007)
        assert near(pulses.between(0, 0.2), 1500)
        assert near(pulses.between(0.24, 0.6), first)
        assert near(pulses.between(0.64, 1.1), second)
        assert near(pulses.between(1.12), 1500)
    reports = ReportParser().process(uno.sent)
    assert all(report.locked == (not 110 < report.clock < 1110) for report in reports) and len(reports) > 35


def test_the_bridge_needs_rest_after_a_reset_or_a_timeout():
    script = [frame(0.1, 1, 1), frame(0.3, 0, 0), frame(0.9, 1, 1), frame(1.1, 0, 0), frame(1.2, 1, 1)]
    pulses = firmware.run("bridge", 1.5, script).pulses(LEFT)
    assert near(pulses.between(0, 1.2), 1500) and near(pulses.between(1.24), 2000)


def test_the_bridge_obeys_a_late_stop_but_no_other_late_frame():
    late = [frame(0.5 + n / 20, speed, speed, age=0.35) for n, speed in enumerate([-1, 0, 1, 0, 1, 1])]
    uno = firmware.run("bridge", 1.3, [frame(0.3, 0, 0), frame(0.4, 0.5, 0.5), *late, frame(0.85, 1, 1, age=-1)])
    assert near(uno.pulses(LEFT).between(0.44, 0.55), 1750) and near(uno.pulses(LEFT).between(0.58), 1500)


def test_no_damaged_frame_and_no_noise_keeps_the_bridge_going():
    dice, script = random.Random(2), [frame(0.1, 0, 0), frame(0.2, 0.5, 0.5)]
    for bit in range(72):
        at, good = frame(0.25 + bit * 0.025, 1, 1)
        script.append((at, (int.from_bytes(good) ^ 1 << bit).to_bytes(9) + dice.randbytes(dice.randrange(10))))
    script += [frame(2.2, 0, 0), frame(2.25, 1.01, 0), frame(2.4, -1, 0)]
    pulses = firmware.run("bridge", 2.6, script).pulses(LEFT)
    assert near(pulses.between(0.24, 0.7), 1750) and near(pulses.between(0.72, 2.4), 1500)
    assert near(pulses.between(2.44), 1000)


def test_a_bridge_that_hangs_restarts_at_neutral(tmp_path):
    source = (ROOT / "firmware/bridge/bridge.ino").read_text()
    (sketch := tmp_path / "hanging.ino").write_text(
        source.replace("wdt_reset();", "wdt_reset(); while (millis() > 300);")
    )
    pulses = firmware.run(sketch, 0.7, [frame(0.1, 0, 0), frame(0.2, 1, 1)]).pulses(LEFT)
    assert near(pulses.between(0.24, 0.3), 2000) and near(pulses.between(0.46), 1500)


@pytest.mark.parametrize("size", [1, 2, 7, 9, 1000])
def test_reports_are_found_among_noise_in_pieces_of_any_size(size):
    dice = random.Random(size)
    reports, data = [Report(1, dice.random() < 0.5, dice.getrandbits(32)) for _ in range(200)], b""
    for report in reports:
        body = bytes([0x5A, 1, report.locked]) + report.clock.to_bytes(4)
        data += dice.randbytes(dice.randrange(5)) + body[: dice.randrange(7)] + body + crc_hqx(body, 0xFFFF).to_bytes(2)
    parser = ReportParser()
    pieces = [piece for start in range(0, len(data), size) for piece in (data[start : start + size], b"")]
    assert [report for piece in pieces for report in parser.process(piece)] == reports


def test_the_gripper_takes_the_published_bytes_and_ignores_others():
    uno = firmware.run("gripper", 1.5, [(0.2, b"\x01"), (0.4, b"\x02"), (0.6, bytes([0, *range(7, 256)]))])
    jaw = uno.pulses(9)
    assert jaw.at[0] > 0.2, "a reset must move nothing"
    assert np.diff(jaw.at) == pytest.approx(0.02, abs=0.0001)
    assert near(jaw.between(0.2, 0.4), 1472) and near(jaw.between(0.43), 2400)
    assert uno.edges(2)[0] == pytest.approx([0.2, 0.4], abs=0.01)
    assert not len(uno.pulses(10).at) and not len(uno.pulses(11).at)


@pytest.mark.parametrize(("byte", "pin", "sign"), [(3, 10, 1), (4, 10, -1), (5, 11, 1), (6, 11, -1)])
def test_a_joint_moves_a_step_for_each_byte_within_its_range_and_not_for_a_burst(byte, pin, sign):
    steps = [(0.1 + n * 0.05, bytes([byte])) for n in range(5)] + [(0.6, bytes([byte] * 100))]
    steps += [(1 + n * 0.04, bytes([byte])) for n in range(40)]
    pulses = firmware.run("gripper", 2.7, steps).pulses(pin)
    for start, end, degrees in ((0.33, 0.6, 10), (0.63, 1, 12), (2.4, 3, 70)):
        assert near(pulses.between(start, end), 1472 + sign * degrees * (2400 - 544) / 180)
