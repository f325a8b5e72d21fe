"""Resuming, marks, other days and devices, decided from records alone: no app runs here."""

import shutil
from pathlib import Path

import pytest

from lslsuite import UserError
from lslsuite.core.settings import to_arguments
from lslsuite.files.naming import next_recording, unused
from lslsuite.runner.lock import holding
from lslsuite.runner.session import LATEST
from lslsuite.runner.session_file import built_in_sessions, load_session
from lslsuite.runner.sitting import Request, check, prepare
from lslsuite.study.record import maker_of, participants, read_record
from lslsuite.switches.alpha import AlphaSwitch

DEMO = built_in_sessions()["demo"].read_text(encoding="utf-8")


def sit(source="week", stop_in=None, progress=0.5, **given):
    """Keep the record as the runner would, with empty files, up to a crash in the stage `stop_in`."""
    sitting = prepare(request := Request(source, **{"subject": "01", **given}))
    check(sitting, request)
    logbook, record, index = sitting.logbook, sitting.logbook.record, sitting.first
    with holding(record):
        while index < len(record.stages):
            stage, attempt = sitting.session.stages[index], logbook.begin(index)
            if stage.live:
                file = next_recording(record.folder, record.participant, record.session, stage.name)
                attempt.recording = file.name
            else:
                file = unused(record.folder / ("model.json" if stage.kind == "train" else "report.html"))
                setattr(attempt, "model" if stage.kind == "train" else "report", file.name)
            file.touch()
            if stage.name == stop_in:
                logbook.advance(progress)
                logbook.save()
                return logbook
            logbook.end("done")
            index = logbook.next_due(index + 1)
        logbook.close()
    return logbook


def short(paths):
    return [path.name.split("_", 1)[1].removesuffix("_eeg.xdf") for path in paths]


def first_stage(source="week", **given):
    sitting = prepare(Request(source, **{"subject": "01", **given}))
    return sitting.session.stages[sitting.first].name


def test_a_resume_goes_on_with_the_first_unfinished_stage_also_after_a_repeat():
    sit("demo", stop_in="feedback", language="es")
    assert first_stage("demo", resume=True) == "feedback"
    assert prepare(Request("demo", "01", resume=True)).session.header.language == "es"
    sit("demo", resume=True)
    with pytest.raises(UserError, match=r"is finished; .* --from STAGE"):
        sit("demo", resume=True)
    sit("demo", from_stage="1", stop_in="train")
    assert first_stage("demo", resume=True) == "train"
    logbook = sit("demo", resume=True)
    assert logbook.linked(LATEST, 2).name == "model-3.json"
    assert short(logbook.recordings(1)[0]) == ["ses-S001_task-calibrate_run-001", "ses-S001_task-calibrate_run-002"]
    assert len(participants(Path())["01"]) == 1


@pytest.mark.parametrize(("progress", "count"), [(0.1, 1), (0.9, 2)])
def test_a_recording_that_was_cut_short_counts_unless_it_has_hardly_begun(progress, count):
    sit("demo", stop_in="calibrate", progress=progress)
    taken, reasons = sit("demo", resume=True).recordings(1)
    assert (len(taken), len(reasons)) == (count, 2 - count)


def test_a_bad_calibration_is_done_again_and_left_out_until_the_mark_is_taken_back(cli):
    (bad,) = sit("demo").recordings(1)[0]
    assert "repeat 'train'" in cli("run", "demo", "--subject", "01", "--bad", "calibrate").out
    assert maker_of(bad)[1].bad
    assert first_stage("demo", resume=True) == "calibrate"
    assert short(sit("demo", resume=True).recordings(1)[0]) == ["ses-S001_task-calibrate_run-002"]
    assert cli("run", "demo", "--subject", "01", "--good", bad).status == 0
    assert not maker_of(bad)[1].bad
    assert cli("run", "demo", "--subject", "01", "--bad", "calibrat").refused("did you mean 'calibrate'?")


