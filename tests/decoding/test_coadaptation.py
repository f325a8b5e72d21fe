"""Feedback from the first trial: a model without cues, which then learns from every trial."""

from pathlib import Path

import numpy as np
import pytest

from lslsuite import load_model
from lslsuite.decoding.online.epochs import EpochDecoder
from lslsuite.decoding.online.window_classifier import WindowClassifier
from lslsuite.decoding.training.adaptation import Adaptation
from outlets.sim import Sim
from support import peers
from support.processes import until
from support.recordings import WINDOW, acted, imagery, write_xdf


@pytest.fixture
def starter(cli):
    resting = write_xdf("rest.xdf", acted([("start", 60)], channels="motor")[0])
    trained = cli("train", resting, "--pipeline", "starter", "--out", "m", *WINDOW, "--json").json
    assert (trained["accuracy"], trained["classes"], trained["above_chance"]) == (None, ["left", "right"], False)
    return "m"


def test_it_learns_from_misses_too_until_it_fits_a_person_who_is_the_other_way_round(cli, starter):
    model, (eeg, cues) = load_model(starter), imagery(40)
    adaptation, decoder = Adaptation(model), EpochDecoder(WindowClassifier(model, "off"))
    decoder.extend(eeg.values, eeg.stamps)
    hits = []
    for text, stamp in zip(cues.values[::2], cues.stamps[::2], strict=True):
        decoder.mark(stamp, {"103": "right", "104": "left"}[text])
        epoch = decoder.take()
        hits.append(model.classes[epoch.decision.probabilities.argmax()] == epoch.label)
        assert adaptation.take(epoch, decoder.classifier.fitted)
    assert not hits[0] and all(hits[-10:])
    adaptation.model.save(Path("new"))
    new = load_model("new")
    assert (new.provenance.scores.correct, new.provenance.scores.trials) == (sum(hits), 40)
    assert "centre_weight" not in new.parameters


def test_too_little_eeg_is_refused(cli):
    brief = write_xdf("a.xdf", acted([("start", 8)], channels="motor")[0])
    assert cli("train", brief, "--pipeline", "starter", "--out", "m").refused("a minute or two")


def test_live_it_steers_from_the_first_trial_and_saves_what_it_learns(launch, starter):
    person, cue = Sim(channels="motor", strength=0.8, blinks=0).participant(), ["10"]
    outlet, markers = peers.source("cap", "EEG", list(person.labels), 128, unit="uV"), peers.marker_source("cues")
    with peers.Feeder(outlet, lambda indices: (person.see(cue[0]), person.generate(len(indices)))[1]):
        adapt = launch("adapt", starter, "--save-model", "new", "--step", 0.1, "--json")
        decisions = peers.Tap("adapt", "Decisions").wait(5)
        cue[0] = "104"
        markers.push_sample(cue)
        until(lambda: Path("new").exists() and load_model("new").provenance.absorbed)
        assert np.median(np.array(decisions.values)[-5:, 1]) > 0.5
        assert adapt.stop().json["absorbed"] == {"left": 0, "right": 1}
