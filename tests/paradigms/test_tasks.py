from collections import Counter

import numpy as np
import pytest

from lslsuite import UserError
from lslsuite.markers import ARTIFACTS, TASKS, named_class, parse_event
from lslsuite.presentation.presenter import Presenter
from paradigms.tasks import Tasks, TaskTrials
from support.answering import Answering
from support.scripted import ScriptedDisplay


def play(keys=None, feedback=None, detector=None, **settings):
    """`feedback` and `detector` give the class that is decoded for a cued one, or None for a rejected window."""
    display, sent = ScriptedDisplay(keys), []
    presenter = Presenter(display, lambda text, stamp: sent.append((text, stamp)), lambda: False)

    def decoder(classes, answer):
        def probabilities(marker):
            label = answer(named_class(marker))
            return np.eye(len(classes))[classes.index(label)] if label else np.full(len(classes), np.nan)

        return answer and Answering(presenter, sent, classes, "cue", 2.5, probabilities).history

    tasks = Tasks(**{"each": 4, "seed": 0, "lead_in": 1, "feedback": feedback and "decoder", **settings})
    run = TaskTrials(tasks, decoder(TASKS, feedback), decoder(ARTIFACTS, detector))
    return run.perform(presenter, lambda instructions: None), sent, display


def labels(sent):
    return [label for text, _ in sent if (label := named_class(text))]


def words_at(display, sent, word):
    stamp = next(stamp for text, stamp in sent if text.startswith(word))
    return " ".join(shape.text for shape in display.scenes[round(stamp * 60)])


@pytest.mark.parametrize(("cues", "classes"), [("tasks", TASKS), ("artifacts", ARTIFACTS)])
def test_every_block_cues_each_class_for_its_time(cues, classes):
    result, sent, display = play(cues=cues)
    assert (result["trials"], result["completed"]) == (4 * len(classes), True)
    assert all(set(block) == set(classes) for block in np.reshape(labels(sent), (4, -1)))
    cued, done = ([stamp for text, stamp in sent if text.startswith(word)] for word in ("cue", "done"))
    assert np.subtract(done, cued) == pytest.approx(2.5, abs=0.009)
    for label, stamp in zip(labels(sent), cued, strict=True):
        assert f"order {label}" in display.keys_shown(stamp) - display.keys_shown(stamp - 1 / 60)


def test_a_flagged_trial_is_dropped_explained_and_given_again():
    found = iter(["ocular", "clean", None, "muscular", "muscular"] + ["clean"] * 3)
    result, sent, display = play(detector=lambda _: next(found), each=1)
    assert (result["trials"], result["dropped"]) == (4, 4)
    assert list(Counter(labels(sent)).values()) == [2, 3, 1, 1, 1]
    causes = [parse_event(text)[1]["artifact"] for text, _ in sent if text.startswith("cancel")]
    assert causes == ["ocular", "signal", "muscular", "muscular"]
    assert "You blinked" in words_at(display, sent, "cancel")


def test_each_task_is_cued_until_it_has_its_hits_or_its_trials_run_out():
    answers = {"cube": "relax", "left": None}
    result, sent, display = play(feedback=lambda label: answers.get(label, label), hits=2, each=5)
    assert result["hits"] == {"right": 2, "left": 0, "cube": 0, "subtract": 2, "relax": 2}
    assert Counter(labels(sent)) == {"right": 2, "left": 5, "cube": 5, "subtract": 2, "relax": 2}
    assert (result["undecided"], result["completed"]) == (5, True)
    missed = next(text for text, _ in sent if text.endswith("decoded=relax hit=0"))
    assert "It looked like: relax" in words_at(display, sent, missed)


def test_a_pause_cancels_the_trial_and_an_abort_says_so():
    result, sent, _ = play({3: "p", 5: "space", 15: "escape"})
    assert [text.split()[0] for text, _ in sent[1:7]] == ["cue", "cancel", "pause", "resume", "cue", "done"]
    assert labels(sent)[0] == labels(sent)[1]
    assert (result["completed"], sent[-1][0].split()[0]) == (False, "abort")


def test_settings_and_streams_that_cannot_work_are_refused(cli):
    assert cli("paradigm", "tasks", "--hits", 10).refused("--feedback")
    assert cli("paradigm", "tasks", "--cues", "artifacts", "--detector", "d").refused("very artifacts")
    presenter = Presenter(ScriptedDisplay(), print, lambda: False)
    with pytest.raises(UserError, match="lacks the class cube"):
        Answering(presenter, [], ["left", "right"], "cue", 2.5, None, needed=TASKS)
