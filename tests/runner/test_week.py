"""A study as the manual tells it: one unedited session file, several days, and two participants."""

import shlex
from pathlib import Path

import pytest

from lslsuite import load_model, read_recording
from lslsuite.runner.session_file import built_in_sessions
from lslsuite.study.record import participants
from support.processes import alive, until


def trained_on(model):
    return [file.name.removeprefix("sub-").removesuffix("_eeg.xdf") for file in load_model(model).provenance.files]


@pytest.mark.long
def test_three_days_with_a_kill_and_a_resume_and_a_second_participant(launch, cli):
    # The built-in week, less the electrode check and the report, which other tests pay for.
    text = built_in_sessions()["week"].read_text(encoding="utf-8").replace('[[stage]]\nkind = "report"', "")
    Path("week.toml").write_text("quality_check = false\n" + text)

    def start(subject, *flags):
        return launch("run", "week.toml", "--subject", subject, "--headless", "--json", *flags)

    def day(number, subject="01"):
        return participants(Path("recordings"))[subject][number - 1]

    def decoded_with(record):
        return Path(record.stages[2].attempts[-1].used_model)

    outcome = start("01").finish(200)
    first = outcome.json
    assert "is gone" not in outcome.err
    assert [stage["name"] for stage in first["stages"]] == ["calibrate", "train", "feedback", "update"]
    assert decoded_with(day(1)).samefile(first["stages"][1]["result"]["model"])

    runner = start("01").says("Recording")
    until(lambda: day(2).stages[2].attempts[0].progress, "a quarter of the trials")
    assert cli("run", "week.toml", "--subject", "01", "--resume").refused("S002", "still running")
    children = runner.family()
    runner.kill()
    until(lambda: not any(map(alive, children)), "the apps to end")
    assert [stage.state for stage in day(2).stages] == ["skipped", "skipped", "running", "pending"]
    (cut_short,) = day(2).folder.glob("*.xdf")
    content = cut_short.read_bytes()
    second = start("01", "--resume", "--bad", "feedback").finish(200).json
    assert (second["session"], second["completed"], second["resume"]) == ("S002", True, None)
    assert cut_short.read_bytes() == content and read_recording(cut_short).events()
    assert decoded_with(day(2)).samefile(first["model"])

    third = start("01").finish(200).json
    assert decoded_with(day(3)).samefile(second["model"])
    assert trained_on(third["model"]) == [
        "01_ses-S001_task-calibrate_run-001",
        "01_ses-S001_task-feedback_run-001",
        "01_ses-S002_task-feedback_run-002",
        "01_ses-S003_task-feedback_run-001",
    ]

    assert cli("run", "week.toml", "--subject", "02", "--from", "feedback").refused("participant 02 has none yet")
    other = start("02").says("Recording", times=2)
    result = other.stop().json
    assert trained_on(decoded_with(day(1, "02"))) == ["02_ses-S001_task-calibrate_run-001"]
    assert result["resume"] in other.log
    plan = cli(*shlex.split(result["resume"])[1:], "--check", "--json").json["plan"]
    assert [stage["name"] for stage in plan if stage["due"]] == ["feedback", "update"]
