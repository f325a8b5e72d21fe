import json

import pytest

from lslsuite.decoding.model.file import load_model
from lslsuite.files.identity import identify
from lslsuite.files.reading import read_recording
from support.recordings import WINDOW, Stream, imagery, write_xdf

TRAIN = ("--out", "m.json", "--pipeline", "csp-lda", *WINDOW)


def status(app, settings):
    beat = json.dumps({"kind": "heartbeat", "app": app, "settings": settings})
    return Stream(f"{app}-status", "Status", ['"subject"', '{"subject"', beat], [1000, 1001, 1002])


@pytest.mark.parametrize(
    ("name", "told", "expected"),
    [
        ("sub-01_ses-2_eeg.xdf", status("run", {"subject": "07", "session": "3"}), ("07", "3")),
        ("sub-01_ses-2_eeg.xdf", status("run", {"roles": []}), ("01", "2")),
        ("sub-01_eeg.xdf", status("run", {"subject": 7}), ("01", None)),
        ("a.xdf", status("record", {"subject": "P001", "session": "S001"}), (None, None)),
    ],
)
def test_the_runner_says_whose_a_recording_is_and_else_its_name(tmp_path, name, told, expected):
    assert identify(read_recording(write_xdf(tmp_path / name, told))) == expected


def test_a_model_knows_its_participant_and_pooling_is_said(cli):
    one = write_xdf("a.xdf", *imagery(), status("run", {"subject": "01"}))
    other = write_xdf("sub-02_eeg.xdf", *imagery(seed=1))
    assert "Participant: 01" in cli("train", one, *TRAIN).out
    assert load_model("m.json").provenance.participant == "01"
    assert "pooling 2 participants (01, 02)" in cli("train", one, other, *TRAIN).err
    provenance = load_model("m.json").provenance
    assert (provenance.participant, provenance.participants) == (None, ["01", "02"])


def test_the_participant_of_an_older_model_comes_from_the_names_of_its_recordings(model_file, tmp_path):
    content = json.loads(model_file.read_text())
    (file,) = content["provenance"]["files"]
    del file["participant"]
    file["name"] = "sub-05_ses-1_task-calibrate_run-001_eeg.xdf"
    (path := tmp_path / "old.json").write_text(json.dumps(content))
    assert load_model(path).provenance.participant == "05"
