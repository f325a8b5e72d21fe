"""What a third party's pipeline is given, and what it may say of itself."""

import numpy as np
import pytest

from lslsuite import Pipeline, Settings, UserError, load_model, option
from lslsuite.core import plugins
from lslsuite.decoding.model.pipeline import load_pipeline
from lslsuite.decoding.training.intent import needs_intent_check
from support.recordings import acted, write_xdf


class Options(Settings):
    harmonics: int = option(1, "how many", ge=1)


class Peaks(Pipeline):
    """The frequencies are the names of the classes."""

    window = (0.0, 1.0)
    options = Options()

    def fit(self, training):
        return {"bins": np.outer([float(name) for name in training.classes], range(1, self.options.harmonics + 1))}

    def predictor(self, parameters):
        def predict(window):
            power = (np.abs(np.fft.rfft(window)) ** 4).sum(axis=0)[parameters["bins"].astype(int)].sum(axis=1)
            return power / power.sum()

        return predict

    def remarks(self, parameters, scores):
        return [f"It used {parameters['bins'].size} bins."]


def test_it_learns_the_class_names_has_options_and_gets_no_check_for_imagery(cli, monkeypatch):
    monkeypatch.setattr(plugins, "names", lambda family: ["peaks"] if family == "pipeline" else [])
    monkeypatch.setattr(plugins, "load", lambda family, name: Peaks)
    eeg, cues = acted([step for name in ("13", "17") * 10 for step in ((name, 1), ("10", 2))], channels="O1,O2")
    for name, time in zip(cues.values[::2], cues.stamps[::2], strict=True):
        during = (eeg.stamps >= time) & (eeg.stamps < time + 1)
        eeg.values[during] += 20 * np.sin(2 * np.pi * float(name) * eeg.stamps[during, np.newaxis])
    flags = ("--pipeline", "peaks", "--events", "13=13,17=17", "--options", "harmonics=2", "--out", "m")
    trained = cli("train", write_xdf("a.xdf", eeg, cues), *flags)
    assert "20 of 20" in trained.out and "It used 4 bins." in trained.out
    assert load_model("m").intent is None
    commands = cli("decode", "m", "--file", "a.xdf", "--commands", "13=left,17=right", "--json").json["commands"]
    for time, word in zip(cues.stamps[::2], ["left", "right"] * 10, strict=True):
        assert word in [command["word"] for command in commands if 1 <= command["time"] + 1000 - time <= 1.6]


@pytest.mark.parametrize(
    ("imagery", "classes", "checked"),
    [(None, ["left", "right"], True), (False, ["left", "right"], False), (True, ["1", "2"], True)],
)
def test_it_says_whether_the_check_for_intent_suits_it(imagery, classes, checked):
    pipeline = Peaks()
    pipeline.imagery = imagery
    assert needs_intent_check(pipeline, classes) == checked


def test_one_that_cannot_be_fitted_is_named(monkeypatch):
    monkeypatch.setattr(plugins, "load", lambda *_: type("Half", (Pipeline,), {"predictor": Peaks.predictor}))
    with pytest.raises(UserError, match="either fit or both estimator and export"):
        load_pipeline("half")
