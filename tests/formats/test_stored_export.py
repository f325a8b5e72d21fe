from pathlib import Path

from lslsuite import read_recording


def test_a_csv_export_with_durations_and_metadata_opens_whole():
    recording = read_recording(Path(__file__).with_name("export-2.csv"))
    eeg = recording.eeg()
    assert (eeg.labels, eeg.rate, eeg.simulated) == (("C3", "C4"), 100, True)
    assert eeg.meta["preprocessing/steps"] == "notch 50 Hz"
    found = [(note.time, note.text, note.duration) for note in recording.annotations()]
    assert found == [(0.01, "007", 0), (0.01, "a|b\n", 1.5), (0.03, "左手", 0)]
