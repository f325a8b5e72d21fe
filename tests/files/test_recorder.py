import signal
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pylsl
import pytest
import pyxdf

from lslsuite import read_recording
from lslsuite.files.xdf_format import BOUNDARY, NUMERIC_FORMATS
from support import hosts, peers
from support.processes import LSLSUITE, ROOT, posix_only, until


def load(path):
    streams = pyxdf.load_xdf(path, synchronize_clocks=False, dejitter_timestamps=False)[0]
    return [(stream["info"]["name"][0], stream) for stream in streams]


def recorded(path, name):
    """How many samples of this name the file holds so far."""
    return sum(len(s.stamps) for s in read_recording(path).streams if s.description.name == name)


def test_every_format_is_stored_exactly_and_nothing_is_lost_at_a_stop(launch):
    rows = {}
    for name, dtype in NUMERIC_FORMATS.items():
        limits = np.iinfo(dtype) if "int" in name else np.finfo(dtype)
        rows[name] = np.array([[limits.min, limits.max], [0, 1]], dtype).tolist()
    rows["string"] = [["", "ñ<&>\n"], ["x" * 70_000, "nul\0byte"]]
    outlets = {name: peers.source(name, "Misc", 2, 0, name) for name in rows}
    recorder = launch("record", "out.xdf", "--json").says("recording '", len(rows) + 1)
    for name, outlet in outlets.items():
        assert outlet.wait_for_consumers(10)
        if name == "int64":  # pylsl would refuse it on Windows.
            outlet.do_push_chunk_n = pylsl.lib.lib.lsl_push_chunk_ltnp
        outlet.push_chunk(rows[name], [10.0, 11.5])
    result = recorder.stop(signal.SIGINT).json

    streams = dict(load("out.xdf"))
    for name, values in rows.items():
        stream, footer = streams[name], streams[name]["footer"]["info"]
        assert [list(row) for row in stream["time_series"]] == values
        assert stream["time_stamps"].tolist() == [10.0, 11.5]
        assert (footer["sample_count"], footer["last_timestamp"]) == (["2"], ["11.5"])
        assert abs(stream["clock_values"][0]) < 0.05
    assert {"name": "int64", "type": "Misc", "samples": 2} in result["streams"]
    assert BOUNDARY in Path("out.xdf").read_bytes()


def test_named_streams_may_join_late_and_restart_with_other_channels(launch):
    name = 'Zoë\'s <cap> & "co"'
    stranger = peers.marker_source("not ours")
    recorder = launch("record", "out.xdf", "--stream", name).says("waiting, because no stream named")
    for run, channels in enumerate((2, 3), 1):
        outlet = peers.source(name, channels=channels, source_id="the same id")
        assert outlet.wait_for_consumers(30)
        outlet.push_chunk(np.full((50, channels), run))
        until(lambda: recorded("out.xdf", name) == 50 * run)  # noqa: B023
        if run == 1:
            recorder.says("stalled").says("not recording 'not ours'")
        del outlet
    assert recorder.says("restarted").says("has not come back").stop().status == 0
    assert [(n, s["time_series"].shape, "footer" in s) for n, s in load("out.xdf")] == [
        (name, (50, 2), True),
        (name, (50, 3), True),
    ]
    assert not stranger.have_consumers()


def test_twins_are_both_recorded_and_named(launch):
    with peers.Feeder(peers.source("twin")), peers.Feeder(peers.source("twin")):
        launch("record", "out.xdf", "--stream", "twin").says("more than one stream is named 'twin'").stop()
    assert [name for name, _ in load("out.xdf")] == ["twin", "twin"]


def test_default_names_are_bids_and_count_up(cli):
    files = [cli("record", "--subject", "07", "--task", "rest", "--seconds", 0.1, "--json").json["file"] for _ in "ab"]
    folder = Path("recordings", "sub-07", "ses-S001", "eeg")
    assert files == [str(folder / f"sub-07_ses-S001_task-rest_run-00{run}_eeg.xdf") for run in (1, 2)]


def test_a_recording_is_never_overwritten(cli):
    Path("out.xdf").write_bytes(b"precious")
    assert cli("record", "out.xdf").refused("never overwritten")
    assert cli("record", "out.xdf/inside.xdf").refused("cannot create")
    assert Path("out.xdf").read_bytes() == b"precious"


