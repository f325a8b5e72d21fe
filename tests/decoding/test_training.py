import json
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from lslsuite import load_model, read_recording
from support.recordings import WINDOW, Stream, imagery, write_xdf


@pytest.fixture
def train(cli):
    return lambda *words: cli("train", *words, "--out", "model.json", *WINDOW, "--json")


@pytest.mark.parametrize("pipeline", ["auto", "csp-lda", "riemann"])
@pytest.mark.parametrize("codes", [("103", "104", "10"), ("769", "770", "800")])
def test_both_vocabularies_need_no_events(train, pipeline, codes):
    eeg, cues = imagery(codes=codes)
    if codes[0] == "769":
        eeg.type, cues.format, cues.values = "signal", "int32", [int(code) for code in cues.values]
    result = train(write_xdf("a.xdf", eeg, cues), "--pipeline", pipeline).json
    assert result["accuracy"] >= 0.9 > result["chance_bound"]
    assert result["auc"] > 0.9
    assert np.sum(result["confusion"], axis=1).tolist() == [12, 12]
    assert (result["trials"], result["validation"], result["simulated"]) == (24, "5 contiguous blocks", True)


def test_the_model_holds_what_it_needs_and_where_it_came_from(train):
    files = [write_xdf(f"{seed}.xdf", *imagery(10, seed, codes=("a", "b", "c"))) for seed in (0, 1)]
    assert train(*files).refused("no Graz cues", "c (10×)", "--events")
    assert (
        train(*files, "--events", "a=left,b=right", "--channels", "c3,C4,cz").json["validation"] == "leave one file out"
    )
    model = json.loads(Path("model.json").read_text())
    assert (model["version"], model["channels"], model["rate"]) == (2, ["C3", "C4", "Cz"], 128)
    assert (model["filter"]["band"], model["window"], model["events"]) == (
        [8, 30],
        [0.5, 1.5],
        {"a": "left", "b": "right"},
    )
    assert [(file["name"], file["trials"]) for file in model["provenance"]["files"]] == [("0.xdf", 10), ("1.xdf", 10)]


@pytest.mark.parametrize(("strength", "flags"), [(0, ()), (0.8, ("--shuffle-labels", 0))])
def test_without_information_the_score_is_at_chance_and_says_so(cli, strength, flags):
    write_xdf("a.xdf", *imagery(120, strength=strength, channels="C3,Cz,C4,CP3,CP4"))
    assert "within chance" in cli("train", "a.xdf", "--out", "m", *WINDOW, *flags).out
    assert load_model("m").provenance.scores.accuracy < 0.58


def test_trials_are_cut_by_stamp_despite_drift_and_gaps(train):
    eeg, cues = imagery(40)
    eeg.stamps, cues.stamps = (1000 + (np.array(stamps) - 1000) * 1.03 for stamps in (eeg.stamps, cues.stamps))
    eeg.values[128 * 33, 2] = np.nan
    lost = slice(128 * 6 - 32, 128 * 6 + 32)
    eeg.values, eeg.stamps = (np.delete(array, lost, axis=0)[:-256] for array in (eeg.values, eeg.stamps))
    outcome = train(write_xdf("a.xdf", eeg, cues))
    assert (outcome.json["trials"], outcome.json["left_out"]) == (37, 3)
    assert outcome.json["accuracy"] > 0.9
    assert outcome.err.count("1 trial left out: a gap") == 2
    assert "values in the EEG (FC4)" in outcome.err


def test_cancelled_trials_and_commands_are_no_cues(train):
    eeg, cues = imagery()
    cues.values[1] = "cancel trial=1"
    cues.values.insert(4, "cancel trial=3")
    cues.stamps.insert(4, cues.stamps[3] + 0.5)
    commands = Stream("decoder", "Commands", ["left"] * 20, 1003.0 + np.arange(20))
    assert train(write_xdf("a.xdf", eeg, cues, commands)).json["trials"] == 23


def test_dead_and_foreign_channels_are_left_out(train):
    eeg, cues = imagery()
    eeg.labels = (*eeg.labels[:-1], "Counter")
    eeg.values[:, 0], eeg.values[:, 1] = 4200, np.nan
    outcome = train(write_xdf("a.xdf", eeg, cues))
    assert outcome.json["channels"] == list(eeg.labels[2:-1])
    assert "leaving out FC3, FCz" in outcome.err


def test_a_channel_that_rails_early_costs_the_channel_and_not_the_trials(train):
    eeg, cues = imagery(12)
    eeg.values[300:, 0] = 187_500
    eeg.values[:, 1] *= 1e-9
    outcome = train(write_xdf("a.xdf", eeg, cues), "--pipeline", "csp-lda")
    assert (outcome.json["channels"], outcome.json["trials"]) == (list(eeg.labels[2:]), 12)
    assert "leaving out FC3, FCz: flat, railed" in outcome.err


def test_volts_that_claim_to_be_microvolts_train_and_a_change_of_scale_is_named(cli, train):
    eeg, cues = imagery(12)
    outcome = train(write_xdf("a.xdf", replace(eeg, values=eeg.values * 1e-6), cues), "--pipeline", "csp-lda")
    assert outcome.json["channels"] == list(eeg.labels)
    assert outcome.json["above_chance"]
    assert "times as large as in training" not in cli("evaluate", "model.json", "a.xdf").err
    assert "taken for volts" in outcome.err
    larger = write_xdf("b.xdf", replace(eeg, values=eeg.values * 1e3), cues)
    assert "times as large as in training" in cli("evaluate", "model.json", larger).err


def test_a_copy_cannot_double_the_trials_of_an_evaluation(cli, model_file):
    Path("b.xdf").write_bytes(write_xdf("a.xdf", *imagery(4, seed=1)).read_bytes())
    assert cli("evaluate", model_file, "a.xdf", "b.xdf").refused("b.xdf is a copy of a.xdf")


