import os
import sys
import time

import pytest

from lslsuite.actuators.mouse import desktop_obstacle
from support import machines, peers
from support.processes import until

TARGET = """
import sys
from PyQt6.QtWidgets import QApplication, QPushButton
application = QApplication([])
button = QPushButton("Click me", windowTitle="target", clicked=lambda: print("clicked", file=sys.stderr, flush=True))
button.setGeometry(0, 0, 1024, 700)
button.show()
application.exec()
"""


def test_a_real_window_gets_the_click_the_pointer_moves_and_esc_takes_it_back(launch, sender, display):
    env = {key: value for key, value in display.env.items() if key not in ("WAYLAND_DISPLAY", "XDG_SESSION_TYPE")}
    target = launch.program(sys.executable, "-c", TARGET, env=env)
    mouse = launch("actuator", "mouse", "--stream", "commands", "--speed", 200, env=env).says("listening to")
    status = peers.status_of("mouse")
    display.window("target")

    def place():
        x, y = display.xdotool("getmouselocation").split()[:2]
        return int(x[2:]), int(y[2:])

    for count, (word, axis, sign) in enumerate([("right", 0, 1), ("forward", 1, -1)], 1):
        before = place()
        for _ in range(50):
            sender.send(word)
        until(lambda count=count: len(machines.events(status, "halted")) == count, "the end of the hold")
        after = place()
        assert 40 < sign * (after[axis] - before[axis]) < 200 * 0.7 and after[1 - axis] == before[1 - axis]

    for _ in range(5):
        sender.send("click")
    target.says("clicked")
    status.heartbeat(lambda beat: beat["counters"].get("refused_rate") == 4)

    display.press("target", "Escape")
    mouse.says("disarmed: emergency stop by Esc")
    before = place()
    sender.send("click")
    sender.send("left")
    status.heartbeat(lambda beat: beat["counters"].get("refused_disarmed") == 2)
    time.sleep(0.1)
    assert (place(), target.log.count("clicked")) == (before, 1)
    assert mouse.stop().status == 0


@pytest.mark.parametrize(
    ("environment", "word"), [({}, "DISPLAY"), ({"DISPLAY": ":0", "XDG_SESSION_TYPE": "wayland"}, "Wayland")]
)
def test_a_desktop_that_forbids_it_is_named(environment, word):
    assert word in desktop_obstacle(environment, "linux")
    assert desktop_obstacle(environment, "win32") is None


@pytest.mark.skipif(sys.platform != "linux", reason="needs X11")
def test_a_display_that_cannot_be_opened_is_one_line(launch):
    env = {**os.environ, "DISPLAY": "no display", "WAYLAND_DISPLAY": "", "XDG_SESSION_TYPE": "x11"}
    assert launch("actuator", "mouse", "--stream", "c", env=env).finish().refused("the desktop refuses")
