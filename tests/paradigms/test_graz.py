"""The paradigm's logic, on a display whose time is simulated."""

import random
from collections import Counter

import numpy as np
import pytest

from lslsuite import UserError
from lslsuite.contracts.description import Channel, Description
from lslsuite.markers import CUES, parse_event
from lslsuite.presentation.presenter import Presenter
from lslsuite.streams.inlet import Samples
from paradigms.graz import Graz, GrazTrials, balanced_sides
from support.scripted import ScriptedDisplay

DECODER = Description("d", "Decisions", 0, 2, "float32", channels=(Channel("right"), Channel("left")))


def play(keys=None, late=None, decide=None, **settings):
    """Returns the result, the markers with their stamps, and the display."""
    display, markers = ScriptedDisplay(keys, late), []
    settings = Graz(**{"trials": 4, "seed": 1, "lead_in": 1, "rest": (2, 2), **settings})
    presenter = Presenter(
        display, lambda text, stamp: markers.append((text, stamp)), lambda: False, settings.photodiode
    )
    trials = GrazTrials(settings, decide and (lambda: decide(display.time, markers)))
    return trials.perform(presenter, lambda instructions: None), markers, display


def sides(trials, seed):
    return balanced_sides(trials, random.Random(seed))


def codes(markers):
    return [int(text) for text, _ in markers if text.isdecimal()]


def events(markers, word):
    return [fields for found, fields in (parse_event(text) for text, _ in markers) if found == word]


@pytest.mark.parametrize("trials", [2, 16, 120, 180])
def test_the_order_is_balanced_throughout_and_seeded(trials):
    order = sides(trials, 5)
    assert len(order) == trials
    assert all(order[:end].count("left") == end / 2 for end in [*range(10, trials, 10), trials])
    assert order == sides(trials, 5)
    assert len({tuple(sides(trials, seed)) for seed in range(10)}) > 1


def test_a_seed_gives_the_order_and_the_rests_that_it_gave_in_the_first_release():
    _, markers, _ = play(seed=5, rest=(1.5, 3.5))
    assert [code for code in codes(markers) if code > 102] == [103, 104, 103, 104]
    starts = [stamp for text, stamp in markers if text == "101"]
    assert np.diff(starts) - 8 == pytest.approx([2.98, 3.345, 1.558], abs=0.01)


def test_published_codes_carry_the_stamp_of_the_flip_that_shows_them():
    result, markers, display = play(photodiode=True)
    expected = {"left": [101, 102, 103, 10], "right": [101, 102, 104, 11]}
    assert codes(markers) == [code for side in sides(4, 1) for code in expected[side]]
    assert result == {"trials": 4, "completed": True, "seed": 1, "dropped_frames": 0}
    stamps = [stamp for text, stamp in markers if text.isdecimal()]
    np.testing.assert_allclose(np.diff(stamps), ([0, 3, 5, 2] * 4)[:-1], atol=1e-6)
    for text, stamp in markers:
        before, at = display.keys_shown(stamp - display.period), display.keys_shown(stamp)
        if appears := {"102": "cross", "103": "left", "104": "right"}.get(text):
            assert at - before == {appears}
        if text in ("103", "104"):
            assert [display.shape(time, "photodiode").colour for time in (stamp - 0.02, stamp)] == [
                "#000000",
                "#ffffff",
            ]


def test_openvibe_codes_replace_them():
    _, markers, _ = play(codes="openvibe", trials=2, seed=None)
    first, second = (code for code in codes(markers) if code in (769, 770))
    assert first != second
    assert codes(markers) == [32769, 768, 786, first, 781, 800, 768, 786, second, 781, 800, 1010, 32770]


def test_a_run_without_a_seed_records_the_one_it_drew():
    _, markers, _ = play(seed=None, trials=10)
    assert codes(play(seed=int(events(markers, "start")[0]["seed"]), trials=10)[1]) == codes(markers)


def test_breaks_come_between_trials_and_end_by_themselves_or_by_key():
    _, markers, _ = play(trials=6, break_every=2, break_length=30, keys={30: "space"})
    times = [stamp for text, stamp in markers if text in ("break", "resume")]
    assert times == pytest.approx([21, 30, 52, 82], abs=0.1)


def test_a_paused_trial_is_cancelled_and_given_again():
    result, markers, _ = play(keys={5: "p", 50: "space"})
    words = [text for text, _ in markers]
    assert words[4:7] == ["cancel trial=1", "pause", "resume"]
    assert words[7:10] == words[1:4]
    assert dict(markers)["resume"] == pytest.approx(50, abs=0.1)
    assert result["completed"]
    assert Counter(codes(markers))[10] == Counter(codes(markers))[11] == 2


@pytest.mark.parametrize(
    ("keys", "last"),
    [
        ({15: "escape"}, ["cancel trial=2", "abort trials=1"]),
        ({10: "escape"}, ["frames", "abort trials=1"]),
        ({10: "p", 20: "escape"}, ["pause", "abort trials=1"]),
    ],
)
def test_an_abort_is_marked_and_voids_only_an_open_trial(keys, last):
    result, markers, _ = play(keys=keys)
    assert all(text.startswith(word) for (text, _), word in zip(markers[-2:], last, strict=True))
    assert (result["completed"], result["trials"]) == (False, 1)


def test_dropped_frames_are_recorded_with_their_trial():
    result, markers, _ = play(late={15: 3})
    assert [fields["dropped"] for fields in events(markers, "frames")] == ["0", "3", "0", "0"]
    assert result["dropped_frames"] == 3


