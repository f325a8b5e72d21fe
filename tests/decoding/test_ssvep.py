"""The ssvep pipeline, from `train` to the commands of `decode --file` and the report."""

import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from lslsuite import Decoder, load_model
from lslsuite.decoding.pipelines.ssvep import Ssvep
from lslsuite.decoding.pipelines.ssvep_spectra import choose_lines
from lslsuite.decoding.training.settings import TrainSettings
from lslsuite.decoding.training.train import train
from lslsuite.markers import class_event
from support.recordings import acted, write_xdf

WORDS = {"13": "left", "17": "forward", "21": "right"}
COMMANDS = ("--commands", "13=left,17=forward,21=right")
PERSON = {"channels": "Pz,PO7,PO8,O1,Oz,O2,Fz", "strength": 0.5}


def trials(labels, seconds=5, **person):
    script = [step for label in labels for step in ((class_event("cue", label), seconds), ("done", 1.5))]
    return acted(script, **PERSON | person)


def blocks(classes=(*WORDS, "rest"), each=5):
    dice = random.Random(0)
    return [label for _ in range(each) for label in dice.sample(classes, len(classes))]


def trained(folder, labels, **person):
    out = Path(folder, "model.json")
    file = write_xdf(Path(folder, "calibration.xdf"), *trials(labels, **person))
    result = train(TrainSettings(files=[file], out=out, pipeline="ssvep"), print)
    return out, result


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return trained(tmp_path_factory.mktemp("ssvep"), blocks())[0]


def commands(cli, model, *streams):
    found = cli("decode", model, "--file", write_xdf("use.xdf", *streams), *COMMANDS, "--json").json["commands"]
    return [(command["time"], command["word"]) for command in found]


def test_a_command_starts_with_the_gaze_lasts_as_long_and_stops_soon_after(cli, model):
    script = [("start", 6), (class_event("cue", "17"), 30), ("done", 6)]
    times, words = zip(*commands(cli, model, *acted(script, **PERSON, seed=1, blinks=0)), strict=True)
    assert set(words) == {"forward"}
    assert 8 < times[0] < 10.5 and np.diff(times).max() < 0.5
    assert 38 < times[-1] < 40, "the window still holds the response, but it has ended"


@pytest.mark.parametrize("trouble", ["closed eyes", "loose electrode", "muscle", "mains"])
def test_trouble_at_rest_is_no_target_even_with_the_checks_off(model, trouble):
    marker = "eyes state=closed" if trouble == "closed eyes" else "start"
    eeg, _ = acted([("start", 4), (marker, 25)], **PERSON, seed=2, mains_amplitude=500 if trouble == "mains" else 5)
    data, dice = eeg.values[:, :6].copy(), np.random.default_rng(0)
    columns = {"loose electrode": [4], "muscle": range(6)}.get(trouble, [])
    data[1000:, columns] += 200 * dice.normal(size=data[1000:, columns].shape)
    decisions = Decoder(load_model(model), 0.5, gate="off", level_check=False).process(data, eeg.stamps)
    assert max(decision.probabilities[:3].max() for decision in decisions) < 0.8


def test_the_gaze_is_still_read_when_an_electrode_turns_noisy(model):
    eeg, _ = trials(["21"], 10, seed=3)
    data = eeg.values[:, :6].copy()
    data[:, 1] += 300 * np.random.default_rng(0).normal(size=len(data))
    decisions = Decoder(load_model(model), 1, gate="off", level_check=False).process(data, eeg.stamps)
    assert min(decision.probabilities[2] for decision in decisions[3:8]) > 0.8


def test_an_epoc_without_trials_of_rest_still_keeps_quiet_at_rest(cli, tmp_path):
    epoc = {"channels": "epoc", "strength": 0.8}
    model, result = trained(tmp_path, blocks(tuple(WORDS)), **epoc)
    assert result["channels"] == ("P7", "O1", "O2", "P8")
    assert "no trials of rest" in result["remarks"][-1]
    found = commands(cli, model, *trials(["rest", "rest", "rest", "13"], seed=1, blinks=0, **epoc))
    assert {word for _, word in found} == {"left"} and found[0][0] > 21.5


def test_a_recording_of_real_rest_sets_the_threshold(cli, model):
    rest = write_xdf("rest.xdf", acted([("start", 40)], **PERSON, seed=5)[0])
    files = (model.with_name("calibration.xdf"), "--rest", rest)
    assert cli("train", *files, "--pipeline", "ssvep", "--out", "m", "--json").json["control"]["right"] > 0.9


def test_a_person_without_a_response_is_told_so(tmp_path):
    _, result = trained(tmp_path, blocks(), strength=0)
    assert not result["above_chance"]
    assert "no usable response" in result["remarks"][1] and "This person" in result["remarks"][1]


def test_rest_that_looks_like_a_target_raises_the_bar(tmp_path, model):
    eeg, cues = trials(["13" if number in (0, 1) else label for number, label in enumerate(["rest"] * 2 + blocks())])
    cues = replace(cues, values=["cue class=rest", "done"] * 2 + cues.values[4:])
    result = train(TrainSettings(files=[write_xdf("a.xdf", eeg, cues)], out=Path("m"), pipeline="ssvep"), print)
    assert "looked like a target" in result["remarks"][-1]
    assert load_model("m").parameters["rest_odds"] > load_model(model).parameters["rest_odds"]


@pytest.mark.parametrize(
    ("events", "words"),
    [
        ("13=left,17=17", "neither a frequency nor rest"),
        ("13=13,17=50", "mains"),
        ("13=13,17=3", "set --band"),
        ("13=13,17=13.0", "two classes"),
        ("13=rest,17=relax", "no class is a frequency"),
    ],
)
def test_classes_that_are_no_usable_frequencies_are_refused(cli, model, events, words):
    file = model.with_name("calibration.xdf")
    assert cli("train", file, "--pipeline", "ssvep", "--events", events, "--out", "m").refused(words)


def test_lines_avoid_mains_and_each_other():
    lines = choose_lines([10, 15, 25], (5, 70), 4)
    assert lines.frequencies.tolist() == [10, 15, 25, 20, 45], "30 Hz is shared, and 50 Hz is mains"
    assert np.abs(lines.neighbours[..., np.newaxis] - [10, 15, 20, 25, 30, 45, 50]).min() >= 0.25


def test_channels_without_known_places_are_all_kept():
    assert Ssvep().pick_channels(("1", "2", "Oz")) == ("1", "2", "Oz")


def test_the_report_has_spectra_responses_and_the_transfer_rate(cli, model):
    assert cli("report", model, model.with_name("calibration.xdf"), "--out", "r.html", "--json").json["problems"] == []
    page = Path("r.html").read_text(encoding="utf-8")
    assert "Responses to the flicker" in page and "ERD time course" not in page and "Hand imagery" not in page
    assert "<td>17 Hz</td><td>5</td><td>Oz</td>" in page
    assert "<td>15</td><td>0</td><td>0</td><td>0 of 5</td><td>14.6</td>" in page, "log2(3) bits every 6.5 s"


def test_one_real_run_that_opens_with_all_its_rest_trains_a_model_for_the_next(cli, data):
    first, second = (data / "ssvep-kalunga" / f"P04_run{number}_raw.fif" for number in (1, 2))
    events = ("--events", "13=13,17=17,21=21,rest=rest")
    assert cli("train", first, "--pipeline", "ssvep", *events, "--out", "m", "--json").json["above_chance"]
    result = cli("evaluate", "m", second, "--json").json
    assert result["accuracy"] > 0.8
