"""The console under a window manager, with real clicks and keys."""

import signal
import sys
from contextlib import closing
from pathlib import Path

import pytest

from lslsuite import read_recording
from lslsuite.study.record import find_records
from support import displays, machines, peers, sessions
from support.consoles import Operator, robot_session
from support.machines import LIMIT, now, timed
from support.processes import alive, posix_only, until

COVER = """
from PyQt6.QtWidgets import QApplication, QWidget
application, window = QApplication([]), QWidget(windowTitle="cover")
window.showMaximized()
application.exec()
"""


@pytest.fixture
def screen():
    with displays.desktop() as desktop:
        yield desktop


@pytest.mark.long
def test_a_session_goes_from_the_start_page_to_the_report_with_a_resume(launch, screen):
    stages = sessions.TRAINING + '[[stage]]\nkind = "report"\n'
    Path("short.toml").write_text(f"quality_check = false\n{sessions.APPS}{stages}")
    Path("broken.toml").write_text('[[stage]]\nkind = "calibrat"\n')
    with peers.Feeder(peers.source("<b>amp", "EEG", ["C3", "C4"], 100)):
        operator = Operator(launch, screen, "broken.toml", "--headless")
        operator.sees("cannot start", "calibrat", "This PC passed", "<b>amp (live, 2 × 100 Hz)")
    assert not next(widget for widget in operator.look()["widgets"] if widget["name"] == "Start")["enabled"]

    operator.click("short.toml").type("Participant", "P07").sees("participant P07").click("Start")
    operator.sees("Fit the cap", "No fault in", "Not recording").click("Go on")
    operator.click("Pause").sees("Paused", "● Recording", "GB free")
    operator.type("Note", "C3 <b>loose").sees("Noted: C3 <b>loose")
    operator.click("Repeat").click("Repeat it")
    until(lambda: len(find_records(Path("recordings"))[0].stages[0].attempts) == 2, "the second attempt")
    operator.click("Pause").sees("Paused").click("End session").click("End it").click("Back to the start")

    operator.sees("of P07 is unfinished").click("Resume it").click("Resume").click("Go on")
    until(lambda: any(words in operator.text() for words in ("is complete", "A question")), "the training", 200)
    if "A question" in operator.text():  # Ten trials may leave the score within chance.
        operator.click("No")
    operator.sees("The session is complete", "Cross-validated on simulated EEG")
    (record,) = find_records(Path("recordings"))
    until(lambda: Path("opened").exists() and Path("opened").read_text(), "the browser")
    assert Path("opened").read_text().split() == [(record.folder / "report.html").absolute().as_uri()]
    assert [attempt.state for attempt in record.stages[0].attempts] == ["stopped", "stopped", "done"]
    assert (record.participant, record.completed, record.notes[0].text) == ("P07", True, "C3 <b>loose")
    screen.xdotool("key", "alt+F4")
    assert operator.process.finish().status == 0


@pytest.mark.long
@posix_only
def test_every_way_to_stop_halts_the_robot_and_only_holding_arms_it(launch, screen, tmp_path):
    with closing(machines.Sabertooth(tmp_path / "port")) as wheels, closing(machines.Sender()) as sender:
        sender.repeat = "forward"
        operator = Operator(launch, screen, robot_session(wheels))
        operator.click("Start").click("Go on").sees("Running feedback", "Disarmed: robot")
        operator.click("Hold to arm").does("key", "Return", "key", "a", "key", "r", "key", "m", "key", "Return")
        assert wheels.stays_still(1.5)

        def halts(way, act):
            assert timed(way, wheels.stopped_after(act())) < LIMIT

        operator.drive(wheels).point_at("STOP")
        halts("A click on STOP", lambda: operator.does("mousedown", "1"))
        operator.does("mouseup", "1")
        operator.drive(wheels)
        halts("A stray key", lambda: operator.does("key", "x"))
        operator.drive(wheels).click("Scale").point_at("STOP")
        halts("A click on STOP while a menu is open", lambda: operator.does("click", "1"))

        operator.drive(wheels)
        cover = launch.program(sys.executable, "-c", COVER, env=screen.env)
        operator.sees("Another window has the keyboard").point_at("STOP")
        until(lambda: screen.picture().getpixel((1120, 115)) == (0xD6, 0x28, 0x28), "STOP in front")
        halts("A click on STOP over another window", lambda: operator.does("click", "1"))
        cover.kill()

        operator.drive(wheels)
        frozen_at = now()
        operator.process.popen.send_signal(signal.SIGSTOP)
        assert timed("The console is frozen", wheels.stopped_after(frozen_at)) < 1 + LIMIT
        operator.process.popen.send_signal(signal.SIGCONT)
        operator.sees("Disarmed: robot", "the console is frozen")
        assert wheels.stays_still()

        operator.drive(wheels)
        family, killed_at = operator.process.family(), now()
        operator.process.kill()
        assert timed("The console is killed", wheels.stopped_after(killed_at, quiet=0)) < LIMIT
        until(lambda: not any(map(alive, family)), "the end of the runner and its apps")
    (record,) = find_records(Path("recordings"))
    recording = read_recording(record.folder / record.stages[0].attempts[0].recording)
    (eeg,) = recording.select("EEG")
    assert (record.stages[0].state, recording.damage) == ("stopped", [])
    assert eeg.stamps[-1] > killed_at - 0.5
