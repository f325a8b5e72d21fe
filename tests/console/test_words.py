"""What the console says and starts, without a window."""

from pathlib import Path

import pytest

from lslsuite.cli.command import read_arguments
from lslsuite.cli.main import find_command
from lslsuite.console import findings
from lslsuite.console.launch import Launch, Surroundings
from lslsuite.console.stop_panel import describe
from lslsuite.console.wording import prompt
from lslsuite.runner.events import AppState, StageView, State
from lslsuite.streams.network import Network


def state(armed=None, **changes):
    apps = [AppState(label="cues", command="paradigm graz", state="running")]
    apps.append(AppState(label="robot", command="actuator robot", state="running", armed=armed))
    stages = [StageView(name="drive", kind="feedback", state="running")]
    return State(**{"phase": "running", "stages": stages, "stage": 0, "apps": apps, **changes})


def test_run_takes_every_choice_as_it_was_made():
    launch = Launch("-my file.toml", "P1", "stream:--json; x", None, "es", 0).resumed("P1", "S2", Path("-other"))
    words = launch.words(Surroundings(Path("my study"), Network(peers=("pc2",)), headless=True))
    settings, network, as_json = read_arguments(*find_command(["run", *words]))
    assert (Path(settings.source), settings.device) == (Path("-my file.toml"), "stream:--json; x")
    assert (settings.subject, settings.session, settings.language, settings.screen) == ("P1", "S2", "es", 0)
    assert (settings.out, settings.root, network.peers) == (Path("-other"), Path("my study"), ("pc2",))
    assert (settings.resume, settings.fit, settings.headless, as_json) == (True, True, True, False)


@pytest.mark.parametrize(
    ("changes", "orders"),
    [
        ({}, ["pause"]),
        ({"phase": "fitting"}, ["go"]),
        ({"activity": "waiting for Space"}, ["start"]),
        ({"activity": "break"}, ["continue"]),
        ({"activity": "waiting for Y at the warning of flashing light"}, []),
        ({"phase": "asking", "question": "More?"}, ["yes", "no"]),
        ({"apps": []}, []),
    ],
)
def test_only_the_orders_that_fit_the_moment_are_offered(changes, orders):
    assert [order for _, order in prompt(state(**changes)).orders] == orders


def test_an_actuator_is_called_disarmed_only_on_the_runners_fresh_word():
    assert describe(state(False), 0.2, None)[0] == "Disarmed: robot"
    assert describe(state(None), 0.2, None)[0] == "Starting"
    assert describe(state(False), 5, None)[0].startswith("Unknown")
    assert describe(state(True), 0.2, 0.3)[0] == "Stopping"
    assert describe(state(True), 0.2, 2)[0] == "Not confirmed: use the hardware stop"


def test_problems_come_first_and_stay_text():
    found = [("disk", "fine", "", "ok"), ("serial", "<img src=x>", "plug it in", "problem")]
    result = {"findings": [dict(zip(("topic", "text", "cure", "severity"), row, strict=True)) for row in found]}
    problem, passed = findings.of_computer(result, None)
    assert ("&lt;img" in problem, "Plug it in" in problem, "passed 1 check" in passed) == (True, True, True)


def test_a_wrong_session_or_a_missing_display_is_named(cli, monkeypatch):
    assert cli("console", "demmo").refused("did you mean 'demo'")
    monkeypatch.setenv("QT_QPA_PLATFORM", "none-such")
    assert cli("console").refused("Qt cannot open a window")