def test_brainvision_recordings_with_equal_headers_are_told_apart(cli, train):
    for seed in range(3):
        eeg, cues = imagery(12, seed, channels="C3,C4")
        Path(str(seed)).mkdir()
        eeg.values.tofile(f"{seed}/run.eeg")
        Path(f"{seed}/run.vhdr").write_text(
            "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=run.eeg\n"
            "MarkerFile=run.vmrk\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels=2\n"
            "SamplingInterval=7812.5\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n"
            "[Channel Infos]\nCh1=C3,,1,uV\nCh2=C4,,1,uV\n"
        )
        marks = enumerate(zip(cues.values, np.searchsorted(eeg.stamps, cues.stamps), strict=True), 1)
        Path(f"{seed}/run.vmrk").write_text(
            "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n"
            + "".join(f"Mk{number}=Stimulus,S{text:>3},{sample},1,0\n" for number, (text, sample) in marks)
        )
    assert train("0/run.vhdr", "--pipeline", "csp-lda", "--events", "S103=left,S104=right").status == 0
    assert cli("evaluate", "model.json", "1/run.vhdr", "2/run.vhdr", "--json").json["seen_in_training"] == []
    assert cli("evaluate", "model.json", "0/run.vhdr", "--json").json["seen_in_training"]


def test_recordings_that_cannot_be_trained_on_are_explained(train):
    eeg, cues = imagery()
    one_side = replace(cues, values=[text.replace("104", "0") for text in cues.values])
    cases = {
        "has no markers": [eeg],
        "has no EEG": [cues],
        "Unix time": [eeg, replace(cues, stamps=np.array(cues.stamps) + 1.7e9)],
        "two or more classes": [eeg, one_side],
        "choose one with --markers": [eeg, cues, replace(cues, name="copy")],
    }
    for number, (message, streams) in enumerate(cases.items()):
        assert train(write_xdf(f"{number}.xdf", *streams)).refused(message)
    good = write_xdf("good.xdf", eeg, cues)
    assert train(good, write_xdf("copy.xdf", replace(eeg, name="replayed"), cues)).refused("the same trials")
    assert train(good, write_xdf("fast.xdf", *imagery(rate=256))).refused("256 Hz", "128 Hz")
    assert train(good, write_xdf("epoc.xdf", *imagery(channels="epoc"))).refused("epoc.xdf lacks the channels FC3")
    assert train(good, "--band", 8, 70).refused("--band")
    assert not Path("model.json").exists()


def test_only_a_model_is_replaced_by_a_model(cli, train):
    recording = write_xdf("a.xdf", *imagery())
    before = recording.read_bytes()
    assert cli("train", recording, "--out", recording).refused("is not an lslsuite model")
    assert recording.read_bytes() == before
    assert train(recording).status == train(recording, "--pipeline", "riemann").status == 0
    assert load_model("model.json").pipeline == "riemann"


def test_evaluate_matches_channels_by_label(cli, model_file):
    eeg, cues = imagery(20, seed=1)
    plain = cli("evaluate", model_file, write_xdf("a.xdf", eeg, cues), "--json").json
    assert (plain["trials"], plain["seen_in_training"], plain["above_chance"]) == (20, [], True)
    other = replace(eeg, values=eeg.values[:, ::-1] * 1e-6, unit="V", labels=[f"EEG {x}-REF" for x in eeg.labels[::-1]])
    again = cli("evaluate", model_file, write_xdf("b.xdf", other, cues), "--json").json
    for one, two in zip(plain["predictions"], again["predictions"], strict=True):
        assert one["probabilities"] == pytest.approx(two["probabilities"], abs=1e-4)


def test_evaluate_knows_its_training_data_in_another_file(cli, model_file):
    eeg, cues = imagery(40)
    outcome = cli("evaluate", model_file, write_xdf("copy.xdf", replace(eeg, name="replayed"), cues), "--json")
    assert (outcome.json["seen_in_training"], outcome.json["above_chance"]) == (["copy.xdf"], False)
    assert "Not a test" in outcome.json["verdict"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 3}, "upgrade lslsuite"),
        ({"pipeline": "os.system"}, "no pipeline is called"),
        ({"rate": 0}, "damaged (rate"),
        ({"window": [0, 1e9]}, "damaged"),
        ({"channels": ["C3"]}, "do not fit"),
        ({"options": {"feature": "mean"}}, "the option 'feature' of csp-lda"),
        ({"gate": [[0] * 13] * 2}, "damaged (gate"),
        ({"parameters": {}}, "do not fit"),
        ({"parameters": {"filters": "text"}}, "do not fit"),
        ({"filter": {"band": [8, 30], "sections": [[1, 0, 0, 1, 0, 2]]}}, "not stable"),
    ],
)
def test_a_damaged_model_is_refused(cli, model_file, change, message):
    Path("m").write_text(json.dumps(json.loads(model_file.read_text()) | change))
    assert cli("evaluate", "m", "a.xdf").refused(message)


def test_a_pickle_or_half_a_model_is_no_model(cli, model_file):
    for content in (pickle.dumps({"format": "lslsuite-model"}), model_file.read_bytes()[:999], b"", b"[" * 10**5):
        Path("m").write_bytes(content)
        assert cli("decode", "m").refused("not an lslsuite model")


def test_volts_without_a_unit_are_known_beside_an_empty_channel():
    eeg = imagery(2)[0]
    eeg.values[:, 0] = np.nan
    found = read_recording(write_xdf("a.xdf", replace(eeg, values=eeg.values * 1e-6, unit=""))).eeg()
    np.testing.assert_allclose(found.data, eeg.values, rtol=1e-5)
