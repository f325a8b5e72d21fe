"""The guided calibrations with the simulated participant, on simulated time."""

import numpy as np
import pytest

from lslsuite import read_recording
from lslsuite.files.recording import Event
from lslsuite.presentation.scene import WHITE
from lslsuite.switches import alpha_calibration, blink_calibration
from lslsuite.switches.alpha_rule import AlphaRule
from lslsuite.switches.blink_detector import BlinkDetector
from lslsuite.switches.blink_rule import BlinkRule
from lslsuite.switches.channel import FRONTAL, OCCIPITAL
from lslsuite.switches.traces import spans
from lslsuite.views import switch_section
from paradigms.alpha import Alpha, EyesOpenAndClosed
from paradigms.blink import Blink, RestAndBlinks
from support.switching import Stage


def blink_run(stage, **settings):
    settings = Blink(**{"rest": 20, "task": 0, "trials": 0, **settings})
    return stage.perform(RestAndBlinks(settings, stage.switch))


def report(stage):
    return "".join(switch_section.section([read_recording(stage.record("run.xdf"))]))


@pytest.mark.parametrize(("alpha", "words"), [(20, "Alpha at 9.5 Hz on O1-O2"), (0, "No usable alpha")])
def test_the_alpha_calibration_survives_a_pause_and_is_reported(alpha, words):
    stage = Stage(keys={25: "p", 40: "space"}, placement=OCCIPITAL, channels="O1,O2", alpha=alpha)
    tones = []
    stage.presenter.beep = lambda: tones.append(stage.display.time)
    stage.perform(EyesOpenAndClosed(Alpha(task=5)))
    assert tones == pytest.approx(stage.times("eyes state=opening"), abs=0.02) and len(tones) == 1
    opened, closed = alpha_calibration.cued_traces(stage.trace(), stage.events)
    assert [trace.seconds for trace in opened + closed] == pytest.approx([19, 4, 19], abs=0.1)
    assert alpha_calibration.calibrate_alpha(opened, closed, AlphaRule()).usable == bool(alpha)
    assert words in report(stage)


@pytest.mark.parametrize(
    ("kind", "channels"), [("single", "Fz,Cz"), ("double", "Fp1"), ("strong", "Fp1"), ("two-pairs", "Fp1")]
)
def test_a_blink_calibration_serves_a_later_test(kind, channels):
    first, rule = Stage(placement=FRONTAL, channels=channels, misses=0), BlinkRule.for_kind(kind)
    assert blink_run(first, kind=kind) == {"completed": True}
    found = blink_calibration.calibrate_blink(first.trace(), first.events, rule)
    assert (found.usable, found.band.sign) == (True, 1)
    detector = BlinkDetector(rule, 128, found.band)
    later = Stage(
        placement=FRONTAL,
        detector=detector,
        mode="toggle",
        channels=channels,
        misses=0,
        seed=1,
        blinks=10 * (kind != "single"),
    )
    result = blink_run(later, kind=kind, rest=0, practice=0, trials=10, switch="blink")
    assert result["hits"] >= 9
    assert result["uncued"] <= 1
    assert 0.1 < result["delay"] - detector.delay < 0.6


def test_the_alpha_switch_keeps_to_the_recorded_rate_and_an_older_recording_to_its_threshold(cli):
    stage = Stage(placement=OCCIPITAL, channels="O1,O2")
    stage.perform(EyesOpenAndClosed(Alpha(seconds=8, false_activations=0.2)))
    ((start, end),) = spans(stage.events, "eyes", state="task")
    assert end - start == pytest.approx(36, abs=0.1)
    found = alpha_calibration.calibrate_cued_alpha(stage.trace(), stage.events, AlphaRule())
    assert "hold 0.5 s, for 0.2 false clicks a minute" in found.verdict
    path = stage.record("new.xdf")
    result = cli("switch", "alpha", "--file", path, "--calibration", path, "--json").json
    assert result["threshold"] == pytest.approx(found.threshold, rel=0.01)
    assert 8 < min(result["events"]) < max(result["events"]) < 17.5

    stage.events[0] = Event(stage.events[0].time, "start paradigm=alpha", "cues")
    older = alpha_calibration.calibrate_alpha(*alpha_calibration.cued_traces(stage.trace(), stage.events), AlphaRule())
    result = cli("switch", "alpha", "--file", path, "--calibration", stage.record("old.xdf"), "--json").json
    assert result["threshold"] == pytest.approx(older.threshold, rel=0.01)
    assert older.threshold != pytest.approx(found.threshold, rel=0.02)


