import json
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from lslsuite import UserError, read_recording
from lslsuite.contracts import Channel, Description
from lslsuite.decoding.training.settings import TrainSettings
from lslsuite.decoding.training.train import train
from lslsuite.markers import named_class, parse_event
from lslsuite.presentation import GREEN, RED
from lslsuite.presentation.presenter import Presenter
from lslsuite.runner.session_file import built_in_sessions, load_session
from lslsuite.streams import Samples
from paradigms.ssvep import Ssvep
from support.processes import until
from support.recordings import acted, write_xdf
from support.scripted import ScriptedDisplay

HZ = np.array([13, 17, 21])

CAMERA = """
import json, os, sys
from PIL import ImageGrab
from lslsuite import run_app
from lslsuite.presentation import window
from paradigms.ssvep import Ssvep

frames, flip = [], window.Window.flip

def filmed(self, scene):
    time = flip(self, scene)
    if any(shape.key == "13" for shape in scene):
        picture = ImageGrab.grab(xdisplay=os.environ["DISPLAY"])
        greys = [picture.getpixel(place)[0] for place in ((140, 225), (275, 90), (410, 225))]
        frames.append([time, self.period, *greys])
    return time

window.Window.flip = filmed
status = run_app(Ssvep)
open("frames.json", "w").write(json.dumps(frames))
sys.exit(status)
"""


def play(keys=None, late=None, hz=60, size=(1024, 700), decisions=None, classes=(*HZ, "rest"), **settings):
    """`decisions` gives the probabilities at a time, or None for no decision."""
    display, sent, notices = ScriptedDisplay(keys, late), [], []
    display.period, display.window = 1 / hz, SimpleNamespace(size=size)
    presenter = Presenter(display, lambda *marker: sent.append(marker), lambda: False, unwatched=lambda: True)
    source = Description("d", "Decisions", 0, len(classes), "float32", channels=(*(Channel(str(c)) for c in classes),))

    def pull():
        row = decisions(display.time)
        return row and Samples(np.array([row]), np.array([display.time]), source)

    inlet = SimpleNamespace(source=source, pull=pull)
    status = SimpleNamespace(notice=notices.append, fault=lambda key, text: notices.append(text))
    context = SimpleNamespace(status=status, inlet=lambda *_: inlet)
    ssvep = Ssvep(**{"each": 1, "seed": 0, "lead_in": 1, "feedback": decisions and "d", **settings})
    result = ssvep.procedure(context).perform(presenter, lambda instructions: None)
    return SimpleNamespace(result=result, sent=sent, display=display, notices=notices)


def marked(run, word):
    return [(parse_event(text)[1], stamp) for text, stamp in run.sent if text.startswith(word)]


def light(run, key, start, seconds, gamma=2.2):
    """The times of the frames since `start`, and a target's luminance in each."""
    times = [frame * run.display.period for frame in run.display.scenes]
    times = np.array([time for time in times if start <= time < start + seconds])
    return times - start, np.array([int(run.display.shape(t, key).colour[1:3], 16) / 255 for t in times]) ** gamma


def test_every_block_cues_each_target_and_rest_while_all_flicker():
    run = play(each=2)
    labels = [label for text, _ in run.sent if (label := named_class(text))]
    assert run.result["trials"] == 8 and set(labels[:4]) == set(labels[4:]) == {"13", "17", "21", "rest"}
    for (cue, start), (_, end) in zip(marked(run, "cue"), marked(run, "done"), strict=True):
        assert end - start == pytest.approx(5)
        assert {"13", "17", "21", "cross" if cue["class"] == "rest" else "cue"} <= run.display.keys_shown(start)
        if cue["class"] != "rest":
            assert run.display.shape(start, "frame").position == run.display.shape(start, cue["class"]).position


@pytest.mark.parametrize(("hz", "gamma", "contrast"), [(60, 2.2, 1), (144, 1.8, 0.5)])
def test_the_light_is_a_sine_of_any_frequency_on_any_screen(hz, gamma, contrast):
    run = play(hz=hz, targets="8.57=yes,23.3=no", gamma=gamma, contrast=contrast, trial=2)
    for frequency in (8.57, 23.3):
        times, luminance = light(run, str(frequency), marked(run, "cue")[0][1], 1.9, gamma)
        assert luminance == pytest.approx((1 + contrast * np.sin(2 * np.pi * frequency * times)) / 2, abs=0.005)
    assert "alpha rhythm may hide 8.57 Hz" in run.notices[0]


def test_dropped_frames_are_recorded_and_leave_the_phase_as_it_was():
    run = play(late={2: 30})
    times, luminance = light(run, "17", marked(run, "cue")[0][1], 4.9)
    assert np.sum(np.abs(luminance - (1 + np.sin(2 * np.pi * 17 * times)) / 2) > 0.005) <= 1
    assert marked(run, "frames")[0][0]["dropped"] == "30" and run.result["dropped_frames"] == 30
    assert "frames are dropped" in run.notices[0] and run.notices[1:] == [None] * 3


@pytest.mark.parametrize(
    ("targets", "words"),
    [
        ("13=left", "2 to 8"),
        ("left=13,17=right", "frequency"),
        ("7.5=a,15=b", "15 Hz is a harmonic of 7.5 Hz"),
        ("7=a,21.1=b", "harmonic"),
        ("13=a,13.0=b", "apart"),
        ("13=a,49=b", "mains"),
    ],
)
def test_targets_that_cannot_be_told_apart_are_refused(cli, targets, words):
    assert cli("paradigm", "ssvep", "--targets", targets).refused("--targets", words)


