"""With no intent there should be no commands."""

import json
from pathlib import Path

import numpy as np
import pytest

from lslsuite import Decoder, load_model, read_recording
from lslsuite.decoding.online.command_rule import CommandRule
from lslsuite.decoding.online.commander import Commander
from lslsuite.decoding.training.settings import TrainSettings
from lslsuite.decoding.training.train import train
from outlets.sim import Sim
from support import peers
from support.chunking import chunks
from support.processes import until
from support.recordings import acted, imagery, write_xdf

PERSON = {"channels": "motor", "strength": 0.6}
WINDOW = (0.5, 2.5)


def session(path, lead_in, trials=30):
    script = [("waiting", lead_in)] + [step for n in range(trials) for step in ((("103", "104")[n % 2], 3), ("10", 3))]
    return write_xdf(path, *acted(script, **PERSON))


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """A training, its model, a later session, and a minute of rest."""
    folder = tmp_path_factory.mktemp("rest")
    training, model = session(folder / "a.xdf", 61), folder / "model.json"
    result = train(TrainSettings(files=[training], out=model, window=WINDOW, pipeline="csp-lda"), print)
    assert result["intent"]["learned"] and "within chance" not in result["intent"]["verdict"]
    # The margin alone silences a simulated rest, as it does no real one.
    load_model(model).model_copy(update={"margin": 0.0}).save(model)
    rest = write_xdf(folder / "rest.xdf", acted([("start", 60)], **PERSON)[0])
    return training, model, session(folder / "b.xdf", 62.3), rest


def commands(model, eeg, size=100_000, words=("left", "right"), intent=0.5):
    decoder = Decoder(model)
    commander = Commander(decoder, list(words), CommandRule(intent=intent))
    given = []
    for chunk in chunks(size, eeg.data, eeg.stamps):
        for decision in decoder.process(*chunk):
            if word := commander.process(decision):
                given.append((decision.stamp, word))
    return given


def test_the_check_for_intent_ends_false_commands_and_keeps_the_true_ones(cli, files):
    _, model, later, rest = files
    checked, unchecked = (cli("evaluate", model, later, "--rest", rest, "--intent", x, "--json").json for x in (0.5, 0))
    assert checked["predictions"] == unchecked["predictions"]
    assert checked["rest"]["seconds"] > 130
    assert checked["rest"]["false_commands_per_minute"] < 5 < unchecked["rest"]["false_commands_per_minute"] / 10
    assert checked["commands"]["right"] >= 28
    assert "The command would be right in" in cli("evaluate", model, later).out


def test_evaluate_counts_what_a_decoder_that_ran_throughout_would_give(cli, files):
    _, model, later, _ = files
    recording = read_recording(later)
    times = np.array([event.time for event in recording.events()])
    rests = [(0, times[1]), *zip(times[2::2] + 0.5 + 2, [*times[3::2], recording.eeg().stamps[-1]], strict=True)]
    given = commands(load_model(model), recording.eeg(), intent=0)
    false = sum(any(start <= stamp < end for start, end in rests) for stamp, _ in given)
    assert cli("evaluate", model, later, "--intent", 0, "--json").json["rest"]["false_commands"] == false > 50


def test_chunking_changes_no_command_and_a_stop_is_never_held_back(files):
    model, eeg = load_model(files[1]), read_recording(session("c.xdf", 20, trials=4)).eeg()
    whole = commands(model, eeg)
    assert whole and commands(model, eeg, 7) == whole
    stops = commands(model, eeg, words=("stop", "stop"))
    assert len(stops) == len(commands(model, eeg, intent=0)) > len(whole)


def test_live_rest_is_held_back_and_imagery_is_not(launch, files):
    person, cue = Sim(**PERSON, blinks=0).participant(), ["10"]
    outlet = peers.source("cap", "EEG", list(person.labels), 128, unit="microvolts")
    with peers.Feeder(outlet, lambda indices: (person.see(cue[0]), person.generate(len(indices)))[1]):
        launch("decode", files[1], "--threshold", 0.501, "--intent", 0.97, "--wait", 90)
        given, status = peers.Tap("decoder", "Commands"), peers.status_of("decoder")
        assert "commands" not in status.heartbeat(lambda beat: beat["counters"].get("held_back", 0) > 4)["counters"]
        cue[0] = "104"
        until(lambda: given.texts[-3:] == ["right"] * 3, "commands for the right hand")


def test_a_class_for_rest_needs_no_check(cli, files):
    training, _, later, rest = files
    trained = cli("train", training, "--out", "m", "--window", *WINDOW, "--learn-rest", "--json").json
    assert (trained["classes"][-1], trained["intent"]) == ("rest", None)
    result = cli("evaluate", "m", later, "--rest", rest, "--json").json
    assert result["accuracy"] > 0.9 and result["rest"]["false_commands_per_minute"] < 5


def test_training_says_where_the_pauses_allow_no_check(cli):
    eeg, cues = imagery(12)
    flags = ("--out", "m", "--pipeline", "csp-lda", "--window", 0.5, 1.5)
    assert "needs 8 pauses of 1.5 s or more, and there are 2" in cli("train", write_xdf("a.xdf", eeg, cues), *flags).out
    assert load_model("m").intent is None


def test_a_damaged_check_is_refused(cli, files):
    content = json.loads(files[1].read_text())
    del content["intent"]["parameters"]["weights"]
    Path("m").write_text(json.dumps(content))
    assert cli("decode", "m").refused("damaged")
