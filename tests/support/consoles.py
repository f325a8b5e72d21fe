"""An operator at the console, with a mouse and a keyboard."""

import json
import os
import sys
import time
from pathlib import Path

from support.displays import LAPTOP
from support.machines import now
from support.processes import until

ROBOT = """
streams = ["commands"]
quality_check = false

[apps.eeg]
run = "outlet sim"
{eeg}

[apps.robot]
run = "actuator robot"
driver = "sabertooth"
port = {port}
stream = "commands"

[[stage]]
kind = "feedback"
apps = ["eeg", "robot"]
seconds = 600
"""


def robot_session(wheels, eeg=""):
    """A mock Sabertooth that obeys the stream `commands`."""
    Path("drive.toml").write_text(ROBOT.format(port=json.dumps(str(wheels.port)), eeg=eeg))
    return "drive.toml"


class Operator:
    def __init__(self, launch, screen, *words):
        """What the console opens is written to the file `opened`, in place of a browser."""
        self.screen = screen
        opener = Path("bin", "xdg-open").absolute()
        opener.parent.mkdir(exist_ok=True)
        opener.write_text('#!/bin/sh\necho "$1" >> opened\n')
        opener.chmod(0o755)
        env = screen.env | {"PATH": f"{opener.parent}{os.pathsep}{os.environ['PATH']}"}
        probe = Path(__file__).with_name("console_probe.py")
        self.process = launch.program(sys.executable, "-P", probe, *words, env=env)

    def look(self):
        Path("look").touch()
        until(lambda: not Path("look").exists() or self.process.popen.poll() is not None, "the console to answer")
        assert self.process.popen.poll() is None, self.process.log
        seen = json.loads(Path("seen.json").read_text())
        for x, y in (widget["corner"] for widget in seen["widgets"] if widget["corner"]):
            assert x < LAPTOP[0] and y < LAPTOP[1], "a window does not fit the screen"
        return seen

    def text(self):
        return "\n".join(widget["text"] for widget in self.look()["widgets"] if widget["text"])

    def sees(self, *words):
        self._until(lambda: (text := self.text()) and all(word in text for word in words), words)
        return self

    def point_at(self, name, enabled=True):
        def place():
            named = [widget for widget in self.look()["widgets"] if widget["name"] == name]
            return next((widget["centre"] for widget in named if widget["enabled"] or not enabled), None)

        self._until(place, name)
        self.screen.xdotool("mousemove", *map(str, self._until(place, name)))  # By now the layout has settled.
        return self

    def click(self, name):
        self.point_at(name).screen.xdotool("click", "1")
        return self

    def type(self, name, text):
        self.click(name).screen.xdotool("type", text)
        self.screen.xdotool("key", "Return")
        return self

    def drive(self, wheels):
        """Arm until the wheels turn. It is refused while a stop is still under way, so try as a person would."""

        def attempt():
            if "Armed: " not in self.text():
                self.point_at("Hold to arm", enabled=False)
                self.screen.xdotool("mousedown", "1", "sleep", "1.8", "mouseup", "1")
            return "Armed: " in self.text() and any(left for _, left, _ in wheels.speeds(now() - 0.3))

        self._until(attempt, "the arming")
        return self

    def does(self, *words):
        """Run xdotool, and return the LSL time just before it was started."""
        began = now()
        self.screen.xdotool(*words)
        return began

    def _until(self, condition, what):
        def unhurried():
            return condition() or time.sleep(0.2)

        return until(unhurried, lambda: f"{what} in:\n{self.text()}\n{self.process.log}")