def test_a_full_disk_is_loud_and_leaves_a_sound_file(launch):
    hosts.require_namespaces()
    Path("disk").mkdir()
    script = 'mount -t tmpfs -o size=200k small disk && "$@"; status=$?; cp disk/out.xdf .; exit $status'
    with peers.Feeder(peers.source("eeg", channels=32, rate=1000)):
        outcome = launch.program(
            "unshare", "--mount", "sh", "-c", script, "sh", *LSLSUITE, "record", "disk/out.xdf"
        ).finish()
    assert outcome.status == 1
    assert "error: RECORDING STOPPED" in outcome.err
    assert "no space left" in outcome.err
    assert "Traceback" not in outcome.err
    counts = dict(load("out.xdf"))["eeg"]["time_series"][:, 0]
    assert len(counts) > 500
    assert (np.diff(counts) == 1).all()
    assert not read_recording("out.xdf").damage


@posix_only
def test_a_killed_recorder_loses_at_most_a_quarter_second(launch):
    with peers.Feeder(peers.source("eeg", rate=250)) as feeder:
        recorder = launch("record", "out.xdf").says("recording 'eeg'")
        until(lambda: recorded("out.xdf", "eeg") > 500)
        sent = feeder.count
        recorder.kill()
    counts = dict(load("out.xdf"))["eeg"]["time_series"][:, 0]
    assert (np.diff(counts) == 1).all()
    assert sent - 1 - counts[-1] <= 0.25 * 250


def test_memory_does_not_grow_with_the_file(launch):
    import psutil

    outlet, block = peers.source("eeg", channels=256, rate=4000), np.ones((2000, 256), np.float32)
    recorder = launch("record", "out.xdf", "--stream", "eeg").says("recording 'eeg'")
    assert outlet.wait_for_consumers(10)
    resident = []
    for number in range(1, 101):
        outlet.push_chunk(block)
        until(lambda: Path("out.xdf").stat().st_size > number * block.nbytes)  # noqa: B023
        resident.append(psutil.Process(recorder.popen.pid).memory_info().rss)
    assert recorder.stop().status == 0
    Path("out.xdf").unlink()
    assert resident[-1] - resident[20] < 0.1 * 80 * block.nbytes


@pytest.mark.skipif(not find_spec("labrecorder"), reason="the labrecorder package exists for Linux only")
def test_labrecorder_and_we_record_the_same(launch):
    eeg, cues = peers.source("eeg", channels=["C3", "C4", "Cz"], rate=250), peers.marker_source("cues")
    program = ROOT / "tests" / "support" / "labrecorder_app.py"
    theirs = launch.program(sys.executable, program, "theirs.xdf", "name='eeg'", "name='cues'", stdin=subprocess.PIPE)
    until(lambda: eeg.have_consumers() and cues.have_consumers(), "LabRecorder to subscribe")
    ours = launch("record", "ours.xdf", "--stream", "eeg", "--stream", "cues").says("recording '", 2)
    values = np.random.default_rng(0).normal(size=(5000, 3)).astype(np.float32)
    stamps = pylsl.local_clock() + np.arange(5000) / 250
    for start in range(0, 5000, 50):
        eeg.push_chunk(values[start : start + 50], stamps[start : start + 50].tolist())
        cues.push_sample([f"marker {start}"], stamps[start])
    assert ours.stop().status == 0
    # LabRecorder drops its last half second, so wait until that is in its file.
    with peers.Feeder(eeg):
        until(lambda: Path("theirs.xdf").stat().st_size > 100 and recorded("theirs.xdf", "eeg") > 5500)
    theirs.popen.stdin.close()
    assert theirs.finish().status == 0

    ours, theirs = dict(load("ours.xdf")), dict(load("theirs.xdf"))
    np.testing.assert_array_equal(ours["eeg"]["time_series"], values)
    assert len(ours["cues"]["time_series"]) == 100
    for name, count in (("eeg", 5000), ("cues", 100)):
        np.testing.assert_array_equal(ours[name]["time_series"], theirs[name]["time_series"][:count])
        np.testing.assert_array_equal(ours[name]["time_stamps"], theirs[name]["time_stamps"][:count])
        assert ours[name]["info"]["desc"] == theirs[name]["info"]["desc"]