def test_the_band_widens_until_the_blinks_of_a_task_stay_inside():
    stage = Stage(placement=FRONTAL, channels="Fp1", misses=0, blinks=20)
    blink_run(stage, rest=10, task=20)
    trace, events = stage.trace(), stage.events
    lenient, strict = (blink_calibration.calibrate_blink(trace, events, BlinkRule(), rate) for rate in (60, None))
    assert lenient.at_rest_a_minute > 10
    assert (strict.at_rest_a_minute, strict.score.hits, strict.misses_rate) == (0, 5, False)
    assert strict.band.width > lenient.band.width


def test_blinks_no_higher_than_spontaneous_ones_cannot_keep_to_a_rate(cli, monkeypatch):
    monkeypatch.setattr("outlets.sim.switching.VOLUNTARY", 1.0)
    stage = Stage(placement=FRONTAL, channels="Fp1", misses=0, blinks=20)
    blink_run(stage, rest=10, task=10)
    path = stage.record("run.xdf")
    flags = ("switch", "blink", "--file", path, "--calibration", path)
    assert cli(*flags, "--false-activations", 1).refused("more than 1", "two-pairs")
    assert cli(*flags, "--json").json["events"]


def test_the_report_shows_the_band_the_strobe_and_the_answers():
    stage = Stage(
        keys={1: "y"}, placement=FRONTAL, detector=BlinkDetector(BlinkRule(), 128), channels="Fp1", blinks=0, misses=0
    )
    blink_run(stage, strobe=True, trials=2)
    page = report(stage)
    assert all(words in page for words in ("5 of 5 cued blinks", "The display gave 13.5", "<td>2 of 2</td>"))


def test_unanswered_cues_are_no_calibration(cli):
    stage = Stage(placement=FRONTAL, channels="Fp1", misses=1, blinks=0)
    blink_run(stage)
    path = stage.record("run.xdf")
    assert cli("switch", "blink", "--file", path, "--calibration", path).refused("no usable blinks: 0 of 5")


def flashes(stage):
    lit = [
        any(shape.key == "strobe" and shape.colour == WHITE for shape in scene)
        for scene in stage.display.scenes.values()
    ]
    return np.sum(np.diff(lit, prepend=0) == 1)


@pytest.mark.parametrize(
    ("keys", "settings"),
    [
        ({1: "y"}, {}),
        ({1: "n"}, {"strobe": True}),
        ({0: "y", 1: "space", 99: "escape"}, {"strobe": True, "auto_start": 0}),
    ],
)
def test_nothing_flashes_unless_it_is_asked_for_and_the_warning_is_confirmed(keys, settings):
    stage = Stage(keys=keys)
    assert "strobe" not in blink_run(stage, rest=3, practice=0, **settings)
    assert flashes(stage) == 0


def test_the_strobe_reports_what_the_display_gave():
    steady = Stage(keys={1: "y"})
    assert blink_run(steady, strobe=True, practice=0)["strobe"] == pytest.approx(
        {"hz": 13.5, "lowest": 12, "highest": 15}, abs=0.02
    )
    assert flashes(steady) == pytest.approx(270, abs=1)
    assert "epilepsy" in steady.display.shape(0.5, "message").text
    slow = Stage(keys={1: "y", 11: "escape"}, late=dict.fromkeys(np.arange(1, 11, 0.2), 5))
    assert blink_run(slow, strobe=True, practice=0)["strobe"]["hz"] == pytest.approx(flashes(slow) / 10, abs=0.2)
    assert flashes(slow) < 120
