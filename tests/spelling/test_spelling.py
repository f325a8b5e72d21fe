import math
import re
import runpy
import socket

import pytest
from hypothesis import given, settings, strategies as st

from lslsuite import UserError
from lslsuite.spelling.entry import TextEntry
from lslsuite.spelling.itr import bits_per_minute, bits_per_selection
from lslsuite.spelling.language import load_language
from lslsuite.spelling.layouts import CLASSIC, SIGNS, make_grid
from lslsuite.spelling.log import read_logs
from lslsuite.spelling.task import SpellingTask, copy_targets
from lslsuite.spelling.typist import scan_steps
from support.processes import ROOT

LANGUAGES = ("en", "es", "pt")
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=30)


def entry(*keys, code="en"):
    language = load_language(code)
    made = TextEntry(make_grid("frequency", language, True), language)
    for key in keys:
        made.press(key)
    return made


@pytest.mark.parametrize(
    ("accuracy", "seconds", "rate"),
    [(0.688, 9.5, 16.89), (0.727, 27.16, 6.46), (0.867, 21.99, 10.7), (0.842, 16.42, 13.63)],
)
def test_the_transfer_rate_of_the_published_runs(accuracy, seconds, rate):
    assert round(bits_per_minute(36, accuracy, seconds), 2) == rate


def test_the_transfer_rate_at_its_ends():
    assert bits_per_minute(36, 1, 60) == math.log2(36)
    assert [bits_per_selection(36, accuracy) for accuracy in (0, 0.01, 1 / 36)] == [0, 0, 0]
    assert bits_per_selection(36, 0.03) > 0
    for wrong in ((36, 1.1, 1), (36, math.nan, 1), (0, 1, 1), (36, 1, 0)):
        with pytest.raises(ValueError):
            bits_per_minute(*wrong)


@pytest.mark.parametrize("code", LANGUAGES)
def test_layout_and_completion_save_two_steps_in_five(code):
    measure = runpy.run_path(str(ROOT / "benchmarks" / "spelling.py"))["steps_a_character"]
    assert measure(code, "frequency", True) <= 0.6 * measure(code, "alphabetical", False)


@pytest.mark.parametrize("code", LANGUAGES)
@pytest.mark.parametrize("layout", ["alphabetical", "frequency"])
@pytest.mark.parametrize("completion", [False, True])
def test_every_keyboard_has_36_different_keys_and_all_that_free_spelling_needs(code, layout, completion):
    keys = make_grid(layout, load_language(code), completion).keys
    assert len(keys) == len(set(keys)) == len(set(SIGNS.keys)) == len(set(CLASSIC.keys)) == 36
    assert {*"ABCDEFGHIJKLMNOPQRSTUVWXYZ", "space", "delete", "pause", "more"} <= set(keys)


def test_a_language_loads_without_a_network(monkeypatch):
    monkeypatch.setattr(socket.socket, "connect", lambda *_: pytest.fail("it reached for the network"))
    assert "TAMBIÉN" in load_language.__wrapped__("es").completions("TAM", 5)


def test_a_word_completes_and_one_delete_takes_it_back():
    typed = entry("P", "E", "O")
    assert typed.words["word1"] == "PEOPLE"
    texts = [(typed.press(key), typed.text)[1] for key in ("word1", "more", "?", "delete", "delete", *["delete"] * 4)]
    assert texts == ["PEOPLE ", "PEOPLE ", "PEOPLE? ", "PEOPLE ", "PEO", "PE", "P", "", ""]


def test_the_accent_key_goes_round_the_forms_of_the_last_letter():
    assert [entry("U", *["accent"] * count, code="es").text for count in range(4)] == ["U", "Ú", "Ü", "U"]
    assert entry("accent", "C", "accent", "B", "accent", code="pt").text == "ÇB"


def test_the_page_of_signs_stays_for_digits_only():
    assert entry("more", "1", "2").grid is SIGNS
    assert entry("more", "1", "space").grid == entry("more", "letters").grid == entry().grid


def test_the_prior_follows_the_language_and_rules_nothing_out():
    language = load_language("en")
    assert language.next_characters("Q")["U"] > 0.8
    assert language.next_characters("BECAUSE")[" "] > 0.9
    assert language.next_characters("XQZJ") == language.characters
    for typed in (entry(), entry("T", "H"), entry("X", "Q", "Z"), entry("more")):
        prior = typed.prior()
        assert tuple(prior) == typed.grid.keys
        assert sum(prior.values()) == pytest.approx(1)
        assert min(prior.values()) > 0.005


@seeded
@given(st.lists(st.integers(0, 35), max_size=40), st.sampled_from(LANGUAGES))
def test_the_markers_and_the_saved_text_follow_any_keys(places, code):
    saved = [""]
    task = SpellingTask(entry(code=code), save=saved.append)
    markers = ["select key=A added=noise", task.opening("scan")]
    for place in places:
        markers += [task.prompt(), "select", "103", task.select(task.entry.grid.keys[place], 1.0)]
    (log,) = read_logs(markers)
    assert log.text == saved[-1] == task.entry.text


@seeded
@given(st.text("ANUÑÚÜ .,?¿1\n", max_size=20), st.lists(st.sampled_from(["word1", "X", "more", "space"]), max_size=4))
def test_the_typist_mends_any_errors_and_writes_any_text(goal, errors):
    goal = re.sub(r" +(?=[.,?])", "", f"HOY {goal}").strip()
    typed = entry(*errors, code="es")
    assert scan_steps(goal, typed) >= 2
    assert typed.text.removesuffix(" ") == goal


def test_copy_spelling_keeps_errors_and_is_scored():
    task = SpellingTask(TextEntry(CLASSIC, load_language("en")), copy_targets("añ 1", CLASSIC))
    task.opening("scan")
    for key in ("A", "M", "space", "1"):
        assert not task.done
        task.prompt(), task.select(key, 10.0)
    assert task.done
    assert task.log.scores() == {
        "text": "AM 1",
        "selections": 4,
        "seconds_per_selection": 10,
        "accuracy": 0.75,
        "bits_per_minute": round(bits_per_minute(36, 0.75, 10), 2),
    }
    with pytest.raises(UserError, match="no '0', '!'"):
        copy_targets("10!", CLASSIC)
