"""The switches between real processes."""

import threading
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from lslsuite.switches.channel import FRONTAL, one_channel
from outlets.sim import Sim
from outlets.sim.eyelids import blink
from support import boards, machines, peers
from support.processes import until

SESSION = """
[apps.eeg]
run = "outlet sim"
channels = "O1,O2"
misses = 0
alpha = 90  # So short a calibration would take one chance dip of a weaker alpha for a slow switch.
[apps.guide]
run = "paradigm alpha"
stream = "sim"
seconds = 6.5
task = 3
[apps.switch]
run = "switch alpha"
calibration = "calibrate"
stream = "sim"
[apps.speller]
run = "paradigm speller"
switch = "alpha"
text = "BAG"
step = 1.4
[[stage]]
kind = "calibrate"
apps = ["eeg", "guide"]
[[stage]]
kind = "feedback"
apps = ["eeg", "switch", "speller"]
"""


@pytest.mark.long
def test_the_simulated_participant_is_calibrated_and_spells_a_word_with_its_alpha(launch):
    Path("session.toml").write_text(SESSION)
    result = launch("run", "session.toml", "--headless", "--out", "out", "--json").finish(240).json
    calibration, spelling = (stage["result"] for stage in result["stages"])
    assert (calibration["guide"]["usable"], calibration["guide"]["peak"]) == (True, 9.5)
    assert spelling["switch"]["threshold"] == pytest.approx(calibration["guide"]["threshold"], rel=0.1)
    assert (spelling["speller"]["text"], spelling["speller"]["accuracy"]) == ("BAG", 1)


def test_a_blink_in_the_arduinos_text_reaches_the_grippers_byte(launch, tmp_path):
    person = Sim(channels="Fz,Cz", rate=100, blinks=0, misses=0).participant()
    channel, cued = FRONTAL.choose(person.labels, None, ""), threading.Event()

    def line(number):
        if cued.is_set():
            cued.clear()
            person.see("blink phase=test kind=strong")
        return b"%d\r\n" % round(128 + one_channel(channel, person.generate(1))[0] / boards.BOARDS["arduino-text"][4])

    with boards.Board(line, 100) as board, closing(machines.Cable(tmp_path / "gripper")) as cable:
        launch("outlet", "serial", "--board", "arduino-text", "--port", board.port, "--name", "arduino")
        switch = launch("switch", "blink", "--stream", "arduino", "--wait", 90)
        gripper = launch("actuator", "gripper", "--stream", "blink", "--port", cable.port, "--wait", 90)
        switch.says("ready"), gripper.says("listening to")
        assert cable.data == b""
        cued.set()
        until(lambda: len(cable.data) >= 2, lambda: switch.log + gripper.log)
        assert cable.data == b"\x01\x02"


def volts(indices):
    """A blink every second, on an offset."""
    noise = np.random.default_rng(indices[0]).normal(0, 8, len(indices))
    return 1e-6 * (4200 + noise + 200 * blink(indices % 100 / 100, 0))[:, None]


def test_late_data_gives_a_level_but_no_command_and_a_restarted_source_works(launch):
    with peers.Feeder(peers.source("eeg", "signal", 1), volts, shift=-2):
        switch = launch("switch", "blink", "--stream", "eeg", "--threshold", 50, "--mode", "toggle", "--wait", 90)
        commands, levels = peers.Tap("blink", "Commands"), peers.Tap("blink", "Decisions")
        switch.says("no commands")
        until(
            lambda: (
                len(levels.values) > 200
                and max(on for _, on in levels.values) > 0.6 > 0.2 > min(on for _, on in levels.values)
            )
        )
        assert commands.values == []
    switch.says("is gone")
    with peers.Feeder(peers.source("eeg", "signal", 1), volts):
        assert commands.wait(3).texts[:3] == ["open", "close", "open"]
    assert switch.stop().status == 0


@pytest.mark.parametrize(("loss", "words"), [(np.nan, "has lost samples"), (1.0, "Fp1 is flat or dead; check its")])
def test_a_jaw_stays_open_while_the_signal_is_lost(launch, loss, words):
    blinking, mended = threading.Event(), threading.Event()
    began = []

    def cut_in_mid_blink(indices):
        if blinking.is_set() and not began:
            began.append(indices[0])
        since = indices - (began[0] if began else np.inf)
        noise = np.random.default_rng(indices[0]).normal(size=len(indices))
        values = 4200 + 8 * noise + 300 * blink(since / 100, 0, 0.4)
        return np.where((since > 20) & (not mended.is_set()), loss * noise, values)[:, None]

    with peers.Feeder(peers.source("eeg", channels=["Fp1"], unit="uV"), cut_in_mid_blink):
        switch = launch("switch", "blink", "--stream", "eeg", "--threshold", 50, "--wait", 90)
        commands, levels = peers.Tap("blink", "Commands"), peers.Tap("blink", "Decisions")
        levels.wait(20)
        blinking.set()
        until(lambda: np.isnan(levels.values).any(axis=1).sum() > 20, lambda: switch.log)
        switch.says(words)
        assert commands.wait(1).texts == ["open"]
        mended.set()
        assert commands.wait(2).texts == ["open", "close"]
