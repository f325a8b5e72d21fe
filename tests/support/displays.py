"""A virtual screen, with a keyboard and a camera."""

import os
import shutil
import subprocess
from contextlib import contextmanager
from dataclasses import dataclass

import pytest

from support.processes import until

SIZE = (1024, 700)
LAPTOP = (1366, 768)


@dataclass
class Screen:
    name: str

    @property
    def env(self):
        return {**os.environ, "DISPLAY": self.name, "LP_NUM_THREADS": "1"}

    def xdotool(self, *words):
        return subprocess.run(["xdotool", *words], env=self.env, capture_output=True, text=True).stdout.strip()

    def window(self, title):
        return until(lambda: self.xdotool("search", "--onlyvisible", "--name", title), f"a window '{title}'").split()[0]

    def press(self, title, key):
        self.xdotool("windowfocus", "--sync", self.window(title), "key", key)

    def click(self, x, y):
        self.xdotool("mousemove", str(x), str(y), "click", "1")

    def picture(self):
        from PIL import ImageGrab

        return ImageGrab.grab(xdisplay=self.name).convert("RGB")


@contextmanager
def virtual_display(size=SIZE):
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        pytest.skip("needs Xvfb and xdotool, which .ci/run installs")
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", "{}x{}x24".format(*size)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            yield Screen(f":{int(server.stdout.readline())}")
        finally:
            server.terminate()


@contextmanager
def desktop():
    """A small laptop's screen with a window manager, which stacks windows and hands the keyboard around."""
    if not shutil.which("openbox"):
        pytest.skip("needs openbox, which .ci/run installs")
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with virtual_display(LAPTOP) as screen, subprocess.Popen(["openbox"], env=screen.env, **quiet) as manager:
        try:
            until(lambda: screen.xdotool("get_num_desktops"), "the window manager")
            yield screen
        finally:
            manager.kill()
