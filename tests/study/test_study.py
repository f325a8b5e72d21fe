import csv
import json
import random
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from lslsuite.files.reading import read_recording
from lslsuite.study import survey
from support.recordings import WINDOW, Stream, imagery, write_xdf
from support.studies import decisions, heartbeats, keep_record, notes

FORMATS = Path(__file__).parents[1] / "formats"


@pytest.fixture(scope="module")
def run():
    return imagery(20, channels="C3,Cz,C4")


def place(subject, session, task="feedback"):
    return Path(f"recordings/sub-{subject}/ses-{session}/eeg/sub-{subject}_ses-{session}_task-{task}_run-001_eeg.xdf")


def table():
    with Path("recordings/study.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def page():
    return Path("recordings/study.html").read_text(encoding="utf-8")


def test_each_session_has_a_row_with_its_scores_electrodes_faults_and_notes(cli, run):
    eeg, cues = run
    calibration = write_xdf(place("01", 2, "calibrate"), eeg, cues)
    cli("train", calibration, "--out", calibration.with_name("model.json"), "--pipeline", "csp-lda", *WINDOW)
    calibration.with_name("report.html").write_text("")
    write_xdf(place("01", 2), eeg, cues, decisions(cues, right=11))
    stalled = heartbeats("record", faults=["'eeg' stalled"], times=(1003, 1006))
    blink = heartbeats("decode", faults=["rejecting windows of eeg: a blink"])
    loose, typed = replace(eeg, values=eeg.values * np.float32([0, 1, 1])), notes({1005: "=<script>sé,\nyes"})
    write_xdf(place("01", 10), loose, cues, decisions(cues, right=18, rejected=1), stalled, blink, typed)
    spelled = ["spelling mode=copy choices=36", "select key=A target=A", "select key=B target=C"]
    write_xdf("recordings/a.xdf", eeg, Stream("s", "Markers", spelled, [1, 2, 3]), heartbeats("run", {"subject": "02"}))

    assert "2 participants, 3 sessions." in cli("study").out
    first, later, other = table()
    assert [(row["participant"], row["session"]) for row in table()] == [("01", "2"), ("01", "10"), ("02", "")]
    assert (first["calibration_trials"], first["calibration_above_chance"], first["pipeline"]) == ("20", "1", "csp-lda")
    assert (first["feedback_score"], first["feedback_chance_bound"], first["feedback_above_chance"]) == (
        "0.55",
        "0.75",
        "0",
    )
    assert (later["calibration_score"], later["feedback_trials"], later["feedback_rejected"]) == ("", "19", "1")
    assert (later["bad_electrodes"], later["faults"]) == ("C3 flat", "feedback: 'eeg' stalled (3 s)")
    assert later["notes"] == "'=<script>sé, yes"
    assert (other["spelling_score"], other["spelling_trials"]) == ("0.5", "2")
    assert "Simulated EEG" in page() and "<script" not in page() and "data:image/png" in page()
    assert 'href="sub-01/ses-2/eeg/report.html"' in page()


def test_only_what_changed_is_read_again_and_no_recording_is_touched(cli, run):
    one, other = write_xdf(place("01", 1), *run), write_xdf(place("01", 2), *run)
    before = one.read_bytes(), one.stat().st_mtime_ns
    first, again = cli("study", "--json").json, cli("study", "--json").json
    assert (first["read"], again["read"], again["sessions"]) == (2, 0, first["sessions"])
    other.write_bytes(other.read_bytes()[:50_000])
    changed = cli("study", "--json").json
    assert changed["read"] == 1 and "damaged" in changed["sessions"][1]["faults"][0]
    Path("recordings", survey.CACHE_NAME).write_text("{")
    assert cli("study", "--json").json["sessions"] == changed["sessions"]
    assert (one.read_bytes(), one.stat().st_mtime_ns) == before


def test_several_processes_read_what_one_does(cli, run, monkeypatch):
    for session in (1, 2):
        write_xdf(place("01", session), *run, notes({1001: f"day {session}"}))
    alone = cli("study", "--out", "a/study.html", "--json").json
    monkeypatch.setattr(survey, "_FILES_FOR_A_WORKER", 1)
    assert cli("study", "--out", "b/study.html", "--json").json["sessions"] == alone["sessions"]


def test_damaged_files_are_named_and_the_rest_goes_on(cli, run):
    eeg, cues = run
    extras = decisions(cues, 20), heartbeats("run", {"subject": "01"}), notes({1001: "a"})
    whole, dice = write_xdf("whole.xdf", eeg, cues, *extras).read_bytes(), random.Random(0)
    for session in range(40):
        content = bytearray(whole)
        for _ in range(dice.choice([3, 30])):
            content[dice.choice([dice.randrange(900), -dice.randrange(4500), dice.randrange(len(whole))])] = (
                dice.randrange(256)
            )
        (path := place(session, 1)).parent.mkdir(parents=True)
        path.write_bytes(content.replace(b"subject", b"subjekt")[: dice.choice([None, None, dice.randrange(9000)])])
    place(0, 1).write_bytes(b"")
    place(0, 1).with_name("model.json").write_text('{"format": "lslsuite-model", ')
    (place(0, 1).with_name("records") / "session.json").mkdir(parents=True)
    write_xdf("recordings/nameless.xdf", eeg)
    result = cli("study", "--json").json
    assert len(result["sessions"]) == 40 and "not an XDF file" in result["sessions"][0]["faults"][0]
    assert [Path(problem.split(" is ")[0].split(":")[0]).name for problem in result["problems"]] == [
        "session.json",
        "model.json",
        "nameless.xdf",
    ]


def test_copies_count_once_and_what_was_marked_bad_not_at_all(cli, run):
    path = write_xdf(place("01", 1), *run, decisions(run[1], right=20))
    shutil.copy(path, path.with_name("backup.xdf"))
    cut = write_xdf(place("01", 3), *run)
    cut.write_bytes(cut.read_bytes()[:50_000])
    assert cli("repair", cut).status == cli("export", cut, "--out", cut.with_suffix(".edf")).status == 0
    keep_record(write_xdf(place("01", 2), *run, decisions(run[1], right=2)), ["left early"], "stopped", bad=True)
    copied, marked, repaired = cli("study", "--json").json["sessions"]
    assert (copied["recordings"], copied["feedback_trials"], repaired["recordings"]) == (1, 20, 1)
    assert (marked["feedback_score"], marked["notes"]) == (None, ["left early"])
    assert marked["faults"] == ["feedback: marked bad, and left out", "unfinished, from feedback on"]


def test_a_model_of_two_people_is_nobodys_score(cli, run):
    files = write_xdf(place("01", 1), *run), write_xdf(place("02", 1), *imagery(20, 1, channels="C3,Cz,C4"))
    assert cli("train", *files, "--out", files[1].with_name("m.json"), "--pipeline", "csp-lda", *WINDOW).status == 0
    assert [row["calibration_score"] for row in cli("study", "--json").json["sessions"]] == [None, None]


def test_files_of_version_1_are_read(cli):
    model = json.loads((FORMATS / "model-1-p300.json").read_text())
    model["provenance"]["files"][0]["name"] = (path := place("01", 1)).name
    path.parent.mkdir(parents=True)
    path.with_name("model.json").write_text(json.dumps(model))
    shutil.copy(FORMATS / "recording-1.xdf", path)
    (row,) = cli("study", "--json").json["sessions"]
    assert (row["calibration_measure"], row["recordings"]) == ("AUC", 1)
    assert row["calibration_score"] == round(model["provenance"]["scores"]["auc"], 4)


def test_the_whole_study_goes_to_bids_and_later_only_what_is_new(cli, run):
    eeg, cues = run
    filtered = replace(eeg, name="clean", desc="<preprocessing><steps>notch 50</steps></preprocessing>")
    write_xdf(place("01", 1), eeg, filtered, cues)
    write_xdf(place("02", 1), cues)
    arguments = ("study", "--bids", "recordings/bids", "--mains", "50", "--json")
    bids = cli(*arguments).json["bids"]
    assert (bids["exported"], bids["failed"]) == (1, [str(place("02", 1))])
    for name, start in (("a", 2000), ("b", 3000)):
        moved = replace(eeg, stamps=eeg.stamps + start)
        write_xdf(f"recordings/{name}.xdf", moved, heartbeats("run", {"subject": "03", "session": "1"}))
    result = cli(*arguments).json
    assert (result["bids"]["exported"], result["bids"]["already_there"]) == (2, 1)
    assert [row["recordings"] for row in result["sessions"]] == [1, 1, 2]
    header = Path("recordings/bids/sub-01/ses-1/eeg", place("01", 1).with_suffix(".vhdr").name)
    assert read_recording(header).eeg().data == pytest.approx(eeg.values, abs=1e-3)
    assert "sub-03" in Path("recordings/bids/participants.tsv").read_text(encoding="utf-8-sig")
    assert cli(*arguments).json["bids"]["already_there"] == 3


def test_mistakes_are_named_and_an_edited_table_is_kept(cli, run):
    assert cli("study").refused("is no folder")
    Path("recordings").mkdir()
    assert cli("study").refused("holds no XDF file")
    path = write_xdf(place("01", 1), *run)
    assert cli("study", "--out", path).refused("must end in .html")
    assert cli("study", "--bids", "recordings").refused("a folder of its own")
    assert cli("study").status == 0
    edited = Path("recordings/study.csv").read_bytes().replace(b"notes", b"notes,age")
    Path("recordings/study.csv").write_bytes(edited)
    assert cli("study").refused("stays as it is")
    assert Path("recordings/study.csv").read_bytes() == edited