def test_the_latest_model_is_the_participants_own_sound_and_of_a_person_for_a_person():
    sit(), sit(), sit(subject="02")
    today = prepare(Request("week", "01")).logbook
    assert today.record.session == "S003"
    assert today.linked(LATEST, 2) == Path("recordings/sub-01/ses-S002/eeg/model.json")
    prepare(Request("week", "01", marks={"update": True})).logbook.save()
    assert prepare(Request("week", "01")).logbook.linked(LATEST, 2).match("ses-S001/eeg/model-2.json")
    assert first_stage() == "feedback"
    assert first_stage(subject="03") == first_stage(device="emotiv") == "calibrate"


def test_a_calibration_for_another_paradigm_is_no_earlier_recording():
    sit("p300")
    assert first_stage() == "calibrate"
    assert all(name.startswith("ses-S002") for name in short(sit().recordings(4)[0]))


def test_a_study_can_be_moved_and_a_damaged_record_is_named():
    sit(), sit()
    shutil.move("recordings", "elsewhere")
    Path("elsewhere/sub-01/ses-S002/eeg/records/session.json").write_text("{")
    sitting = prepare(Request("week", "01", root=Path("elsewhere")))
    assert sitting.logbook.linked(LATEST, 2) == Path("elsewhere/sub-01/ses-S001/eeg/model-2.json")
    assert sitting.session.header.session == "S003" and "is damaged" in sitting.remarks[0]


def test_the_days_of_a_release_without_records_count_too(model_file):
    folder = Path("recordings/sub-01/ses-07/eeg")
    folder.mkdir(parents=True)
    (folder / "sub-01_ses-07_task-calibrate_run-001_eeg.xdf").touch()
    shutil.copy(model_file, folder)
    logbook = sit()
    assert (logbook.record.session, logbook.linked(LATEST, 2)) == ("08", folder / "model.json")
    assert short(logbook.recordings(4)[0]) == ["ses-07_task-calibrate_run-001", "ses-08_task-feedback_run-001"]


def test_another_participants_model_is_refused_unless_it_is_borrowed(cli):
    model = sit("demo").linked(LATEST, 2).as_posix()
    text = DEMO.replace('run = "decode"', f'run = "decode"\nmodel = "{model}"')
    Path("a.toml").write_text(text)
    assert cli("run", "a.toml", "--subject", "02").refused("is of participant 01", '"latest"')
    assert not cli("run", "a.toml", "--subject", "01", "--check").err
    assert "warning: " in cli("run", "a.toml", "--check").err
    Path("a.toml").write_text("borrow = true\n" + text)
    assert cli("run", "a.toml", "--subject", "02", "--check").status == 0


def test_a_resume_allows_a_mended_file_but_not_other_stages_or_another_kind_of_eeg(cli):
    Path("a.toml").write_text(DEMO)
    sit("a.toml", stop_in="train")
    resume = ("run", "a.toml", "--subject", "01", "--resume", "--check")
    Path("a.toml").write_text(DEMO.replace("trials = 16", "trials = 18"))
    assert cli(*resume).status == 0
    assert cli(*resume, "--device", "emotiv").refused("begun on the simulated participant")
    assert cli(*resume, "--session", "9").refused("has no session 9 of a.toml")
    Path("a.toml").write_text(DEMO + "[[stage]]\nkind = 'report'")
    assert cli(*resume).refused("had other stages")


def test_two_sessions_in_one_folder_keep_a_record_each():
    one, two = (prepare(Request("demo")).logbook.record for _ in range(2))
    with holding(one), holding(two):
        assert (one.path.name, two.path.name) == ("session.json", "session-2.json")


@pytest.mark.parametrize("path", ["../../secret.json", "C:model.json"])
def test_a_record_names_only_files_beside_it(path):
    record = sit("demo").record
    record.path.write_text(record.path.read_text().replace("model.json", path))
    with pytest.raises(UserError, match="damaged"):
        read_record(record.path)