def test_a_slow_screen_refuses_what_a_fast_one_or_leds_can_show():
    with pytest.raises(UserError, match="at 60 Hz cannot show 31 Hz"):
        play(targets="13=a,31=b")
    assert play(targets="13=a,31=b", hz=120, trial=0.1).result["completed"]
    run = play(targets="13=a,31=b", leds=True)
    assert np.ptp(light(run, "31", marked(run, "cue")[0][1], 4)[1]) == 0


@pytest.mark.parametrize("size", [(1920, 1080), (500, 700)])
def test_eight_targets_fit_the_window_and_directions_keep_their_sides(size):
    targets = "13=yes,14=no,15=down,16=right,17=forward,18=left,19=stop,20=left"
    run = play(size=size, targets=targets, mode="free", seconds=0.1)
    squares = [run.display.shape(0.05, str(hz)) for hz in range(13, 21)]
    places, side = np.array([square.position for square in squares]), squares[0].size[0]
    assert np.sign(places[2:6]).tolist() == [[0, -1], [1, 0], [0, 1], [-1, 0]]
    assert (np.abs(places) + side / 2 < np.array(size) / size[1] / 2).all()
    assert np.sort(np.abs(places[:, np.newaxis] - places).max(axis=2))[:, 1].min() > side


def test_free_use_shows_the_decisions_counts_frames_and_ends_with_esc():
    def decisions(time):
        return [0.05, 0.9, 0.05, 0] if time < 3 else [np.nan] * 4 if time < 6 else None

    run = play({25: "escape"}, {22: 2}, mode="free", decisions=decisions)
    assert run.result == {"completed": True, "dropped_frames": 2}
    assert [text.split()[0] for text, _ in run.sent] == ["start", "frames", "frames", "frames", "end"]
    assert run.display.shape(2, "bar 17").colour == GREEN != run.display.shape(2, "bar 13").colour
    assert run.display.shape(4, "track 17").colour == run.display.shape(9, "track 17").colour == RED


def test_cued_trials_with_feedback_are_scored():
    run = play(decisions=lambda time: [0.05, 0.9, 0.05, 0])
    assert run.result["hits"] == 1 and {done["decoded"] for done, _ in marked(run, "done")} == {"17"}
    with pytest.raises(UserError, match="lacks the class 21"):
        play(decisions=lambda time: None, classes=("13.0", "17", "rest"))


@pytest.mark.parametrize("mode", ["cued", "free"])
def test_nothing_flickers_for_a_person_who_declines_the_warning(mode):
    display = ScriptedDisplay({1: "n"})
    display.window = None
    context = SimpleNamespace(status=SimpleNamespace(fault=print))
    result = Ssvep(mode=mode).procedure(context).perform(Presenter(display, print, lambda: False), print)
    assert not result["completed"]
    assert {shape.key for scene in display.scenes.values() for shape in scene} == {"message"}


def test_frames_captured_from_a_small_window_carry_each_sine(launch, display):
    """Each frame is made for one period after the flip before it, however long the capture held that one up."""
    place = ("--window-size", 400, 400, "--window-position", 100, 50)
    options = ("--mode", "free", "--seconds", 2, "--auto-start", 0, "--wait", 0, "--name", "filmed")
    app = launch.program(sys.executable, "-c", CAMERA, *place, *options, env=display.env)

    display.press("lslsuite filmed", "y")

    def agreed():
        display.xdotool("key", "y")
        return app.popen.poll() is not None

    until(agreed)
    assert app.finish().status == 0
    frames = np.array(json.loads(Path("frames.json").read_text()))
    due = np.append(0, frames[:-1, 0] + frames[:-1, 1] - frames[0, 0])
    assert len(frames) > 3
    assert (frames[:, 2:] / 255) ** 2.2 == pytest.approx((1 + np.sin(2 * np.pi * np.outer(due, HZ))) / 2, abs=0.005)


@pytest.mark.long
def test_the_built_in_session_steers_the_simulated_robot(launch):
    """From its feedback stage on, with a model that is already trained."""
    script = [step for label in [*HZ, "rest"] * 4 for step in ((f"cue class={label}", 3), ("done", 0.3))]
    person = load_session(built_in_sessions()["ssvep-robot"]).apps["eeg"].settings
    file = write_xdf("a.xdf", *acted(script, channels=person.channels, strength=person.strength))
    train(TrainSettings(files=[file], out=Path("model.json"), pipeline="ssvep", window=(1, 3)), print)
    apps, *stages = built_in_sessions()["ssvep-robot"].read_text().split("[[stage]]")
    apps = apps.replace('run = "decode"', "run = 'decode'\nmodel = 'model.json'")
    Path("s.toml").write_text("[[stage]]".join(["quality_check = false\n" + apps, stages[2]]))
    result = launch("run", "s.toml", "--headless", "--out", "out", "--json").finish(200).json
    recording = read_recording(result["recordings"][0])
    (pose,) = recording.select("Pose")
    onsets = {named_class(event.text): event.time for event in recording.events()}
    for label, wheels in (("13", (-1, 1)), ("17", (1, 1)), ("21", (1, -1))):
        looking = (pose.stamps > onsets[label] + 2) & (pose.stamps < onsets[label] + 4.5)
        assert (np.sign(pose.values[looking, 3:]) == wheels).all(axis=1).any()


def test_the_pointer_session_has_a_target_for_each_direction_and_starts_disarmed():
    apps = load_session(built_in_sessions()["ssvep-pointer"]).apps
    assert apps["cues"].settings.targets == apps["steering"].settings.targets == apps["decoder"].settings.commands
    assert not apps["mouse"].settings.armed
