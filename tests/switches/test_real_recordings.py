import numpy as np
import pytest

from lslsuite import read_recording
from support.switching import write_channels


@pytest.fixture
def events(cli):
    return lambda *flags: np.array(cli("switch", *flags, "--json").json["events"])


def joined(data, subject):
    """61 s with the eyes open, and 61 s with them closed."""
    runs = [read_recording(data / "eegmmidb" / f"{subject}R0{run}.edf").eeg().pick(("O1", "O2"), "") for run in (1, 2)]
    o1, o2 = np.concatenate([run.data for run in runs]).T
    return write_channels("joined.xdf", 160, O1=o1, O2=o2)


def test_the_default_fires_for_closed_eyes_alike_in_both_arithmetics(data, events):
    floating, fixed = (
        events("alpha", "--file", path, *flag) for path in [joined(data, "S001")] for flag in ((), ["--fixed-point"])
    )
    assert np.sum(floating < 61) <= 1
    assert np.sum(floating >= 61) >= 15
    agreeing = sum(np.abs(fixed - time).min() < 0.12 for time in floating)
    assert agreeing >= 0.95 * max(len(fixed), len(floating))


def test_a_calibration_serves_a_person_with_weak_alpha(data, events):
    opened, closed = (data / "eegmmidb" / f"S015R0{run}.edf" for run in (1, 2))
    assert len(events("alpha", "--file", closed, "--eyes-open", opened)) < 5
    calibrated = ("--eyes-open", opened, "--eyes-closed", closed, "--first", 20)
    assert np.sum(events("alpha", "--file", opened, *calibrated) > 20) <= 1
    assert np.sum(events("alpha", "--file", closed, *calibrated) > 20) >= 8


def test_a_rate_that_cannot_be_kept_is_said_and_refused_where_it_was_asked_for(data, cli):
    opened, closed = (data / "eegmmidb" / f"S015R0{run}.edf" for run in (1, 2))
    flags = ("switch", "alpha", "--file", closed, "--eyes-open", opened, "--eyes-closed", closed)
    assert cli(*flags, "--false-activations", 0.5).refused("too weak to keep to 0.5", "raise --false-activations")


@pytest.mark.parametrize("with_task", [False, True])
def test_a_person_with_much_alpha_at_a_task_gets_few_false_clicks(data, events, with_task):
    opened, closed, task, later = (data / "eegmmidb" / f"S002R0{run}.edf" for run in (1, 2, 3, 8))
    calibrated = ("--eyes-open", opened, "--eyes-closed", closed, *(("--task", task) if with_task else ()))
    assert len(events("alpha", "--file", later, *calibrated)) <= 1
    assert np.sum(events("alpha", "--file", closed, *calibrated) > 20) >= 6


def test_spontaneous_blinks_make_doubles_but_not_two_pairs(data, events):
    flags = ("blink", "--file", data / "eegmmidb" / "S004R04.edf", "--deliberate")
    assert len(events(*flags, "double")) >= 2
    assert not len(events(*flags, "two-pairs"))


@pytest.mark.parametrize("channels", [(), ("--channels", "ch2")])
def test_blinks_are_found_in_each_period_and_none_in_the_quiet_one(data, events, channels):
    found = events("blink", "--file", data / "openbci-gui" / "OpenBCI_GUI-v6-blinks-jawClench-alpha.txt", *channels)
    counts = [np.sum((found >= start) & (found <= end)) for start, end in ((4, 6.5), (15, 17), (86, 88.5), (27, 75))]
    assert min(counts[:3]) >= 1
    assert counts[3] == 0


def test_real_blinks_and_clenches_do_not_click_even_on_the_forehead(data, events):
    path = data / "openbci-gui" / "OpenBCI_GUI-v6-blinks-jawClench-alpha.txt"
    assert len(events("alpha", "--file", path, "--channels", "ch1", "--no-guard"))
    assert not len(events("alpha", "--file", path, "--channels", "ch1"))
    found = events("alpha", "--file", path)
    assert 29 < found.min() < found.max() < 77
