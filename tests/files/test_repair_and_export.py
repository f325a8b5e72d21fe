import csv
import gzip
import struct
from pathlib import Path

import mne_bids
import numpy as np
import pytest
import pyxdf

from lslsuite import read_raw, read_recording
from support import formats
from support.recordings import Stream, write_xdf

VALUES = np.random.default_rng(0).normal([4200, -30], 20, (1000, 2)).astype(np.float32)
TEXTS = ["103", "=cmd|' /C calc'!A0", 'say "hi",\tthen\nleave', "104"]


def example(path="sub-07_ses-B_task-mi_run-002_eeg.xdf"):
    """The true rate is 2% below the declared one, and a second is missing after sample 500."""
    stamps = 50 + 1.02 * np.arange(1000) / 100 + (np.arange(1000) >= 500)
    eeg = Stream("eeg", "EEG", VALUES, stamps, 100, "float32", ("EEG C3-REF", "T4"))
    return write_xdf(
        path, Stream("m", "Markers", [*TEXTS, "late"], [*stamps[[100, 100, 300, 900]], 99]), eeg, chunk=100
    )


def test_a_cut_file_becomes_one_that_pyxdf_reads(cli):
    whole = example().read_bytes()
    for size in (len(whole) - 20, len(whole) // 2, whole.index(b"EEG C3")):
        Path("cut.xdf").write_bytes(whole[:size] + bytes(size % 2 * 4096))
        result = cli("repair", "cut.xdf", "--json").json
        assert "cut off" in result["damage"][0]
        assert Path("cut.xdf").read_bytes().startswith(whole[:size])
        for stream, account in zip(pyxdf.load_xdf(result["file"])[0], result["streams"], strict=True):
            assert int(stream["footer"]["info"]["sample_count"][0]) == len(stream["time_stamps"]) == account["samples"]
        assert not read_recording(result["file"]).damage
    assert cli("repair", "cut.xdf", "cut.xdf").refused("never overwritten")


def test_repair_says_what_a_hole_took(cli):
    data = bytearray(example().read_bytes())
    place = data.index(VALUES[250].tobytes())
    data[place : place + 100] = b"\xff" * 100
    Path("holed.xdf").write_bytes(data)
    assert "100 samples, 1.02 s at 2.0 s" in cli("repair", "holed.xdf", "--out", "sound.xdf").out
    np.testing.assert_array_equal(read_recording("sound.xdf").eeg().data, np.delete(VALUES, slice(200, 300), axis=0))


def test_a_sound_file_is_copied_as_it_is(cli, data):
    for path in (example(), data / "xdf-example-files" / "clock_resets.xdf"):
        assert cli("repair", path, "--out", path.name + ".xdf", "--json").json["damage"] == []
        assert Path(path.name + ".xdf").read_bytes() == path.read_bytes()


def test_gzip_whole_cut_and_absurd(cli):
    packed = gzip.compress(example().read_bytes())
    Path("a.xdfz").write_bytes(packed)
    np.testing.assert_array_equal(read_recording("a.xdfz").eeg().data, VALUES)
    Path("a.b.xdf.gz").write_bytes(packed[: len(packed) // 2])
    recording = read_recording("a.b.xdf.gz")
    assert len(recording.eeg().data) >= 300
    assert "cut short" in recording.damage[0]
    Path("bomb.xdfz").write_bytes(gzip.compress(b"XDF:") + gzip.compress(bytes(2**24)) * 1000)
    assert cli("inspect", "bomb.xdfz").refused("unpacks to over")


def test_headers_that_claim_too_much_are_refused(cli):
    text = (
        example()
        .read_bytes()
        .replace(
            b"<channel_count>2</channel_count><nominal_srate>100",
            b"<channel_count>999</channel_count><nominal_srate>1e9"[:50],
        )
    )
    Path("wide.xdf").write_bytes(text)
    assert cli("outlet", "replay", "wide.xdf").refused("has no EEG")
    data = bytearray(formats.write(".gdf").read_bytes())
    data[236:244] = struct.pack("<q", 2**40)
    Path("long.gdf").write_bytes(data)
    assert cli("inspect", "long.gdf").refused("long.gdf")


def test_an_mne_raw_has_volts_filled_gaps_and_events_at_their_samples():
    raw = read_raw(example())
    assert (raw.ch_names, raw.info["sfreq"], raw.n_times) == (["C3", "T8"], 100, 1100)
    np.testing.assert_allclose(np.delete(raw.get_data().T, slice(500, 600), axis=0), VALUES * 1e-6, rtol=1e-6)
    found = {note["description"]: (round(note["onset"], 4), note["duration"]) for note in raw.annotations}
    assert found == dict(zip(TEXTS, [(1, 0), (1, 0), (3, 0), (10, 0)], strict=True)) | {"BAD_gap": (5, 1)}


@pytest.mark.parametrize("out", ["out.edf", "out.fif", "out.csv", "study"])
def test_an_export_reads_back_and_is_not_overwritten(cli, out):
    outcome = cli("export", source := example(), "--out", out, "--json")
    assert "1 markers lie outside" in outcome.err
    back = read_recording(outcome.json["file"], rate=100)
    eeg, events = back.eeg(), back.events()
    assert eeg.labels == ("C3", "T8")
    np.testing.assert_allclose(eeg.data[:500], VALUES[:500], atol=0.005)
    if out == "study":
        place = mne_bids.BIDSPath("07", "B", "mi", run="002", root=out)
        notes = mne_bids.read_raw_bids(place, verbose="error").annotations
        assert set(notes.description) == {"103", "104", "BAD_gap", TEXTS[1], 'say "hi", then leave'}
        time = notes.onset[list(notes.description).index("104")]
    else:
        assert {"103", TEXTS[1]} <= {event.text for event in events}
        time = events[-1].time
    assert eeg.data[np.abs(eeg.stamps - time).argmin()] == pytest.approx(VALUES[900], abs=0.005)
    assert cli("export", source, "--out", out).refused("never overwritten")


def test_a_spreadsheet_finds_no_formula_in_a_csv(cli):
    write_xdf(
        "a.xdf",
        Stream("e", "EEG", VALUES[:3], [0, 1, 2], 1, "float32", ("=A1", "b")),
        Stream("m", "Markers", ["@x"], [1]),
    )
    assert cli("export", "a.xdf", "--out", "a.csv").status == 0
    with Path("a.csv").open(newline="") as file:
        rows = list(csv.reader(file))
    assert (rows[0][1], rows[2][-1]) == ("'=A1 (uV)", "'@x")
    assert read_recording("a.csv").eeg().labels == ("=A1", "b")


def test_what_cannot_be_exported_is_explained(cli):
    assert cli("export", example("a.xdf"), "--out", "study").refused("--subject")
    assert cli("export", "a.xdf", "--out", "a.mat").refused(".edf, .fif or .csv")
    assert cli("export", "a.xdf", "--out", "a.xdf", "--format", "csv").refused("cannot write csv")


def test_the_xdf_examples_have_the_values_of_their_readme(data):
    numbers, words = read_recording(data / "xdf-example-files" / "minimal.xdf").streams
    assert numbers.values[:2].tolist() == [[192, 255, 238], [12, 22, 32]]
    np.testing.assert_allclose([numbers.stamps, words.stamps], [np.linspace(5, 5.8, 9), np.linspace(5.1, 5.9, 9)])
    assert words.values[1:5, 0].tolist() == ["Hello", "World", "from", "LSL"]
    markers, eeg = read_recording(data / "xdf-example-files" / "clock_resets.xdf").streams
    assert (len(markers.stamps), eeg.values.shape) == (175, (27815, 8))
    assert markers.stamps[[0, -1]] == pytest.approx([653153.212 - 652340.284, 259.654 + 1121.166], abs=0.005)
    streams = read_recording(data / "xdf-example-files" / "empty_streams.xdf").streams
    assert sorted(stream.values[:, 0].tolist() for stream in streams if stream.description.rate) == [
        [],
        list(range(10)),
    ]
