"""The scanning speller's logic, on a display whose time is simulated."""

import random
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from lslsuite import read_recording
from lslsuite.markers import parse_event
from lslsuite.spelling.itr import bits_per_minute
from lslsuite.switches.alpha_detector import AlphaDetector, AlphaRest
from lslsuite.switches.alpha_rule import AlphaRule
from lslsuite.switches.blink_detector import Band, BlinkDetector
from lslsuite.switches.blink_rule import BlinkRule
from lslsuite.switches.channel import FRONTAL, OCCIPITAL
from lslsuite.views import spelling_section
from paradigms.speller import LIT, ScanningSpeller, Speller
from support.switching import Stage

FREE = {"layout": "alphabetical", "completion": False, "out": "text.txt"}


def play(stage, **settings):
    settings = Speller(**{"step": 1, **settings})
    context = SimpleNamespace(status=SimpleNamespace(notice=lambda text: None, fault=lambda key, text: None))
    task = settings.task(context, random.Random(1) if settings.test else None)
    return stage.perform(ScanningSpeller(settings, task, stage.switch, 1, lambda: None))


def clicks_for(*places, start=0.0, before=1.0):
    """In the middle of each row's and each key's turn, with steps and settling of 1 s."""
    times = []
    for row, column in places:
        times.append(start + before + row + 0.5)
        times.append(start := times[-1] + 1 + column + 0.5)
    return times


@pytest.mark.parametrize("by", ["command", "space", "return", "mouse"])
def test_a_click_takes_the_row_and_then_the_key(by):
    times = clicks_for((1, 1), (1, 2), before=1.5)
    stage = Stage(clicks=times) if by == "command" else Stage(keys=dict.fromkeys(times, by))
    result = play(stage, text="hi")
    assert (result["text"], result["accuracy"], result["completed"]) == ("HI", 1, True)
    assert result["seconds_per_selection"] == pytest.approx(4.5, abs=0.05)
    assert result["bits_per_minute"] == pytest.approx(bits_per_minute(36, 1, 4.5), rel=0.02)


def test_each_scan_marker_carries_the_flip_that_lights_its_keys():
    stage = Stage(keys={3: "space", 7: "escape"})
    play(stage, text="H")
    scans = [
        (event.time, parse_event(event.text)[1]["keys"]) for event in stage.events if event.text.startswith("scan")
    ]
    assert [keys for _, keys in scans[:4]] == ["A,B,C,D,E,F", "G,H,I,J,K,L", "G", "H"]
    for time, keys in scans:
        lit = [[n for n in range(26) if stage.display.shape(t, f"face {n}").colour == LIT] for t in (time - 0.02, time)]
        assert lit[0] != lit[1] == [ord(key) - ord("A") for key in keys.split(",")]


def test_clicks_are_ignored_while_the_target_is_shown_and_after_another():
    row, key = clicks_for((1, 1), before=1.5)
    assert play(Stage(clicks=[0.2, 1.4, row, row + 0.01, row + 0.6, key]), text="H")["text"] == "H"


def test_the_delay_of_a_switch_is_allowed_for():
    clicks = [1.5 + 1.5 + 0.9, 3.9 + 1 + 1.5 + 0.9]
    assert play(Stage(clicks=clicks), text="H", delay=0.9)["text"] == "H"
    assert play(Stage(clicks=clicks), text="H")["text"] == "O"


def test_the_published_test_lasts_six_minutes_and_is_reported():
    stage = Stage(clicks=np.arange(3.2, 400, 3.3))
    result = play(stage, test=True)
    assert stage.times("end")[0] - stage.times("spelling")[0] == pytest.approx(360, abs=0.1)
    assert result["selections"] > 40
    assert result["seconds_per_selection"] == pytest.approx(6.6 - 1.5, abs=0.1)
    assert result["accuracy"] < 0.1
    page = "".join(spelling_section.section([read_recording(stage.record("run.xdf"))]))
    assert all(f"{result[key]:.2f} " in page for key in ("seconds_per_selection", "bits_per_minute"))


