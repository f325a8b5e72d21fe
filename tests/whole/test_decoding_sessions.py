"""Built-in sessions, across real processes, on the simulated participant."""

import re
from pathlib import Path

import numpy as np
import pytest

from lslsuite import load_model, read_recording
from lslsuite.runner.session_file import built_in_sessions
from lslsuite.spelling.flashing import LIT
from support import peers
from support.processes import until


def results(launch, name, *edits):
    text = re.sub("auto_start = .*", "auto_start = 0", built_in_sessions()[name].read_text())
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    Path("session.toml").write_text("quality_check = false\n" + text)
    result = launch("run", "session.toml", "--headless", "--out", "out", "--json").finish(390).json
    assert result["completed"]
    return result, {stage["name"]: stage["result"] for stage in result["stages"]}


@pytest.mark.long
def test_the_simulated_participant_spells_a_word(launch):
    _, stages = results(launch, "p300", ("characters = 4", "characters = 3"), ('"BRAIN"', '"YES"'))
    assert stages["feedback"]["speller"]["text"] == "YES"
    assert stages["feedback"]["decoder"]["decisions"] < 3 * 120 / 2
    assert stages["report"]["problems"] == []
    assert "Copy spelling (p300)" in Path("out/report.html").read_text()


@pytest.mark.long
def test_three_stages_run_unattended_and_end_by_driving_the_robot(launch):
    """With windows of 1 s in place of 2, a quarter of the samples, and the fewest trials."""
    result, stages = results(
        launch,
        "five-tasks",
        ("each = 6\nlead_in", "each = 5\ntrial = 1.3\nlead_in"),
        ("hits = 2\n", "hits = 1\ntrial = 1.3\n"),
        ("each = 2\n", "each = 1\n"),
        ("trial = 3.5", "trial = 2.5"),
        ("cross = 0.2", "cross = 0"),
        ("rest = [0.2, 0.3]", "rest = [0.1, 0.1]"),
        ("rate = 1000", "rate = 250"),
        ("window = [0.5, 2.5]\n", ""),
        ("from = [", "window = [0.3, 1.3]\nfrom = ["),
    )
    assert stages["detector"]["above_chance"]
    assert stages["classifier"]["above_chance"]
    adapt, practice = stages["adaptation"]["adapt"], stages["adaptation"]["practice"]
    absorbed, hits = sum(adapt["absorbed"].values()), sum(practice["hits"].values())
    assert len(load_model(result["model"]).provenance.absorbed) == absorbed == adapt["trials"]
    assert round(adapt["accuracy_before_absorbing"] * absorbed) == hits >= 4
    assert not load_model(stages["classifier"]["model"]).provenance.absorbed
    driving = read_recording(result["recordings"][-1])
    (pose,) = [stream for stream in driving.streams if stream.description.type == "Pose"]
    assert np.ptp(pose.values[:, :3], axis=0).max() > 0.05
    assert [score["trials"] for score in stages["report"]["scores"] if score["title"] == "New recordings"] == [5]
    assert stages["report"]["problems"] == []


def test_the_keyboard_flashes_on_a_real_screen(launch, display):
    words = ("--text", "A", "--flash", 1, "--settle", 0.2, "--auto-start", 0, "--fullscreen", "--wait", 90, "--json")
    speller = launch("paradigm", "p300", *words, env=display.env)
    markers = peers.Tap("p300", "Markers")

    def lit_share():
        return (np.abs(np.asarray(display.picture()).astype(int) - list(bytes.fromhex(LIT[1:]))) < 6).all(axis=2).mean()

    until(lambda: (np.asarray(display.picture())[..., 0] > 150).mean() > 0.005 and markers.texts, "the warning")
    assert not any(text.startswith("flash") for text in markers.texts)
    until(lambda: display.press("lslsuite p300", "y") or "photosensitivity confirmed=1" in markers.texts)
    until(lambda: 0.06 < lit_share() < 0.1, "six lit keys")
    assert any(text.startswith("flash class=") for text in markers.texts)
    display.press("lslsuite p300", "Escape")
    assert speller.finish().json["completed"] is False


@pytest.mark.long
def test_coadaptive_training_gives_feedback_from_the_first_trial_and_a_model_for_tomorrow(launch):
    result, stages = results(launch, "coadaptive", ("trials = 16", "trials = 12"))
    assert stages["feedback"]["adapt"]["trials"] == 12
    assert stages["feedback"]["cursor"]["hits"] >= 9
    assert "While learning" in [score["title"] for score in stages["report"]["scores"]]
    assert load_model(result["model"]).pipeline == "auto"
