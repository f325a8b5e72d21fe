"""Rates, units and clocks of stamps, late delivery, and sources that share a name."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np
import pytest

from lslsuite import UserError, read_raw, read_recording
from lslsuite.dsp.gaps import GapDetector, LateDelivery, find_gaps, on_time
from lslsuite.dsp.rates import RateCheck
from lslsuite.files.xdf_writer import XdfWriter
from outlets.sim import Sim
from support import formats, peers
from support.processes import until
from support.recordings import Stream, write_xdf

SITES = ("C3", "C4", "Cz", "Pz")
RANDOM = np.random.default_rng(0)


def amplifier(stamps, declared, **more):
    return Stream("amp", "EEG", formats.signal(len(stamps)), stamps, declared, "float32", SITES, **more)


def stamped(manner, rate, declared, count=4000):
    """As programs stamp: each sample, each burst on its arrival, or back from there by the declared rate."""
    taken = 1000 + np.arange(count) / rate
    arrival = np.repeat(taken[19::20] + RANDOM.uniform(0, 0.004, count // 20), 20)
    return {
        "each": taken,
        "arrival": arrival,
        "backwards": arrival - np.tile(np.arange(20)[::-1], count // 20) / declared,
    }[manner]


def test_a_wrong_declared_rate_is_put_right_and_named(cli):
    eeg = replace(amplifier(1000 + np.arange(13200) / 200, 256), values=formats.signal(13200, rate=200))
    write_xdf("a.xdf", eeg, Stream("cues", "Markers", ["769", "770", "769"], [1001, 1005, 1009]))
    assert "declares 256 Hz, but its stamps show 200" in cli("export", "a.xdf", "--out", "o.fif").err
    raw = mne.io.read_raw_fif("o.fif", verbose="error")
    assert (raw.n_times / raw.info["sfreq"], raw.annotations.onset.tolist()) == (66, [1, 5, 9])
    assert np.abs(np.fft.rfft(raw.get_data()[0])).argmax() / 66 == 11
    stream = cli("inspect", "a.xdf", "--json").json["streams"][0]
    assert (stream["rate"], round(stream["measured_rate"]), stream["gaps"]) == (256, 200, [])


@pytest.mark.parametrize("manner", ["each", "arrival", "backwards"])
@pytest.mark.parametrize(
    ("declared", "true", "taken", "warns"),
    [(256, 200, 200, 1), (250, 500, 500, 1), (256, 250, 250, 1), (250, 243, 250, 1), (250, 250.4, 250, 0)],
)
def test_the_rate_is_found_however_the_stamps_were_made(manner, declared, true, taken, warns):
    stamps = stamped(manner, true, declared)
    recording = read_recording(write_xdf("a.xdf", amplifier(stamps, declared)))
    assert (recording.eeg().rate, len(recording.warnings)) == (taken, warns)
    check = RateCheck(declared)
    for chunk in np.split(stamps, 200):
        check.process(chunk)
    assert (bool(check.problem), check.is_wrong) == (warns, abs(true / declared - 1) > 0.1)


def test_lost_samples_are_gaps_and_no_lower_rate():
    kept = np.flatnonzero(RANDOM.random(4000) > 0.2)
    recording = read_recording(write_xdf("a.xdf", amplifier(1000 + kept / 250, 250)))
    assert (recording.eeg().rate, recording.warnings) == (250, [])
    assert find_gaps(recording.eeg().stamps, 250).sum() == np.sum(np.diff(kept) > 1)


def test_a_backlog_at_the_start_and_a_pause_are_no_wrong_rate():
    stamps, check = np.maximum(np.arange(3000) / 250, 1.5) + 20 * (np.arange(3000) > 2000), RateCheck(250)
    for number, chunk in enumerate(np.split(stamps, 300)):
        check.process(chunk)
        assert not check.is_wrong or number < 90
    assert read_recording(write_xdf("a.xdf", amplifier(stamps, 250))).eeg().rate == 250


@pytest.mark.parametrize(("start", "per_second"), [(1000, 128), (1000, 1e3), (1.6e9, 1e3), (1000, 1e6), (1.6e9, 1e9)])
def test_stamps_in_another_unit_become_seconds(start, per_second):
    stamps = (start + np.arange(768) / 128) * per_second
    cues = Stream("cues", "Markers", ["a"], [stamps[128]])
    recording = read_recording(write_xdf("a.xdf", amplifier(stamps, 128, offsets=[(1000, 0)]), cues))
    assert ", which are turned into seconds" in recording.warnings[0]
    assert (recording.eeg().rate, recording.events()[0].time) == (128, pytest.approx(start + 1, abs=1e-5))
    check = RateCheck(128)
    check.process(stamps)
    assert check.is_wrong
    assert ("seconds; stamp it in seconds" in check.problem) == (per_second != 128)


def test_a_rate_that_changes_on_the_way_is_named():
    stamps = np.cumsum(np.repeat([1 / 128, 1 / 256], 2000))
    assert "do not keep time" in read_recording(write_xdf("a.xdf", amplifier(stamps, 128))).warnings[0]


def test_unix_time_is_named_and_gets_no_offsets_of_another_clock():
    eeg = amplifier(1.6e9 + np.arange(768) / 128, 128, offsets=[(1000, 30), (1005, 30.0001)])
    recording = read_recording(write_xdf("a.xdf", eeg, Stream("cues", "Markers", ["a"], [1001])))
    assert recording.eeg().stamps[0] == 1.6e9
    assert "'amp' is stamped in Unix time" in recording.warnings[0]


def held_up(seconds, lost=0, drain=np.inf):
    """The times at which samples were taken, and at which they arrived through a link that stalled at 2 s."""
    taken = np.delete(np.arange(1280), np.arange(256, 256 + lost)) / 128
    resumed = 2 + seconds + (np.arange(len(taken)) - 256) / (128 * drain)
    return taken, np.where(taken < 2, taken, np.maximum(taken, resumed))


@pytest.mark.parametrize(("seconds", "drain"), [(0.05, np.inf), (0.2, np.inf), (3, np.inf), (0.4, 2)])
def test_samples_that_came_late_are_no_gap(seconds, drain):
    _, arrived = held_up(seconds, drain=drain)
    raw = read_raw(write_xdf("a.xdf", amplifier(arrived, 128), Stream("cues", "Markers", ["a"], [2.125])))
    assert (raw.n_times, raw.annotations.description.tolist()) == (1280, ["a"])
    assert raw.annotations.onset[0] == pytest.approx(2.125, abs=0.004)


def test_loss_within_a_late_burst_keeps_its_true_length():
    taken, arrived = held_up(1, lost=64)
    np.testing.assert_allclose(on_time(arrived, 128), taken, atol=0.004)


@pytest.mark.parametrize("size", [1, 7, 64])
@pytest.mark.parametrize(("seconds", "lost"), [(0.2, 0), (0.9, 0), (0, 64), (1, 64)])
def test_live_samples_that_came_late_are_no_gap_but_lost_ones_are(size, seconds, lost):
    (taken, arrived), late = held_up(seconds, lost), LateDelivery(128)
    parts = [late.process(taken[n : n + size], arrived[n : n + size]) for n in range(0, len(taken), size)]
    values, stamps = map(np.concatenate, zip(*parts, strict=True))
    assert values.tolist() == taken.tolist()
    np.testing.assert_allclose(stamps, taken, atol=0.008)
    assert GapDetector(128).process(stamps).sum() == bool(lost)


def namesakes(*origins):
    """A stream 'amp' for each host, source id and start. Its first value is its number."""
    with closing(XdfWriter(Path("a.xdf"))) as writer:
        for number, (host, source, start) in enumerate(origins):
            stream = amplifier(start + np.arange(256) / 128, 128)
            stream.values[0, 0] = number
            origin = f"<hostname>{host}</hostname><source_id>{source}</source_id><desc>"
            header = replace(stream.description(), xml=stream.description().xml.replace("<desc>", origin))
            writer.samples(writer.add_stream(header), stream.values, stream.stamps)
    return read_recording("a.xdf")


@pytest.mark.parametrize(
    ("second", "names"),
    [
        (("pc2", "Muse-B", 30), ["amp@pc1", "amp@pc2"]),
        (("pc2", "Muse-A", 0), ["amp@pc1", "amp@pc2"]),
        (("pc1", "Muse-B", 30), ["amp#1", "amp#2"]),
        (("pc1", "Muse-A", 0.5), ["amp#1", "amp#2"]),
    ],
)
def test_two_headsets_of_one_name_are_two_sources(cli, second, names):
    recording = namesakes(("pc1", "Muse-A", 0), second)
    with pytest.raises(UserError, match=", ".join(names)):
        recording.eeg()
    assert [(eeg.data[0, 0], len(eeg.data)) for eeg in map(recording.eeg, names)] == [(0, 256), (1, 256)]
    assert cli("inspect", "a.xdf", "--json").json["sources"] == names
    assert cli("export", "a.xdf", "--out", "o.csv", "--stream", names[1], "--json").json["samples"] == 256


@pytest.mark.parametrize(
    "ids",
    [
        ("Muse-A", "Muse-A"),
        ("-4172036501827364501", "918273645019283746"),
        ("lslsuite-0a-rig-1f", "lslsuite-0a-rig-2e"),
        ("1b9d6bcd-bbfd-4b2d-9b5d-ab8dfbbd4bed", "6ec0bd7f-11c0-43da-975e-2a8ad9ebae0b"),
    ],
)
def test_one_that_restarted_is_joined_even_where_its_id_is_made_anew(ids):
    assert len(namesakes(("pc1", ids[0], 0), ("pc1", ids[1], 30)).eeg().data) == 512


@pytest.mark.parametrize("rate", [249.48, 255.97, 99.5, 1000.33])
def test_edf_takes_a_rate_that_is_no_whole_number(cli, rate):
    write_xdf("a.xdf", amplifier(np.arange(3001) / rate, rate if rate != 249.48 else 0))
    assert cli("export", "a.xdf", "--out", "o.edf").status == 0
    recording = read_recording("o.edf")
    assert (recording.eeg().rate, recording.events()) == (pytest.approx(rate, rel=1e-6), [])
    np.testing.assert_allclose(recording.eeg().data, formats.signal(3001), atol=0.01)


def test_decode_names_a_stream_that_declares_no_rate(cli, model_file):
    outlet = peers.source("homemade", rate=0)
    assert cli("decode", model_file, "--wait", 1).refused("'homemade'", "declares no sample rate")
    del outlet


def test_a_live_stream_at_a_wrong_rate_is_a_named_fault_and_commands_nothing(launch, model_file):
    person = Sim(channels="motor", strength=0.8).participant()
    person.see("103")
    feeder = peers.Feeder(peers.source("cap", "EEG", list(person.labels), 128), lambda rows: person.generate(len(rows)))
    feeder._rate = 100
    with feeder:
        decoder = launch("decode", model_file)
        commands, status = peers.Tap("decoder", "Commands"), peers.status_of("decoder")
        status.heartbeat(lambda beat: "declares 128 Hz but delivers 100" in " ".join(beat["faults"]))
        since = feeder.count
        until(lambda: feeder.count > since + 300, "three more seconds of EEG")
        assert commands.values == []
        assert "commands" not in status.heartbeat()["counters"]
        assert decoder.stop().status == 0
