"""The user says how many false activations they accept, and training finds the threshold from real rest."""

import mne
import pytest

from lslsuite import load_model
from lslsuite.decoding.training.rest import rest_periods
from lslsuite.files.recording import Event
from support.recordings import acted, write_xdf

PERSON = {"channels": "C3,C1,Cz,C2,C4", "strength": 0.5}
QUICK = ("--pipeline", "csp-lda", "--window", 0.5, 2.5, "--out", "m", "--json")
TRIALS = [step for number in range(30) for step in ((("103", "104")[number % 2], 3.5), ("10", 0.5))]


def stretch(path, skipped, script, **person):
    """A recording of the same person, from later in their noise."""
    eeg, cues = acted([("skipped", skipped), *script], **PERSON | person)
    kept = eeg.stamps >= 1002 + skipped
    eeg.values, eeg.stamps, cues.values, cues.stamps = (
        eeg.values[kept],
        eeg.stamps[kept],
        cues.values[1:],
        cues.stamps[1:],
    )
    return write_xdf(path, eeg, cues)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, resting = tmp_path_factory.mktemp("real-rest"), [("nothing", 60)]
    scripts = {"trials": (0, TRIALS), "rest": (130, resting), "later": (200, TRIALS), "later-rest": (330, resting * 3)}
    return {name: stretch(folder / f"{name}.xdf", *script) for name, script in scripts.items()}


def test_accepting_fewer_false_activations_gives_fewer_and_train_says_what_that_costs(cli, files):
    found = {}
    for accepted in (0.2, 10):
        trained = cli("train", files["trials"], "--rest", files["rest"], "--false-activations", accepted, *QUICK).json
        tested = cli("evaluate", "m", files["later"], "--rest", files["later-rest"], "--json").json
        assert tested["rest"]["false_activations_per_minute"] <= max(accepted, 0.4)
        assert tested["commands"]["right"] / 30 == pytest.approx(trained["control"]["right"], abs=0.25)
        found[accepted] = load_model("m").thresholds.intent, trained["control"]["right"]
    assert found[0.2][0] > found[10][0] and found[0.2][1] <= found[10][1] > 0.6
    text = cli("evaluate", "m", files["later"], "--rest", files["later-rest"], "--rest", files["rest"])
    assert text.out.index("false activations a minute") < text.out.index("commands a minute")
    assert "rest.xdf, so its rest is not counted" in text.err


def test_a_paradigms_own_rest_serves_and_a_person_without_control_is_told_not_to_drive(cli):
    script = [("idle", 20), ("done", 1), *TRIALS, ("idle", 20), ("done", 1)]
    result = cli("train", stretch("a.xdf", 0, script, strength=0), *QUICK[:-1])
    assert "judged on 35 s of rest" in result.out and "should not drive a machine yet" in result.out


def test_a_class_for_rest_learns_it_too_and_then_the_threshold_is_that_of_the_evidence(cli, files):
    script = [step for name in ("left", "right", "rest") * 8 for step in ((name, 3.5), ("10", 0.5))]
    events = ("--events", "left=left,right=right,rest=rest")
    trained = cli("train", stretch("a.xdf", 0, script), *events, "--rest", files["rest"], *QUICK).json
    assert (trained["trials"], trained["intent"]) == (24, None)
    assert load_model("m").thresholds.threshold != 0.8
    tested = cli(
        "evaluate", "m", files["later"], "--rest", files["later-rest"], "--events", "103=left,104=right", "--json"
    )
    assert tested.json["rest"]["false_activations_per_minute"] < 2
    assert trained["control"]["right"] > 0.5


def test_too_little_rest_is_refused(cli, files):
    short = stretch("short.xdf", 130, [("nothing", 10)])
    assert cli("train", files["trials"], "--rest", short, *QUICK).refused("at least 22 s of real rest")
    assert cli("train", files["trials"], "--false-activations", 2, *QUICK).refused("--rest")
    assert cli("train", files["trials"], "--rest", files["trials"], *QUICK).refused("give each recording once")


def test_a_pause_cuts_a_rest_short_and_a_short_lead_in_is_none():
    markers = {0: "idle", 9: "pause", 20: "idle", 50: "done", 51: "start seed=1", 61: "101", 70: "start", 100: "101"}
    events = [Event(time, text, "cues") for time, text in markers.items()]
    assert rest_periods([*events, Event(110, "idle", "cues")]) == [(0.5, 9), (20.5, 50), (70.5, 100)]


def test_a_real_person_is_quiet_at_rest_and_keeps_half_of_their_commands(cli, data):
    folder = data / "eegmmidb"
    raw = mne.io.read_raw_edf(folder / "S002R01.edf", preload=True, verbose="error")
    for number in (0, 1):
        raw.copy().crop(30 * number, 30 * number + 30).save(f"half{number}_raw.fif", verbose="error")
    flags = ("--events", "T1=left,T2=right", "--options", "prior=none", "--rest", "half0_raw.fif", "--out", "m")
    assert cli("train", folder / "S002R04.edf", folder / "S002R08.edf", *flags).status == 0
    times = [command["time"] for command in cli("decode", "m", "--file", "half1_raw.fif", "--json").json["commands"]]
    assert sum(later - earlier > 1 for earlier, later in zip([-9, *times], times, strict=False)) <= 1
    assert cli("evaluate", "m", folder / "S002R12.edf", "--json").json["commands"]["right"] >= 8