def obedient(age=0.0, probability=0.9):
    def decide(now, markers):
        right = probability if [code for code in codes(markers) if code > 102][-1:] == [104] else 1 - probability
        return Samples(np.array([[right, 1 - right]]), np.array([now - age]), DECODER)

    return decide


def test_decisions_steer_the_cursor_by_their_labels():
    result, markers, _ = play(feedback="d", decide=obedient())
    assert result["hits"] == 4
    assert {(f["target"], f["position"]) for f in events(markers, "cursor")} == {("left", "-1.000"), ("right", "1.000")}
    assert play(feedback="d", decide=obedient(probability=0.2))[0]["hits"] == 0


@pytest.mark.parametrize("decide", [obedient(age=0.6), obedient(age=-5), obedient(probability=np.nan), lambda *_: None])
def test_the_cursor_stands_still_without_a_fresh_decision(decide):
    _, markers, _ = play(feedback="d", decide=decide)
    assert {fields["position"] for fields in events(markers, "cursor")} == {"0.000"}


@pytest.mark.parametrize(("probability", "told"), [(np.nan, True), (0.9, False)])
def test_the_person_is_told_of_a_rejected_signal(probability, told):
    display = play(feedback="d", decide=obedient(probability=probability))[2]
    assert any(shape.key == "disturbed" for scene in display.scenes.values() for shape in scene) == told


def test_decisions_are_drained_during_a_pause():
    pulls = []
    play(feedback="d", keys={5: "p", 50: "escape"}, decide=lambda now, markers: pulls.append(now))
    assert pulls[-1] > 49
    assert np.diff(pulls).max() < 0.02


@pytest.mark.parametrize(
    ("classes", "cues", "block"),
    [
        ("feet, right", [770, 771], 10),
        ("left,right,foot", [769, 770, 771], 9),
        ("tongue,feet,right,left", [769, 770, 771, 772], 8),
    ],
)
def test_two_to_four_classes_are_balanced_and_have_openvibes_codes(classes, cues, block):
    quick = {"cross": 0, "cue": 0.02, "imagery": 0.02, "rest": (0, 0)}
    found = codes(play(classes=classes, trials=block + len(cues), codes="openvibe", **quick)[1])
    order = [code for code in found if 769 <= code <= 772]
    assert Counter(order[:block]) == dict.fromkeys(cues, block // len(cues))
    assert sorted(order[block:]) == cues
    assert found.count(800) == len(order)


def test_the_published_codes_borrow_those_for_feet_and_tongue():
    found = codes(play(classes="left,right,feet,tongue")[1])
    assert set(zip(found[2::4], found[3::4], strict=True)) == {(103, 10), (104, 11), (771, 800), (772, 800)}
    assert (CUES["771"], CUES["772"]) == ("foot", "tongue")


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--classes", "left"), "two to four"),
        (("--classes", "left,right,nose"), "two to four"),
        (("--classes", "feet,foot,left"), "each once"),
        (("--classes", "left,right,feet"), "a multiple of 3, such as 42"),
    ],
)
def test_classes_that_cannot_be_cued_are_refused(cli, flags, words):
    assert cli("paradigm", "graz", "--headless", *flags).refused(words)


@pytest.mark.parametrize("classes", ["left,right,feet", "feet,tongue", "left,right,feet,tongue"])
@pytest.mark.parametrize(("own", "hit"), [(0.4, 1), (0.25, 0), (0.1, 0)])
def test_the_cursor_goes_to_the_likeliest_class(classes, own, hit):
    labels, count = ("tongue", "left", "feet", "right"), len(classes.split(","))
    source = Description("d", "Decisions", 0, 4, "float32", channels=tuple(map(Channel, labels)))

    def decide(now, markers):
        cued = [text for text, _ in markers if text in CUES][-1:]
        row = [own if [cue] == cued else (1 - own) / 3 for cue in ("772", "103", "771", "104")]
        return Samples(np.array([row]), np.array([now]), source)

    quick = {"cross": 0, "cue": 0.1, "imagery": 0.5, "rest": (0, 0)}
    result, markers, _ = play(classes=classes, trials=count, feedback="d", decide=decide, **quick)
    assert result["hits"] == hit * count
    if hit:
        assert next(float(f["height"]) for f in events(markers, "cursor") if f["target"] == "foot") < 0


def test_feedback_needs_every_cued_class():
    with pytest.raises(UserError, match="needs the classes left and right and foot"):
        play(classes="left,right,feet", trials=3, feedback="d", decide=obedient())


def test_real_rest_frames_the_trials_and_leaves_them_as_they_are():
    _, markers, display = play(real_rest=20)
    words = [text for text, _ in markers]
    assert (words[:2], words[-3:]) == (["idle", "done"], ["idle", "done", "end"])
    assert words[2:-3] == [text for text, _ in play()[1]][:-1]
    for (_, start), (_, end) in (markers[:2], markers[-3:-1]):
        assert end - start == pytest.approx(10, abs=0.02)
        assert "Blink as usual" in display.shape(start - 3, "message").text


def test_real_rest_is_given_whole_after_a_pause_and_an_abort_leaves_it_open():
    markers = play(real_rest=20, keys={8: "p", 30: "space"})[1]
    assert [text for text, _ in markers[:5]] == ["idle", "pause", "resume", "idle", "done"]
    assert markers[4][1] - markers[3][1] == pytest.approx(10, abs=0.02)
    result, markers, _ = play(real_rest=20, keys={8: "escape"})
    assert ([text for text, _ in markers], result["completed"]) == (["idle", "abort trials=0"], False)
