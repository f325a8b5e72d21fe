"""Faults of an electrode, put into real EEG."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest

from lslsuite import read_recording
from lslsuite.switches.channel import OCCIPITAL, one_channel
from outlets.sim import Sim
from support.chunking import CHUNK_SIZES, chunks
from support.electrode_faults import with_fault
from support.switching import write_channels

SITES = {"alpha": ("O1", "O2"), "blink": ("Fp1", "Fp2")}


@cache
def electrodes(data, run, switch):
    return read_recording(data / "eegmmidb" / f"{run}.edf").eeg().pick(SITES[switch], "").data[: 60 * 160]


def write(name, switch, values):
    Path(f"{name}.xdf").unlink(missing_ok=True)
    return write_channels(f"{name}.xdf", 160, **dict(zip(SITES[switch], values.T, strict=True)))


def through(cli, switch, values, *flags):
    result = cli("switch", switch, "--file", write("run", switch, values), *flags, "--json").json
    worst = max(result["faults"], key=lambda fault: fault["seconds"], default=None)
    return np.array(result["events"]), worst and (worst["channel"], worst["kind"])


@pytest.mark.parametrize(
    ("fault", "named"),
    [
        ("dead", ("O1", "dead")),
        ("third of the gain", ("O1", "weak")),
        ("mains", ("O1", "humming")),
        ("broadband noise", ("O1", "noisy")),
        ("pops", ("O1", "noisy")),
        ("bridged", ("O1-O2", "bridged")),
        ("drying", ("O1", "humming")),
    ],
)
def test_alpha_is_silent_through_a_fault_names_it_and_clicks_for_closed_eyes_afterwards(data, cli, fault, named):
    opened, closed = electrodes(data, "S004R04", "alpha"), electrodes(data, "S004R02", "alpha")[:1600]
    clicks, found = through(cli, "alpha", with_fault(np.vstack([opened, closed]), 160, fault, 15, 55))
    assert found == named
    assert 60 < clicks.min() < 64


@pytest.mark.parametrize("fault", ["dead", "third of the gain"])
def test_without_the_check_such_a_fault_clicks(data, cli, fault):
    values = with_fault(electrodes(data, "S007R04", "alpha"), 160, fault, 15, 55)
    assert len(through(cli, "alpha", values, "--no-check-electrodes")[0]) >= 2
    clicks, _ = through(cli, "alpha", values)
    assert not np.any((clicks > 15) & (clicks < 57))


@pytest.mark.parametrize(
    ("fault", "span", "offset"),
    [(fault, (15, 40), 4200) for fault in ("dead", "third of the gain", "mains", "broadband noise", "pops", "drying")]
    + [("dead", (0, 25), 0), ("dead", (0, 25), 4200), ("broadband noise", (0, 25), 0)],
)
def test_no_fault_is_a_blink_and_blinks_count_again(data, cli, fault, span, offset):
    values = electrodes(data, "S006R04", "blink") + offset
    sound, _ = through(
        cli, "blink", values, "--factor", 6
    )  # The band of a file depends a little on what is left of it.
    blinks, found = through(cli, "blink", with_fault(values, 160, fault, *span))
    assert all(np.abs(sound - time).min() < 0.2 for time in blinks)
    assert np.sum(blinks > 45) == np.sum(sound > 45) >= 2
    assert found[0] == "Fp1"


@pytest.mark.parametrize("fault", ["dead", "bridged", "third of the gain", "broadband noise"])
def test_a_faulty_start_is_no_baseline(data, cli, fault):
    opened, closed = electrodes(data, "S004R04", "alpha"), electrodes(data, "S004R02", "alpha")[:1600]
    clicks, found = through(cli, "alpha", with_fault(np.vstack([opened, closed]), 160, fault, 0, 30))
    assert found[0].startswith("O1")
    assert 60 < clicks.min() < 64


def test_a_calibration_holds_the_usual_levels_and_a_faulty_one_is_refused(data, cli):
    opened, closed = (electrodes(data, f"S004R0{run}", "alpha") for run in (1, 2))
    flags = ("--eyes-open", write("open", "alpha", opened), "--eyes-closed", write("closed", "alpha", closed))
    assert len(through(cli, "alpha", opened * 0.8, *flags)[0]) == 0
    faded = write("faded", "alpha", opened / 4)
    assert cli("switch", "alpha", "--file", faded, *flags).refused("faded.xdf")
    dead = write("dead", "alpha", with_fault(closed, 160, "dead", 3, 30))
    assert cli("switch", "alpha", "--file", flags[1], *flags[:3], dead).refused("calibration", "O1 is flat or dead")


@pytest.mark.parametrize("size", CHUNK_SIZES)
def test_chunks_do_not_matter(size):
    placement, labels = OCCIPITAL, SITES["alpha"]
    values = Sim(channels=",".join(labels), rate=64).participant().generate(20 * 64)
    values = with_fault(with_fault(values, 64, "dead", 0, 1), 64, "third of the gain", 14, 16)
    values[300] = np.nan
    channel = placement.choose(labels, None, "")
    whole, pieces = (placement.check(labels, channel, 64) for _ in "ab")
    expected = one_channel(channel, values, whole)
    assert 0.2 < np.isnan(expected).mean() < 0.5
    found = [one_channel(channel, piece, pieces) for (piece,) in chunks(size, values)]
    np.testing.assert_allclose(np.concatenate(found), expected)
