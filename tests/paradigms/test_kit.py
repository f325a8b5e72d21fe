"""The manual's own paradigm, outside the repository, and the parts of the kit that no built-in paradigm uses."""

import os
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from lslsuite import Presenter, Procedure, UserError, image, message, read_recording
from lslsuite.presentation.photosensitivity import only_simulated_eeg
from lslsuite.streams.discovery import scan
from support import peers
from support.processes import ROOT, until
from support.scripted import ScriptedDisplay

ODDBALL, DAYDREAM = re.findall(r"^```python\n(.*?)^```", (ROOT / "docs/paradigms.md").read_text("utf-8"), re.S | re.M)
PICTURES = ("--frequent", "blue.png", "--rare", "green.png")


@pytest.fixture
def oddball():
    Path("oddball.py").write_text(ODDBALL)
    Image.new("RGB", (600, 400), (0, 0, 255)).save("blue.png")
    Image.new("RGB", (400, 400), (0, 255, 0)).save("green.png")
    return sys.executable, "oddball.py", *PICTURES, "--lead-in", 0, "--wait", 90, "--json"


def installed(modules, entry_points):
    """The environment in which a package with these modules and entry points is installed."""
    info = Path("site", "lab-1.dist-info")
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: lab\nVersion: 1\n")
    (info / "entry_points.txt").write_text(entry_points)
    for name, text in modules.items():
        Path("site", f"{name}.py").write_text(text)
    return {"PYTHONPATH": str(Path("site").absolute())}


@pytest.mark.long
def test_headless_it_is_recorded_with_its_lag_and_p300_trains_on_it_and_decodes_it_alike(launch, cli, oddball):
    assert len(ODDBALL.splitlines()) < 40
    flags = ("--headless", "--rest", 0.1, 0.15, "--break-every", 0, "--seed", 1, "--display-lag", 0.053)
    launch("outlet", "sim", "--channels", "Fz,Cz,Pz,P3,P4,Oz", "--strength", 1, "--blinks", 0).says("publishing")

    def record(path, trials):
        recorder = launch("record", path)
        status = peers.status_of("record")
        status.heartbeat(lambda beat: any(source["name"] == "sim" for source in beat["inputs"][0]["connected"]))
        assert launch.program(*oddball, *flags, "--trials", trials).finish().json["trials"] == trials
        assert recorder.stop().status == 0

    record("a.xdf", 70)
    trained = cli("train", "a.xdf", "--pipeline", "p300", "--out", "m", "--json").json
    assert trained["above_chance"] and trained["classes"] == ["nontarget", "target"]

    launch("decode", "m", "--gate", "off").says("waiting for the markers")
    record("b.xdf", 12)
    offline = cli("evaluate", "m", "b.xdf", "--json").json["predictions"]
    (live,) = read_recording("b.xdf").select("Decisions")
    assert len(offline) >= 11
    assert live.stamps[: len(offline)] - [trial["time"] for trial in offline] == pytest.approx(0.79, abs=0.012)


@pytest.mark.long
def test_in_a_session_it_shows_pictures_takes_keys_pauses_and_its_abort_ends_the_session(launch, display, oddball):
    plugin = ODDBALL.rpartition("raise SystemExit")[0].replace("0.2, [", "2, [")
    env = display.env | installed({"lab": plugin}, "[lslsuite.paradigms]\noddball = lab:Oddball\n")
    app = "run = 'paradigm oddball'\nfrequent = 'blue.png'\nrare = 'green.png'\nlead_in = 0\nauto_start = 0\nseed = 1"
    Path("s.toml").write_text(f"[apps.cues]\n{app}\n" + "[[stage]]\nkind = 'calibrate'\napps = ['cues']\n" * 2)
    runner = launch("run", "s.toml", "--out", "out", "--json", env=env)
    markers = peers.Tap("oddball", "Markers")

    def picture_is_shown():
        blue = (np.asarray(display.picture()) == (0, 0, 255)).all(axis=2)
        return (blue.any(axis=1).sum(), blue.any(axis=0).sum()) == pytest.approx((350, 525), abs=3)

    until(picture_is_shown, "a blue picture of half the height, in its own proportions")
    for key, marker in (("Return", "response key=return"), ("p", "pause"), ("space", "resume")):
        display.press("lslsuite oddball", key)
        until(lambda marker=marker: marker in markers.texts, marker)
    display.press("lslsuite oddball", "Escape")
    result = runner.finish().json
    assert (result["completed"], len(result["recordings"])) == (False, 1)
    assert read_recording(result["recordings"][0]).events()[-1].text.startswith("abort")


def test_a_file_that_is_no_picture_is_refused():
    Path("notes.png").write_text("no picture")
    for name in ("notes.png", "missing.png"):
        with pytest.raises(UserError, match=f"cannot show {name}"):
            image(name)


def test_a_package_teaches_the_simulated_participant(launch):
    env = {**os.environ, **installed({"lab": DAYDREAM}, "[lslsuite.behaviours]\ndaydream = lab:Daydream\n")}
    code = (
        "from outlets.sim import Sim; one, other = (Sim(channels='O1').participant() for _ in 'ab');"
        "print(one.see('daydream'), one.generate(256).std() > 1.1 * other.generate(256).std())"
    )
    assert launch.program(sys.executable, "-c", code, env=env).finish().out.split() == ["True", "True"]


class Flashes(Procedure):
    flashes = True
    response_keys = ("f",)

    def play(self):
        self.presenter.show(message("flash"), 5, ["flash"])


def perform(keys, **settings):
    sent, announced = [], []
    display = ScriptedDisplay(keys)
    presenter = Presenter(display, lambda text, stamp: sent.append(text), lambda: False, **settings)
    presenter.announce = lambda presenting, activity: announced.append((round(display.time), presenting))
    return Flashes().perform(presenter, lambda instructions: None)["completed"], sent, announced


def test_only_the_key_passes_the_photosensitivity_warning():
    assert perform({0: "y", 1: "space", 100: "escape"})[:2] == (False, ["abort"])
    assert perform({1: "n"})[:2] == (False, ["photosensitivity confirmed=0", "abort"])
    assert perform({1: "y"})[:2] == (True, ["photosensitivity confirmed=1", "flash"])
    assert perform({}, unwatched=lambda: True)[:2] == (True, ["flash"])


def test_real_eeg_in_reach_means_that_a_person_is_watching(launch):
    class Context:
        directory = type("Directory", (), {"latest": property(lambda self: scan())})()

    assert not only_simulated_eeg(Context)
    launch("outlet", "sim").says("publishing")
    until(lambda: only_simulated_eeg(Context))
    outlet = peers.source("cap")
    until(lambda: not only_simulated_eeg(Context))
    del outlet


def test_outside_a_trial_a_pause_starts_the_scene_again_and_holds_the_actuators():
    completed, sent, announced = perform({1: "f", 2: "p", 3: "f", 4: "space"}, unwatched=lambda: True)
    assert (completed, sent) == (True, ["flash", "response key=f", "pause", "resume"])
    assert announced == [(0, True), (2, False), (4, True), (9, False)]
    assert perform({2: "p", 3: "escape"}, unwatched=lambda: True)[2][1:] == [(2, False), (3, False), (3, False)]
