from pathlib import Path

import numpy as np
import pytest
import pyxdf
from hypothesis import HealthCheck, given, settings, strategies as st

from lslsuite import UserError, read_recording
from lslsuite.files.reading import open_recording
from support.recordings import Stream, imagery, write_xdf


def counter(start=0.0, count=40, name="eeg", labels=("C3", "C4"), **more):
    values = np.arange(2 * count, dtype=np.float32).reshape(-1, 2)
    return Stream(name, "EEG", values, start + np.arange(count) / 10, 10, "float32", labels, **more)


def test_a_file_cut_at_any_byte_gives_its_whole_chunks():
    whole = write_xdf("whole.xdf", counter(offsets=[(0, 0)]), Stream("m", "Markers", ["a", "b"], [1, 2]), chunk=8)
    data, counts = whole.read_bytes(), []
    for size in range(4, len(data) + 1):
        Path("cut.xdf").write_bytes(data[:size])
        streams = read_recording("cut.xdf").streams
        counts.append(len(streams[0].stamps) if streams else 0)
        if streams:
            np.testing.assert_array_equal(streams[0].values, counter().values[: counts[-1]])
    assert counts == sorted(counts)
    assert set(counts) == {0, 8, 16, 24, 32, 40}


@settings(derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck), max_examples=300)
@given(st.integers(0, 1500), st.binary(min_size=1, max_size=12))
def test_damage_anywhere_is_survived_or_explained(position, junk):
    if not Path("whole.xdf").exists():
        write_xdf("whole.xdf", counter(), Stream("m", "Markers", ["a", "b"], [1, 2]), chunk=8)
    data = bytearray(Path("whole.xdf").read_bytes())
    data[position : position + len(junk)] = junk
    Path("damaged.xdf").write_bytes(data)
    if data.startswith(b"XDF:"):
        assert all(len(s.values) == len(s.stamps) <= 40 for s in read_recording("damaged.xdf").streams)
    else:
        with pytest.raises(UserError, match="not an XDF file"):
            read_recording("damaged.xdf")


def test_a_length_field_that_claims_exabytes_costs_only_its_chunk():
    data = bytearray(write_xdf("a.xdf", counter(), chunk=8).read_bytes())
    place = data.index(np.float32([16, 17]).tobytes())
    data[place - 19 : place - 9] = b"\x08" + b"\xff" * 9
    Path("b.xdf").write_bytes(data)
    recording = read_recording("b.xdf")
    assert recording.streams[0].values[:, 0].tolist() == [*range(0, 16, 2), *range(32, 80, 2)]
    assert "damaged" in recording.damage[0]


def test_clock_offsets_and_a_stored_display_lag_are_applied():
    lag = "<synchronization><offset_mean>-0.015</offset_mean></synchronization>"
    write_xdf("a.xdf", Stream("m", "Markers", ["103"], [5001.0], desc=lag, offsets=[(5000, -5000)]))
    assert read_recording("a.xdf").events()[0].time == pytest.approx(1.015)


def test_the_runs_of_a_restarted_source_are_joined_by_label():
    write_xdf("a.xdf", counter(), counter(start=20, labels=("C4", "C3")))
    eeg = read_recording("a.xdf").eeg()
    assert eeg.data[[0, 40]].tolist() == [[0, 1], [1, 0]]
    assert eeg.stamps[39:41].tolist() == [3.9, 20]


def test_several_eeg_streams_need_a_name():
    recording = read_recording(write_xdf("a.xdf", counter(name="one"), counter(name="two"), counter(name="two")))
    assert recording.eeg("one").name == "one"
    for name, message in (
        (None, "choose one with --stream"),
        ("two", "at the same time"),
        ("on", "did you mean 'one'"),
    ):
        with pytest.raises(UserError, match=message):
            recording.eeg(name)


def test_volts_without_a_unit_are_recognised():
    eeg, _ = imagery(2)
    microvolts, eeg.values, eeg.unit = eeg.values, eeg.values * 1e-6, "unknown"
    np.testing.assert_allclose(read_recording(write_xdf("a.xdf", eeg)).eeg().data, microvolts, rtol=1e-5)


