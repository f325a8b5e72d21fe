"""What the operator can order, from a program and from the terminal."""

from pathlib import Path

import pytest

from lslsuite.runner.keyboard import Keyboard
from lslsuite.study.record import records_in
from support import sessions


@pytest.mark.long
def test_a_program_fits_the_cap_pauses_notes_repeats_and_is_offered_more_calibration(launch):
    apps = sessions.APPS.replace("strength = 0.9", "strength = 0")
    Path("s.toml").write_text(
        "quality_check = false\n" + apps.replace("imagery = 0.9", "imagery = 0.5") + sessions.TRAINING
    )
    driver = sessions.Driver(launch, "s.toml", "--headless", "--out", "out", "--fit")
    state = driver.state(lambda state: state.phase == "fitting")
    assert [(app.label, app.state) for app in state.apps] == [("eeg", "running")]
    assert ([stream.name for stream in state.streams], state.recording) == (["sim"], None)
    driver.order("note", text="gel <on> C3")
    driver.order("go")
    driver.state(lambda state: state.progress)
    driver.order("pause")
    assert driver.state(lambda state: state.activity == "paused").seconds_left
    driver.order("continue")
    driver.state(lambda state: state.activity is None)
    driver.order("bad")
    driver.order("repeat")

    assert "within chance" in driver.state(lambda state: state.question).question
    assert driver.all("verdict")[0].above_chance is False
    driver.order("yes")
    driver.state(lambda state: state.stage == 0 and state.phase == "running")
    driver.order("quit")
    result = driver.finish().result
    assert not result["completed"] and "--resume" in result["resume"]
    (record,) = records_in(Path("out"))
    attempts = [(attempt.state, attempt.bad) for attempt in record.stages[0].attempts]
    assert attempts == [("stopped", True), ("done", False), ("stopped", False)]
    assert [stage.state for stage in record.stages] == ["stopped", "pending"]
    assert record.stages[1].attempts[0].scores[0].trials <= 10
    assert sessions.notes(result["recordings"][0]) == [note.text for note in record.notes] == ["gel <on> C3"]


def test_a_program_learns_why_a_session_cannot_start(launch):
    driver = sessions.Driver(launch, "demo", "--resume")
    assert "has no session of demo.toml" in driver.finish().error


def typed(text, actuators, keyboard=None):
    """Key by key, as a person types."""
    keyboard = keyboard or Keyboard()
    orders = [order for key in text for order in keyboard.process(key, 0.0, actuators)]
    return [f"{order.order} {order.text}".strip() if order.order != "stop" else "stop" for order in orders]


@pytest.mark.parametrize(
    ("keys", "orders"),
    [
        ("note C3 sé soltó\r", ["note C3 sé soltó"]),
        ("pausx\x7fe\n", ["stop", "pause"]),
        ("Y\nrepeat train\n", ["yes", "repeat train"]),
        (" ", ["stop"]),
        ("\x1b", ["stop"]),
        ("s\n", ["stop"]),
    ],
)
def test_while_nothing_can_move_only_a_stray_key_is_a_stop(keys, orders):
    assert typed(keys, actuators=False) == orders


@pytest.mark.parametrize("key", [" ", "n", "s", "\n", "\x1b", "\x7f", "\x1a"])
def test_beside_an_actuator_any_key_is_a_stop_at_once(key):
    assert typed(key, actuators=True) == ["stop"]


@pytest.mark.parametrize("line", ["note his left arm\n", "his left arm\n", "alarm\n"])
def test_only_the_word_alone_arms(line):
    assert "arm" not in typed(line, actuators=True)
    assert typed(" arm\n", actuators=True) == ["stop", "arm"]


def test_an_order_that_was_left_half_typed_was_a_stray_key():
    for later, actuators in ((1.0, True), (60.0, False)):
        keyboard = Keyboard()
        assert typed("s", False, keyboard) == []
        assert [order.order for order in keyboard.process("", later, actuators)] == ["stop"]
        assert keyboard.process("", later, actuators) == []
