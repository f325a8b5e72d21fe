from pathlib import Path

import mne
import numpy as np
import pytest

from lslsuite import read_recording
from lslsuite.markers import code
from support import formats


@pytest.mark.parametrize("ending", formats.ENDINGS)
def test_each_format_gives_microvolts_and_events(ending):
    recording = read_recording(formats.write(ending))
    eeg = recording.eeg()
    assert (list(eeg.labels), eeg.rate) == (formats.LABELS, formats.RATE)
    np.testing.assert_allclose(eeg.data, formats.MICROVOLTS, atol=0.01)
    assert [(round(event.time, 3), code(event.text)) for event in recording.events()] == formats.EVENTS


def test_a_trigger_channel_gives_events_and_is_no_electrode():
    values = np.zeros((3, 200))
    values[2, 50:55], values[2, 120] = 103 + 2**20, 104
    info = mne.create_info(["C3", "EOG", "Status"], 100, ["eeg", "eog", "stim"])
    mne.io.RawArray(values, info, first_samp=30, verbose="error").save("a_raw.fif", verbose="error")
    recording = read_recording("a_raw.fif")
    assert recording.eeg().labels == ("C3",)
    assert [(event.time, event.text) for event in recording.events()] == [(0.5, "103"), (1.2, "104")]


@pytest.mark.parametrize("ending", [*formats.ENDINGS, ".xdf", ".set", ".dat", ".docx"])
@pytest.mark.parametrize("content", [b"", b"just some text\n" * 40])
def test_a_file_that_is_not_what_it_says_is_refused(cli, ending, content):
    Path(f"a{ending}").write_bytes(content)
    assert cli("inspect", f"a{ending}").refused(f"a{ending}")


def test_brainvision_without_its_data_file_names_it(cli):
    path = formats.write(".vhdr")
    path.with_suffix(".eeg").unlink()
    assert cli("inspect", path).refused("example_raw.eeg")


def rewritten(ending, old, new):
    path = formats.write(ending)
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new))
    return path


@pytest.mark.parametrize("ending", [".edf", ".bdf"])
@pytest.mark.parametrize(("unit", "scale"), [(b"  ", 1), (b"uv", 1), (b"UV", 1), (b"mV", 1e3), (b"V ", 1e6)])
def test_any_spelling_of_the_unit_gives_microvolts(ending, unit, scale):
    eeg = read_recording(rewritten(ending, b"uV      ", unit.ljust(8))).eeg()
    np.testing.assert_allclose(eeg.data / scale, formats.MICROVOLTS, atol=0.01)


def test_annotations_in_latin_1_are_read():
    recording = read_recording(rewritten(".edf", b"\x14104\x14", "\x14año\x14".encode("latin-1")))
    assert [event.text for event in recording.events()] == ["103", "año", "10"]


@pytest.mark.parametrize("ending", [".edf", ".bdf"])
def test_a_cut_file_gives_its_whole_records_and_names_the_loss(ending):
    path = formats.write(ending)
    assert read_recording(path).damage == []
    path.write_bytes(path.read_bytes()[:-9])
    recording = read_recording(path)
    assert len(recording.eeg().data) == 200
    assert "2 s of the 3 s" in recording.damage[0]


def test_the_pause_of_a_discontinuous_edf_stays_a_gap():
    path = rewritten(".edf", b"EDF+C", b"EDF+D")
    path.write_bytes(path.read_bytes().replace(b"+2\x14\x14", b"+7\x14\x14").replace(b"+2.99", b"+7.99"))
    recording = read_recording(path)
    assert recording.eeg().stamps[[199, 200, -1]] == pytest.approx([1.99, 7, 7.99])
    assert [event.time for event in recording.events()] == pytest.approx([0, 1.5, 7.99])


def test_a_missing_marker_file_is_named():
    path = formats.write(".vhdr")
    path.with_suffix(".vmrk").unlink()
    assert "example_raw.vmrk" in read_recording(path).damage[0]


@pytest.mark.parametrize(
    ("ending", "old", "new", "claim"),
    [
        (".vhdr", b"Channels=3", b"Channels=999999999", "999,999,999 channels"),
        (".gdf", b"\3\0\0\0C3", b"\0\0\0\x40C3", "1,073,741,824 channels"),
        (".gdf", b"\1d\0\0\3\0\0\0", b"\1d\0\0\0\0\0\x40", "1,073,741,824 events"),
    ],
)
def test_a_header_that_claims_gigabytes_is_refused(cli, ending, old, new, claim):
    assert cli("inspect", rewritten(ending, old, new)).refused(f"claims {claim}")


