import numpy as np
import pylsl
import pytest

from lslsuite import read_recording
from lslsuite.markers import code
from support import formats, peers
from support.recordings import Stream, write_xdf


def test_every_recorder_gets_the_first_and_the_last_marker(launch):
    recorders = [launch("record", f"{name}.xdf", "--name", name).says("writing") for name in "ab"]
    assert launch("outlet", "replay", formats.write(".edf"), "--json").finish().json["completed"]
    for recorder, name in zip(recorders, "ab", strict=True):
        assert recorder.stop().status == 0
        recording = read_recording(f"{name}.xdf")
        eeg, events = recording.eeg(), recording.events()
        np.testing.assert_allclose(eeg.data, formats.MICROVOLTS, atol=0.01)
        assert [code(event.text) for event in events] == [text for _, text in formats.EVENTS]
        assert [event.time - eeg.stamps[0] for event in events] == pytest.approx([0, 1.5, 2.99], abs=0.005)


def test_another_program_gets_everything_in_real_time_with_gaps_kept(launch):
    times = np.concatenate([np.arange(100), np.arange(150, 200)]) / 100
    eeg = Stream("cap", "EEG", np.arange(300.0).reshape(-1, 2), 70 + times, 100, "float32", ("Counter", "C3.."))
    write_xdf("a.xdf", eeg, Stream("m", "Markers", ["early", "late", "unix"], [69.5, 72.5, 1.7e9]))
    replay = launch("outlet", "replay", "a.xdf", "--name", "again").says("leaving out 1 markers")
    signal, markers = peers.Tap("again", "EEG"), peers.Tap("again-markers", "Markers")
    assert signal.wait(150).stamps[-1] <= pylsl.local_clock()
    assert signal.info.get_channel_labels() == ["C3"]
    assert np.ravel(signal.values).tolist() == list(range(1, 300, 2))
    np.testing.assert_allclose(signal.stamps - signal.stamps[0], times, atol=1e-6)
    assert markers.wait(2).texts == ["early", "late"]
    np.testing.assert_allclose(markers.stamps - signal.stamps[0], [-0.5, 2.5], atol=1e-6)
    assert replay.finish().status == 0


def test_without_a_listener_it_says_so(cli):
    outcome = cli("outlet", "replay", formats.write(".fif"), "--wait", 0, "--speed", 50, "--json")
    assert outcome.json["samples"] == 300
    assert "nobody is listening" in outcome.err
