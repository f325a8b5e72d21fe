import random
from collections import Counter
from itertools import count

import numpy as np
import pytest

from lslsuite.markers import named_class, parse_event
from lslsuite.presentation.presenter import Presenter
from lslsuite.spelling.entry import TextEntry
from lslsuite.spelling.flashing import LIT
from lslsuite.spelling.language import load_language
from lslsuite.spelling.layouts import CLASSIC, make_grid
from lslsuite.spelling.log import SpellingLog, split_keys
from lslsuite.spelling.task import SpellingTask
from lslsuite.spelling.typist import wanted_key
from paradigms.p300 import P300, FlashingSpeller
from support.answering import Answering
from support.scripted import ScriptedDisplay


def play(text=None, wants=None, clarity=2.5, keys=None, **settings):
    """`wants` gives the attended key from the run's log; `clarity` is the decoder's d', or its constant answer."""
    display, sent, log, dice, attended = ScriptedDisplay(keys), [], SpellingLog(), random.Random(0), []

    def send(marker, stamp):
        sent.append((marker, stamp))
        log.take(marker)
        if marker.startswith("flash") and wants:
            attended.append(wants(log) in split_keys(parse_event(marker)[1]["keys"]))

    def probabilities(marker):
        if not isinstance(clarity, float):
            return clarity
        odds = np.exp(clarity * dice.gauss(clarity * (attended.pop(0) - 0.5), 1)) / 5
        return np.array([1, odds]) / (1 + odds)

    presenter, language = Presenter(display, send, lambda: False, unwatched=lambda: True), load_language("en")
    history = wants and Answering(presenter, sent, ["nontarget", "target"], "flash", 0.8, probabilities).history
    task = SpellingTask(TextEntry(CLASSIC if text else make_grid("frequency", language, True), language), text)
    paradigm = P300(**{"text": text, "settle": 0.5, **settings})
    return (
        FlashingSpeller(paradigm, task, history, 0, random.Random(0)).perform(presenter, lambda instructions: None),
        sent,
        display,
    )


def copying(log):
    return log.target


def flashes(sent):
    return [(text, stamp) for text, stamp in sent if text.startswith("flash")]


def test_a_calibration_flashes_every_key_alike_and_labels_each_flash_at_its_flip():
    result, sent, display = play("AB", rounds=3, gap=0.1)
    assert result == {"completed": True, "seed": 0, "characters": 2}
    assert not any(text.startswith(("select", "spelling")) for text, _ in sent)
    groups = [split_keys(parse_event(text)[1]["keys"]) for text, _ in flashes(sent)]
    assert Counter(key for group in groups for key in group) == dict.fromkeys(CLASSIC.keys, 12)
    assert np.diff([stamp for _, stamp in flashes(sent)[:36]]) == pytest.approx(0.2)
    for number, (group, (text, stamp)) in enumerate(zip(groups, flashes(sent), strict=True)):
        assert (named_class(text) == "target") == ("AB"[number // 36] in group)
        face = f"face {CLASSIC.keys.index(group[0])}"
        lit = [display.shape(stamp + frame / 60, face).colour == LIT for frame in range(-1, 7)]
        assert lit == [False, *[True] * 6, False]


def test_it_stops_as_soon_as_it_is_sure_and_the_language_helps():
    def run(clarity, **settings):
        result, sent, _ = play("THEQUESTION", copying, clarity, **settings)
        assert result["accuracy"] >= 0.9
        return len(flashes(sent)) / 11

    assert 12 <= run(4.0) < run(1.8) < run(1.8, prior=False) < 100


def test_free_spelling_takes_suggested_words_and_asks_before_it_ends():
    result, sent, _ = play(wants=lambda log: wanted_key(log, "HELLO THERE"))
    assert (result["text"].strip(), result["completed"]) == ("HELLO THERE", True)
    assert any(text.startswith("select key=word") for text, _ in sent)
    assert not any(named_class(text) for text, _ in sent)


def test_attending_to_no_key_types_nothing():
    result, sent, _ = play(wants=lambda log: None, keys={180: "escape"})
    assert (result["text"], len(flashes(sent)) > 600) == ("", True)


@pytest.mark.parametrize("answer", [np.full(2, np.nan), None], ids=["rejected", "missing"])
def test_without_decisions_nothing_is_chosen_and_the_person_is_told(answer):
    result, _, display = play("E", copying, answer, {12: "escape"}, rounds=2)
    assert (result["selections"], result["completed"], result["rejected_flashes"] >= 24) == (0, False, True)
    assert "disturbed" in display.shape(11, "note").text


def test_a_pause_starts_the_key_afresh():
    result, sent, _ = play("HI", copying, keys={1.5: "p", 60: "space"})
    assert (result["text"], result["seconds_per_selection"] < 10) == ("HI", True)
    assert not any(1.6 < stamp < 60 for _, stamp in flashes(sent))


def test_only_the_pause_key_ends_the_writers_own_pause():
    flashed = count()

    def wants(log):
        if len(log.selections) == 1 and next(flashed) < 100:
            return "E"
        return "pause" if len(log.selections) < 2 else "T"

    result, sent, _ = play(wants=wants, clarity=5.0, keys={45: "escape"})
    words = [text.split()[0] for text, _ in sent if text.startswith(("select", "pause", "resume"))]
    assert words[:4] == ["select", "pause", "resume", "select"]
    assert set(result["text"]) == {"T"}