@pytest.mark.parametrize(("place", "number"), [(44, 2**32 - 16), (48, 36)])
def test_a_fif_tag_that_leads_back_to_itself_is_refused(cli, place, number):
    data = formats.write(".fif").read_bytes()
    Path("a.fif").write_bytes(data[:place] + number.to_bytes(4, "big") + data[place + 4 :])
    assert cli("inspect", "a.fif").refused("damaged at byte 36")


@pytest.mark.parametrize(("true", "given"), [(".edf", ".bdf"), (".bdf", ".edf")])
def test_edf_and_bdf_are_not_mistaken_for_each_other(cli, true, given):
    assert cli("inspect", formats.write(true).rename(f"a{given}")).refused(f"end its name in {true}")


@pytest.mark.parametrize("ending", [".edf", ".bdf", ".gdf", ".fif"])
def test_an_ending_in_capitals_changes_nothing(ending):
    path = rewritten(ending, b"EDF+C", b"EDF+D") if ending == ".edf" else formats.write(ending)
    recording = read_recording(path.rename(f"UPPER{ending.upper()}"))
    assert [(round(event.time, 3), event.text) for event in recording.events()] == formats.EVENTS


COUNTS = np.round(formats.signal() * 10) + 100
CALIBRATION = [
    "Source:Signal%20Properties int SamplingRate= 128Hz 256Hz % % // samples a second",
    "Source list ChannelNames= 4 C3 C4 Cz Left%20ear % % % // names",
    "Source floatlist SourceChOffset= { a b c d } 100 100 100 100 0 % %",
    "Source floatlist SourceChGain= 4 0.1 0.1muV 1e-4mV .1 1 % % // gains",
]


@pytest.mark.parametrize("kind", ["int16", "int32", "float32"])
def test_bci2000_gives_microvolts_and_its_states_as_events(cli, kind):
    target = formats.pulses(width=64)
    states = {"Running": (1, np.ones(768)), "SourceTime": (16, np.arange(768) * 8), "TargetCode": (5, target)}
    states |= {"StimulusCode": (16, 300 * target), "StimulusType": (1, target == 2), "CursorPosX": (12, np.arange(768))}
    path = formats.write_bci2000("S001R01.dat", COUNTS, states, CALIBRATION, kind)
    recording = read_recording(path)
    assert (recording.eeg().labels, recording.eeg().rate) == (("C3", "C4", "Cz", "Left ear"), 128)
    np.testing.assert_allclose(recording.eeg().data, formats.signal(), atol=0.051)
    assert [(note.time, note.text, note.duration) for note in recording.annotations()] == [
        *((1, text, 0.5) for text in ("TargetCode/1", "StimulusCode/300", "StimulusType/0")),
        *((3, text, 0.5) for text in ("TargetCode/2", "StimulusCode/600", "StimulusType/1")),
    ]
    assert "CursorPosX" in recording.warnings[0]
    path.write_bytes(path.read_bytes()[:-3])
    assert "cut short" in read_recording(path).damage[0]
    path.write_bytes(path.read_bytes().replace(b"SourceCh= 4", b"SourceCh= 999999999"))
    assert cli("inspect", path).refused("999,999,999 channels")


@pytest.mark.parametrize("apart", [False, True])
def test_eeglab_gives_its_events_and_keeps_a_cut_as_a_gap(apart):
    values = np.column_stack([formats.signal(), formats.pulses()])
    events = [("left", 64, 32.0), ("boundary", 255.5, 128.0), (7.0, 512, 0.0)]
    path = formats.write_eeglab("a.set", values, ["C3", "C4", "Cz", "Pz", "Trigger"], events, apart)
    recording = read_recording(path.with_suffix(".fdt") if apart else path)
    np.testing.assert_allclose(recording.eeg().data, formats.signal(), atol=1e-4)
    assert recording.eeg().stamps[[255, 256]].tolist() == [255 / 128, 3]
    found = [(round(note.time, 2), note.text, note.duration) for note in recording.annotations()]
    assert found == [(0.5, "left", 0.25), (1, "1", 0), (2, "boundary", 1), (4, "2", 0), (5, "7", 0)]


def test_eeglab_epochs_are_refused(cli):
    assert cli("inspect", formats.write_eeglab("a.set", formats.signal(), list("abcd"), [], trials=3)).refused("epochs")
