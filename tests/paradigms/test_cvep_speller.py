"""The speller on simulated time, with the real decoder and a simulated person who sees the frames as they are shown."""

import random

import numpy as np
import pytest

from lslsuite import UserError, load_model
from lslsuite.contracts.description import Channel, Description
from lslsuite.decoding.online.epochs import EpochDecoder
from lslsuite.decoding.online.window_classifier import WindowClassifier
from lslsuite.decoding.training.settings import TrainSettings
from lslsuite.decoding.training.train import train
from lslsuite.markers import gold_codes, named_class
from lslsuite.presentation.decisions import DecisionHistory
from lslsuite.presentation.presenter import Presenter
from lslsuite.simulation import Body
from lslsuite.spelling import StoppingRule
from lslsuite.spelling.entry import TextEntry
from lslsuite.spelling.flicker import LIT
from lslsuite.spelling.language import load_language
from lslsuite.spelling.layouts import CLASSIC, make_grid
from lslsuite.spelling.log import SpellingLog
from lslsuite.spelling.task import SpellingTask
from lslsuite.spelling.typist import wanted_key
from lslsuite.streams.inlet import Samples
from outlets.sim import Sim
from outlets.sim.codes import WAVES
from paradigms.cvep import CLASSES, CodeSpeller, Cvep
from support import coded
from support.recordings import write_xdf
from support.scripted import ScriptedDisplay

SOURCE = Description("d", "Decisions", 0, len(CLASSES), "float32", channels=(*map(Channel, CLASSES),))


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cvep")
    recording = write_xdf(folder / "calibration.xdf", *coded.calibration())
    train(TrainSettings(files=[recording], out=folder / "model.json", pipeline="cvep"), print)
    return load_model(folder / "model.json")


class Rig:
    """`wants` gives the attended key from the run's log. `spoil` changes each decision's probabilities."""

    def __init__(self, model, text=None, wants=lambda log: log.target, hertz=60, spoil=None, **script):
        self.display, self.sent, self.log = ScriptedDisplay(**script), [], SpellingLog()
        self.display.period = 1 / hertz
        self.model, self.wants, self.spoil, self.text = model, wants, spoil or (lambda row: row), text
        language = load_language("en")
        self.task = SpellingTask(TextEntry(CLASSIC if text else make_grid("frequency", language, True), language), text)
        self.presenter = Presenter(self.display, self.send, lambda: False, unwatched=lambda: True)
        self.decoder = model and EpochDecoder(WindowClassifier(model))
        sim = Sim(channels=coded.SITES, rate=250, strength=0.8, blinks=0)
        self.person, self.field = sim.participant(), sim.strength * Body(sim).under(["Oz"])[0]
        self.person.generate(13_000)  # Past the noise of the calibration.
        self.samples, self.rises, self.lit = 0, [], False

    def play(self, **settings):
        history = self.model and DecisionHistory(SOURCE, self.pull, CLASSES, 4.2, 0.5)
        speller = CodeSpeller(Cvep(text=self.text, settle=0.5, **settings), self.task, history, 0, print)
        return speller.perform(self.presenter, lambda instructions: None)

    def stamps(self, word):
        return [stamp for text, stamp in self.sent if text.split()[0] == word]

    def send(self, marker, stamp):
        self.sent.append((marker, stamp))
        self.log.take(marker)
        if self.model and marker.startswith("flash"):
            self.decoder.grow(stamp, self.model.method().decision_times)
        elif self.model and marker.startswith(("done", "cancel")):
            self.decoder.stop(stamp)

    def pull(self):
        self.watch()
        times = np.arange(self.samples, int(self.display.time * 10) * 25) / 250
        if not len(times):
            return None
        self.samples += len(times)
        since = times[:, np.newaxis] - self.rises[-20:]
        response = sum(size * np.exp(-0.5 * ((since - at) / width).clip(-9, 9) ** 2) for size, at, width in WAVES)
        self.decoder.extend(self.person.generate(len(times)) + np.outer(response.sum(axis=1), self.field), times)
        decisions = [(epoch.decision.stamp, epoch.decision.probabilities) for epoch in iter(self.decoder.take, None)]
        sent = [(stamp, row) for stamp, real in decisions if (row := self.spoil(real)) is not None]
        return Samples(np.array([row for _, row in sent]), np.array([at for at, _ in sent]), SOURCE) if sent else None

    def watch(self):
        key, keys, time = self.wants(self.log), self.task.entry.grid.keys, self.display.time
        face = key in keys and f"face {keys.index(key)}"
        lit = face in self.display.keys_shown(time) and self.display.shape(time, face).colour == LIT
        if lit and not self.lit:
            self.rises.append(time)
        self.lit = lit


