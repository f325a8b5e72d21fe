"""A virtual screen, with a keyboard and a camera."""

import os
import shutil
import subprocess
from contextlib import contextmanager
from dataclasses import dataclass

import pytest

from support.processes import until

SIZE = (1024, 700)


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

    def picture(self):
        from PIL import ImageGrab

        return ImageGrab.grab(xdisplay=self.name).convert("RGB")


@contextmanager
def virtual_display():
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        pytest.skip("needs Xvfb and xdotool, which .ci/run installs")
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", "{}x{}x24".format(*SIZE)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            yield Screen(f":{int(server.stdout.readline())}")
        finally:
            server.terminate()
