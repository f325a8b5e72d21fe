"""The c-VEP speller with PsychoPy on a virtual screen, and as a whole session."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from lslsuite.markers import gold_codes
from lslsuite.runner.session_file import built_in_sessions
from lslsuite.spelling.flicker import LIT
from lslsuite.spelling.keyboard import FACE

# Reading the screen takes longer than a frame, so the window's clock moves on by a sixtieth at each flip.
CAMERA = """
import json, time
from PIL import ImageGrab
from lslsuite.presentation.presenter import Presenter
from lslsuite.presentation.window import Window
from lslsuite.spelling import Flicker, key_shapes
from lslsuite.spelling.keyboard import centre
from lslsuite.spelling.layouts import CLASSIC

class Filmed(Window):
    frames = None

    def flip(self, scene):
        flipped = super().flip(scene)
        if self.frames is None:
            return flipped
        picture = ImageGrab.grab().convert("L")
        width, height = picture.size
        places = [(x + 0.07, y) for x, y in (centre(CLASSIC, key) for key in CLASSIC.keys)]
        pixels = [(width / 2 + x * height, height / 2 - y * height) for x, y in places] + [(width - 9, height - 9)]
        self.frames.append([picture.getpixel(pixel) for pixel in pixels])
        return len(self.frames) / 60

window = Filmed("codes", True, 0, time.perf_counter)
window.period, window.frames = 1 / 60, []
flicker = Flicker(Presenter(window, lambda marker, stamp: None, lambda: False, photodiode=True))
next(seconds for seconds in flicker.frames(CLASSIC.keys, lambda lit: key_shapes(CLASSIC, {}, lit)) if seconds > 2.09)
print(json.dumps(window.frames))
"""


@pytest.mark.long
def test_the_frames_on_the_screen_carry_every_code(display):
    camera = subprocess.run([sys.executable, "-c", CAMERA], env=display.env, capture_output=True, text=True)
    assert camera.returncode == 0, camera.stderr
    *keys, patch = np.array(json.loads(camera.stdout.splitlines()[-1])).T
    codes = np.array(gold_codes()[:36])
    assert np.array_equal(keys, np.where(codes, int(LIT[1:3], 16), int(FACE[1:3], 16)))
    assert np.array_equal(patch, 255 * codes[0])


@pytest.mark.long
def test_the_simulated_participant_spells_in_the_built_in_session(launch):
    Path("s.toml").write_text(built_in_sessions()["cvep"].read_text().replace("HELLO WORLD", "HI ALL"))
    result = launch("run", "s.toml", "--headless", "--out", "out", "--json").finish(390).json
    stages = {stage["name"]: stage["result"] for stage in result["stages"]}
    assert stages["train"]["above_chance"]
    speller = stages["feedback"]["speller"]
    assert (speller["selections"], speller["accuracy"] > 0.6) == (len("HI ALL"), True)
    assert stages["report"]["problems"] == []
    assert "Copy spelling (cvep)" in Path("out/report.html").read_text(encoding="utf-8")