@pytest.mark.parametrize("hertz", [60, 120])
def test_a_calibration_shows_every_code_frame_by_frame_and_labels_the_trial(hertz):
    rig = Rig(None, "C", hertz=hertz)
    assert rig.play() == {"completed": True, "seed": 0, "characters": 1, "void_trials": 0}
    (began,), (ended,) = rig.stamps("flash"), rig.stamps("done")
    assert [named_class(text) for text, _ in rig.sent if text.startswith("flash")] == ["code3"]
    assert ended - began == pytest.approx(4.2, abs=0.02)
    frames = range(round(began * hertz), round((began + 4.2) * hertz))
    shown = [[shape.colour == LIT for shape in rig.display.scenes[frame][:36]] for frame in frames]
    assert (np.tile(gold_codes()[:36], 2).repeat(hertz // 60, axis=1) == np.array(shown).T).all()


def test_the_bits_after_a_dropped_frame_are_on_time():
    rig = Rig(None, "A", late={1.0: 2})
    rig.play()
    first, code = round(rig.stamps("flash")[0] * 60), gold_codes()[0] * 2
    shown = {frame - first: scene[0].colour == LIT for frame, scene in rig.display.scenes.items() if frame >= first}
    assert sum(shown.get(bit) != code[bit] for bit in range(252)) <= 3


def test_a_calibration_gives_a_spoiled_or_paused_trial_again():
    rig = Rig(None, "AB", late={1.0: 40}, keys={8: "p", 9: "space"})
    assert rig.play()["void_trials"] == 1
    story = [named_class(text) or text for text, _ in rig.sent if text.startswith(("flash", "done", "cancel"))]
    assert story == ["code1", "cancel reason=late", "code1", "done", "code2", "cancel", "code2", "done"]


def test_a_slow_screen_is_refused():
    with pytest.raises(UserError, match="refreshes at 50 Hz, and the codes need 60"):
        Rig(None, "A", hertz=50).play()


@pytest.mark.parametrize("hertz", [59.94, 75, 144])
def test_a_model_spells_on_a_screen_of_another_rate(model, hertz):
    result = Rig(model, "QZ7", hertz=hertz).play(prior=False)
    assert (result["text"], result["seconds_per_selection"] < 2) == ("QZ7", True)
    assert result["bits_per_minute_with_settling"] < result["bits_per_minute"]


def test_dropped_frames_cost_time_and_no_letter(model):
    """Every trial loses frames, and the first freezes for a second."""
    dice = random.Random(0)
    late = {time: dice.choice([1, 1, 1, 2, 4]) for time in np.arange(0, 120, 0.35)} | {0.8: 60}
    result = Rig(model, "JUMPY", late=late).play(prior=False)
    assert (result["text"], result["void_trials"] >= 1) == ("JUMPY", True)


def test_free_spelling_takes_suggested_words_and_asks_before_it_ends(model):
    rig = Rig(model, wants=lambda log: wanted_key(log, "HELLO"))
    result = rig.play()
    assert (result["text"].strip(), result["completed"]) == ("HELLO", True)
    assert any(text.startswith("select key=word") for text, _ in rig.sent)
    assert not any(named_class(text) for text, _ in rig.sent)


def test_looking_away_types_nothing_and_looking_back_types(model):
    rig = Rig(model, wants=lambda log: "Q" if rig.display.time > 15 else None, keys={20: "escape"})
    assert set(rig.play()["text"]) == {"Q"}
    assert rig.stamps("select")[0] > 15


@pytest.mark.parametrize(
    "spoil",
    [lambda row: row * np.nan, lambda row: None, lambda row: np.eye(len(row))[0]],
    ids=["rejected", "missing", "still on the last trial"],
)
def test_without_decisions_on_this_trial_nothing_is_chosen_and_the_person_is_told(model, spoil):
    rig = Rig(model, "E", spoil=spoil, keys={13: "escape"})
    result = rig.play()
    assert (result["selections"], result["completed"]) == (0, False)
    assert "disturbed" in rig.display.shape(12.8, "note").text


def test_the_language_alone_never_types():
    sure, even = np.array([0.99, 0.01]), np.full(3, 1 / 3)
    assert StoppingRule(sure, 0.95).judge(0.1, even) is None
    assert StoppingRule(sure, 0.95, 30).judge(5, even) is None
    assert StoppingRule(sure, 0.95, 30).judge(8.4, even).code is None
