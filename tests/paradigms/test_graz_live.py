"""The paradigm as a process, with PsychoPy on a virtual screen where it needs one."""

import os
import sys
import time

import numpy as np
import pytest

from lslsuite import read_recording
from lslsuite.presentation.scene import BLUE, RED
from support import peers
from support.processes import ROOT, until

QUICK = ("--trials", 2, "--lead-in", 0, "--cross", 0.2, "--cue", 0.2, "--imagery", 0.2, "--rest", 0.1, 0.1)


def centre_of(picture, colour):
    """How far right of the middle a colour is shown, in pixels, or None."""
    pixels = np.asarray(picture).astype(int)
    columns = np.nonzero((np.abs(pixels - list(bytes.fromhex(colour[1:]))) < 6).all(axis=2))[1]
    return columns.mean() - pixels.shape[1] / 2 if len(columns) > 500 else None


@pytest.mark.long
def test_a_person_sees_the_cue_and_the_cursor_and_the_keys_work(launch, display):
    decisions = peers.source("decoder", "Decisions", ["left", "right"], 0)
    timing = ("--lead-in", 0, "--cross", 0.5, "--cue", 4, "--imagery", 30, "--rest", 0.5, 0.5, "--seed", 1)
    graz = launch(
        "paradigm",
        "graz",
        "--feedback",
        "decoder",
        "--photodiode",
        "--fullscreen",
        "--wait",
        90,
        *timing,
        "--json",
        env=display.env,
    )
    markers = peers.Tap("graz", "Markers")

    def press_until(key, marker):
        until(lambda: (display.press("lslsuite graz", key), any(t.startswith(marker) for t in markers.texts))[1])

    press_until("space", "start")
    cue = until(lambda: {"103", "104"} & set(markers.texts)).pop()
    side = -1 if cue == "103" else 1
    picture = until(lambda: centre_of(shot := display.picture(), RED) is not None and shot, "the arrow")
    assert centre_of(picture, RED) * side > 50
    assert picture.getpixel((picture.width - 10, picture.height - 10)) == (255, 255, 255)

    def steer():
        for _ in range(20):  # A decision goes stale in half a second, and a picture may take as long.
            decisions.push_sample([0, 1] if side > 0 else [1, 0])
            time.sleep(0.05)
        return (centre_of(display.picture(), BLUE) or 0) * side > 15

    until(steer, "the cursor to move")
    display.press("lslsuite graz", "p")
    until(lambda: "pause" in markers.texts)
    display.press("lslsuite graz", "Escape")
    assert graz.finish().json["completed"] is False
    assert markers.texts[0].startswith("display window=1")
    assert markers.texts[-3:] == ["cancel trial=1", "pause", "abort trials=0"]


def test_as_a_script_it_loses_neither_its_first_nor_its_last_marker(launch):
    recorder = launch("record", "out.xdf").says("writing")
    script = launch.program(
        sys.executable, ROOT / "paradigms" / "graz.py", "--headless", "--display-lag", 0.012, *QUICK
    )
    assert script.finish().status == recorder.stop().status == 0
    recording = read_recording("out.xdf")
    words = [event.text.split()[0] for event in recording.events()]
    assert (words[:2], words[-1], words.count("101")) == (["display", "start"], "end", 2)
    assert recording.select("Markers")[0].description.number("synchronization/offset_mean") == -0.012


def test_a_signal_ends_it_with_a_marker(launch):
    graz = launch("paradigm", "graz", "--headless", "--wait", 90, "--json")
    markers = peers.Tap("graz", "Markers").wait(2)
    assert graz.stop().json["completed"] is False
    assert markers.texts[-1] == "abort trials=0"


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere there is always a display")
def test_no_display_is_explained(launch):
    env = {key: value for key, value in os.environ.items() if key != "DISPLAY"}
    assert launch("paradigm", "graz", env=env).finish().refused("--headless")


def test_decisions_without_left_and_right_are_refused(cli):
    decisions = peers.source("decoder", "Decisions", ["hands", "feet"], 0)
    assert cli("paradigm", "graz", "--headless", "--feedback", "decoder").refused("left and right", "hands, feet")
    del decisions