@pytest.mark.parametrize(
    ("device", "command", "key", "value"),
    [
        ("emotiv", "outlet emotiv", "headset", None),
        ("cyton,port=COM3,labels=C3,C4", "outlet brainflow", "labels", "C3,C4"),
        ("brainflow:-1", "outlet brainflow", "board", "-1"),
        ("uno,port=COM3", "outlet serial", "port", "COM3"),
    ],
)
def test_a_device_replaces_the_outlet_and_brings_a_persons_values(device, command, key, value):
    session = load_session(built_in_sessions()["robot"], device=device)
    eeg, cues = session.apps["eeg"], session.apps["cues"].settings
    assert (eeg.command, getattr(eeg.settings, key)) == (command, value)
    assert eeg.settings.name == session.apps["decoder"].settings.stream
    assert (session.simulated, session.header.subject, "window" in session.stages[1].values) == (False, "P001", False)
    assert (cues.imagery, cues.auto_start, cues.real_rest) == (3.75, None, 120)
    assert session.fingerprint != load_session(session.path).fingerprint


def test_another_programs_stream_replaces_the_outlet(cli):
    session = load_session(built_in_sessions()["demo"], device="EmotivDataStream-EEG")
    assert session.header.streams == [session.apps["decoder"].settings.stream] == ["EmotivDataStream-EEG"]
    assert session.stages[2].apps == ("decoder", "cursor")
    assert "taken for another program's stream" in cli("run", "demo", "--device", "BioSemi", "--check").err
    assert cli("run", "demo", "--device", "emotive").refused("did you mean 'emotiv'?")
    assert cli("run", "demo", "--device", "uno").refused("--port is required")


@pytest.mark.parametrize("name", built_in_sessions())
def test_every_built_in_session_takes_a_device_and_names_only_streams_that_it_has(cli, name):
    for flags in ((), ("--device", "emotiv"), ("--device", "stream:theirs")):
        assert cli("run", name, "--check", "--json", *flags).json["warnings"] == []


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('stream = "demo-eeg"', 'stream = "demo-egg"', "[apps.decoder] stream: no app of the stage 'feedback' publ"),
        ('stream = "demo-eeg"', 'stream = "egg"', "did you mean 'demo-eeg'?"),
        ('["eeg", "decoder", "cursor"]', '["eeg", "cursor"]', "add 'decoder' to its apps"),
        ('kind = "train"', 'kind = "train"\nmarkers = "demo-cue"', "[[stage]] 2 markers"),
    ],
)
def test_a_check_names_a_stream_that_no_app_publishes(cli, old, new, message):
    Path("a.toml").write_text(DEMO.replace(old, new))
    assert cli("run", "a.toml", "--check").refused(message)


def test_a_check_only_warns_of_what_may_be_another_programs_stream_and_gives_the_length(cli):
    text = DEMO.replace('stream = "demo-eeg"', 'stream = "BioSemi"')
    Path("a.toml").write_text(text.replace("apps = [", "seconds = 10\napps = ["))
    outcome = cli("run", "a.toml", "--check")
    assert "list it in `streams`" in outcome.err and "it takes about 20 s" in outcome.out


@pytest.mark.parametrize("name", built_in_sessions())
def test_with_a_device_no_built_in_session_keeps_the_simulations_haste_or_its_name(name):
    session = load_session(built_in_sessions()[name], device="emotiv")
    assert session.header.subject != "sim"
    for stage in session.stages:
        assert stage.values.get("window", (0, 2))[1] >= 2
        if paradigm := session.paradigm(stage):
            assert paradigm.settings.auto_start is None
        if stage.kind == "calibrate":
            assert session.expected_seconds(stage) >= 90


def test_a_value_that_equals_the_default_still_reaches_its_app():
    assert to_arguments(AlphaSwitch(enable=AlphaSwitch().enable)) == ["--enable=0.5"]
