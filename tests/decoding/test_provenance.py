"""A model knows its preprocessing, and its training recordings in any disguise."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from scipy import signal

from lslsuite import load_model
from support import peers
from support.recordings import WINDOW, imagery, write_xdf

QUICK = ("--pipeline", "csp-lda", *WINDOW)


@pytest.fixture
def raw():
    return write_xdf("raw.xdf", *imagery(strength=0))


def test_eeg_that_declares_other_preprocessing_is_refused(cli, raw, model_file):
    assert cli("preprocess", "--file", raw, "--out", "clean.xdf", "--reference", "laplacian").status == 0
    assert cli("train", "clean.xdf", "--out", "m", *QUICK).status == 0
    assert "reference laplacian" in load_model("m").preprocessing
    assert cli("decode", "m", "--file", "clean.xdf").status == 0
    assert cli("decode", "m", "--file", raw).refused("declares no preprocessing", "reference laplacian")
    assert cli("decode", model_file, "--file", "clean.xdf").refused("trained with no preprocessing")
    assert "warning: raw.xdf declares no" in cli("decode", "m", "--file", raw, "--no-preprocessing-check").err
    assert "`decode` would refuse it" in cli("evaluate", "m", raw).err
    outlet = peers.source("cap", "EEG", list(load_model("m").channels), 128)
    assert cli("decode", "m", "--stream", "cap").refused("'cap'", "declares no preprocessing")
    del outlet

    other = write_xdf("other.xdf", *imagery(seed=1))
    assert cli("train", other, "clean.xdf", "--out", "m", *QUICK).refused("give every recording the same")
    old = {key: value for key, value in json.loads(model_file.read_text()).items() if key != "preprocessing"}
    Path("old").write_text(json.dumps(old | {"version": 1}))
    warned = cli("decode", "old", "--file", "clean.xdf")
    assert warned.status == 0 and "too old to know its own" in warned.err


@pytest.mark.parametrize("steps", [("--notch", 50), ("--reference", "laplacian", "--lowpass", 20)])
def test_a_processed_copy_of_the_training_is_no_test(cli, raw, steps):
    assert cli("preprocess", "--file", raw, "--out", "copy.xdf", *steps).status == 0
    for trained, tested in ((raw, "copy.xdf"), ("copy.xdf", raw)):
        assert cli("train", trained, "--out", "m", *QUICK).status == 0
        result = cli("evaluate", "m", tested, "--json").json
        assert result["seen_in_training"] == [str(tested)] and not result["above_chance"]
    assert cli("train", raw, "copy.xdf", "--out", "m", *QUICK).refused("give every recording the same")


def test_nor_is_one_that_another_program_filtered_but_the_same_cues_alone_make_no_copy(cli, raw):
    eeg, cues = imagery(strength=0)
    notched = signal.lfilter(*signal.iirnotch(50, 30, 128), eeg.values, axis=0).astype("float32")
    later = imagery(strength=0, seed=1)[0]
    assert cli("train", raw, "--out", "m", *QUICK).status == 0
    files = write_xdf("copy.xdf", replace(eeg, values=notched * 1.1), cues), write_xdf("new.xdf", later, cues)
    assert cli("evaluate", "m", *files, "--json").json["seen_in_training"] == ["copy.xdf"]