def test_free_text_is_saved_as_it_is_typed_and_no_file_is_overwritten():
    Path("text.txt").write_text("yesterday")
    times, saved = clicks_for((1, 1), (0, 0), (4, 3), (1, 2)), []
    stage = Stage(clicks=times, keys={times[-1] + 1: "escape"})
    stage.presenter.each_frame.append(
        lambda: stage.display.time % 1 < 0.01 and saved.append(Path("text-2.txt").read_text())
    )
    assert play(stage, **FREE)["completed"]
    assert [text for text, before in zip(saved, [None, *saved], strict=False) if text != before] == [
        "",
        "H",
        "HA",
        "H",
        "HI",
    ]
    assert Path("text.txt").read_text() == "yesterday"


@pytest.mark.parametrize(("leaving", "back_at"), [([9], 9), ([], 16.5)])
def test_a_wrong_row_is_left_by_a_click_or_by_waiting(leaving, back_at):
    times = clicks_for((1, 1), start=back_at)
    assert play(Stage(clicks=[1.5, *leaving, *times], keys={times[-1] + 1: "escape"}), **FREE)["text"] == "H"


def test_a_pause_by_switch_outlasts_steady_clicking_and_ends_on_two_timed_clicks():
    pause = clicks_for((5, 5))
    steady = np.arange(15, 60, 1.6).tolist()
    timed = [steady[-1] + 3, steady[-1] + 6]
    letter = clicks_for((0, 1), start=timed[-1])
    stage = Stage(clicks=[*pause, *steady, *timed, *letter], keys={letter[-1] + 1: "escape"})
    result = play(stage, **FREE)
    assert stage.times("resume") == pytest.approx(timed[1:], abs=0.1)
    assert (result["text"], result["seconds_per_selection"]) == ("B", pytest.approx(8.5, abs=0.1))


def test_the_experimenters_pause_is_left_out_of_the_time_and_its_clicks_are_dropped():
    stage = Stage(clicks=[10, 20, 49.9, 50.5, 52], keys={2: "p", 50: "space"})
    result = play(stage, text="A")
    assert (result["text"], result["seconds_per_selection"]) == ("A", pytest.approx(2.5, abs=0.1))


def test_the_speed_changes_by_switch_and_by_key():
    times = clicks_for((4, 5), (1, 0))
    stage = Stage(clicks=times, keys={20: "up", 21: "up", 30: "escape"})
    assert play(stage, **FREE)["step"] == 0.83
    assert [text for text in stage.texts if text.startswith("speed")] == [f"speed step={s}" for s in (1.2, 1.0, 0.83)]
    assert np.diff(stage.times("scan"))[-1] == pytest.approx(0.83, abs=0.02)


def test_an_unconfirmed_finish_goes_on():
    stage = Stage(clicks=clicks_for((4, 5), (5, 5)), keys={60: "escape"})
    assert play(stage, **FREE)["selections"] == 1
    assert stage.times("scan stage=row")[-1] > 58


@pytest.mark.parametrize("switch", ["alpha", "double-blink", "two-pairs"])
def test_the_simulated_participant_writes_a_sentence_despite_its_misses(switch):
    if switch == "alpha":
        placement, detector = OCCIPITAL, AlphaDetector(AlphaRule(), 128, AlphaRest(7, (8, 4)))
    else:
        rule = BlinkRule.for_kind(switch.removesuffix("-blink"))
        placement, detector = FRONTAL, BlinkDetector(rule, 128, Band(50, 50))
    stage = Stage(
        placement=placement, detector=detector, channels="Fp1,O1,O2", switch=switch, says="Sí, gracias", misses=0.25
    )
    result = play(stage, language="es", step=1.5, out="text.txt")
    assert (result["completed"], result["text"].strip()) == (True, "SÍ, GRACIAS")
    assert stage.texts[-1] == "end"


def test_mistakes_are_explained(cli):
    for flags, words in {
        ("--text", "a+b"): "no '+'",
        ("--layout", "classic"): "no delete key",
        ("--test", "--text", "A"): "leave it out",
        ("--language", "fr"): "choose from en, es, pt",
        ("--out", f"{__file__}/text.txt"): "another --out",
    }.items():
        assert cli("paradigm", "speller", "--headless", *flags).refused(words)


def test_the_text_goes_into_a_folder_that_is_given():
    times = clicks_for((1, 1))
    play(Stage(clicks=times, keys={times[-1] + 1: "escape"}), **FREE | {"out": "."})
    assert Path("text.txt").read_text() == "H"