def test_a_sampled_trigger_line_gives_its_onsets():
    line = Stream("line", "Trigger", [0, 0, 5, 5, 0, 0, 0, 7, 0], np.arange(9.0), rate=1, format="int16")
    assert [(e.time, e.text) for e in read_recording(write_xdf("a.xdf", line)).events()] == [(2, "5"), (7, "7")]


def test_inspect_shows_streams_gaps_and_markers(cli):
    eeg, cues = imagery(4)
    eeg.values, eeg.stamps = (np.delete(array, slice(256, 320), axis=0) for array in (eeg.values, eeg.stamps))
    found = cli("inspect", write_xdf("a.xdf", eeg, cues), "--json").json
    facts = [[s[key] for key in ("name", "type", "rate", "channels", "samples")] for s in found["streams"]]
    assert facts == [["eeg", "EEG", 128, 13, 14 * 128 - 64], ["cues", "Markers", 0, 1, 8]]
    assert found["streams"][0]["gaps"] == [{"at": 255 / 128, "seconds": 0.5}]
    assert found["markers"] == {"10": 4, "103": 2, "104": 2}
    assert "103 (2×)" in cli("inspect", "a.xdf").out


def test_public_files_read_as_pyxdf_reads_them(data):
    paths = sorted(data.glob("xdf*/*.xdf"))
    assert len(paths) == 5
    for path in paths:
        recording = read_recording(path)
        assert not recording.damage
        for ours, theirs in zip(recording.streams, pyxdf.load_xdf(path, dejitter_timestamps=False)[0], strict=True):
            np.testing.assert_allclose(ours.stamps, theirs["time_stamps"], rtol=0, atol=1e-6)
            assert ours.values.tolist() == np.asarray(theirs["time_series"]).tolist()


@pytest.mark.parametrize("rows", [slice(0, 0), slice(3, 5), slice(7, 25), slice(8, 16), slice(33, 999), slice(50, 60)])
def test_any_rows_can_be_read_without_the_rest(rows):
    with open_recording(write_xdf("a.xdf", counter(), counter(start=9), chunk=8)) as recording:
        np.testing.assert_array_equal(recording.streams[0].rows[rows], counter().values[rows])
        np.testing.assert_array_equal(recording.eeg_source().read(rows.start, rows.stop), recording.eeg().data[rows])


def test_a_sample_that_nobody_sent_is_dropped_as_pyxdf_drops_it():
    offsets = [(0, 0.1), (5, 0.1001), (10, 0.1), (15, 0.1002), (9e5, -9e5)]
    data = write_xdf("a.xdf", counter(offsets=offsets)).read_bytes()
    Path("b.xdf").write_bytes(data.replace(b"<sample_count>40", b"<sample_count>39"))
    stream = read_recording("b.xdf").streams[0]
    assert len(stream.values) == 39
    np.testing.assert_allclose(stream.stamps, pyxdf.load_xdf("b.xdf", dejitter_timestamps=False)[0][0]["time_stamps"])


@pytest.mark.parametrize("declared", ["0", "10,000"])
def test_eeg_with_no_rate_or_a_decimal_comma_is_read(declared):
    stream = Stream("eeg", "EEG", counter().values, counter().stamps, declared, "float32", ("C3", "C4"))
    eeg = read_recording(write_xdf("a.xdf", stream)).eeg()
    assert (eeg.rate, eeg.data.shape) == (10, (40, 2))


def test_markers_of_one_flip_keep_their_order():
    flips = 5000 + np.cumsum(np.random.default_rng(0).uniform(0.01, 2, 200))
    texts, offsets = ["100", "101", "102", "103"] * 200, [(5000 + t, -4000.3 + 2e-5 * t) for t in range(0, 200, 5)]
    write_xdf("a.xdf", Stream("m", "Markers", texts, np.repeat(flips, 4), offsets=offsets))
    events = read_recording("a.xdf").events()
    assert [event.text for event in events] == texts
    assert len({event.time for event in events}) == 200


def test_the_eeg_keeps_what_its_stream_says_of_itself():
    write_xdf("a.xdf", counter(desc="<preprocessing><steps>notch 50 Hz</steps></preprocessing>"))
    assert read_recording("a.xdf").eeg().pick(("C4",), "it").meta == {"preprocessing/steps": "notch 50 Hz"}
