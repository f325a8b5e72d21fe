import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from lslsuite import UserError, markers
from lslsuite.contracts.description import Channel, Description, Selector, parse_description
from lslsuite.electrodes.channels import Electrodes, canonical


def stream(labels, unit="", type="EEG", name="x", rate=128, format="float32"):
    return Description(name, type, rate, len(labels), format, channels=tuple(Channel(label, unit) for label in labels))


@pytest.mark.parametrize(
    ("spelled", "meant"),
    [
        ("C3..", "C3"),
        ("EEG C3-REF", "C3"),
        ("EEG.C3", "C3"),
        ("T3", "T7"),
        ("Fcz.", "FCz"),
        ("FP1", "Fp1"),
        ("E12", "E12"),
    ],
)
def test_labels_match_however_they_are_spelled(spelled, meant):
    assert canonical(spelled) == meant


def test_emotivpro_has_fourteen_electrodes_among_nineteen_channels():
    sensors = ["AF3", "F7", "F3", "FC5", "T7", "P7", "O1", "O2", "P8", "T8", "FC6", "F4", "F8", "AF4"]
    found = Electrodes.of(stream(["Timestamp", "Counter", "Interpolate", *sensors, "HardwareMarker", "Markers"]))
    assert (list(found.labels), list(found.columns)) == (sensors, list(range(3, 17)))


@pytest.mark.parametrize(("unit", "factor"), [("volts", 1e6), ("mV", 1e3), ("µV", 1), ("uV", 1), ("0", 1e6), ("", 1)])
def test_units_become_microvolts(unit, factor):
    picked = Electrodes.of(stream(["C3", "C4"], unit)).pick(["C4", "C3"], "x")
    assert picked.microvolts(np.array([[1.0, 2.0]])).tolist() == [[2 * factor, factor]]


def test_unlabelled_channels_match_only_when_there_are_as_many():
    assert Electrodes.of(stream(["", ""])).pick(["C3", "C4"], "x").columns == (0, 1)
    with pytest.raises(UserError, match="lacks the channels C3, C4"):
        Electrodes.of(stream(["", "", ""])).pick(["C3", "C4"], "x")


def test_a_label_that_stands_twice_is_refused():
    with pytest.raises(UserError, match="several channels labelled C3"):
        Electrodes.of(stream(["C3", "C3.", "C4"])).pick(["C3"], "x")


def test_other_programs_types_are_understood():
    signal, motion = stream(["a"], type="signal", name="muse"), stream(["a"], type="ACC", name="muse")
    cues = stream(["a"], type="LSL_Marker_Strings", rate=0, format="string")
    commands = stream(["a"], type="Commands", rate=0, format="string", name="decoder")
    everything = [signal, motion, cues, commands]
    assert Selector(("muse",), "EEG").choose(everything) == [signal]
    assert Selector(("muse",), "EEG").choose([motion]) == [motion]
    assert Selector(kind="EEG").choose([motion]) == []
    assert Selector(kind="Markers").choose(everything) == [cues]
    assert Selector(("decoder",), "Markers").choose(everything) == []


@pytest.mark.parametrize("marker", ["103", " 103\n", "103.0", "Stimulus/S103", "Comment/103", b"103", np.float32(103)])
def test_a_code_is_found_under_any_dressing(marker):
    assert markers.CUES[markers.code(markers.marker_text(marker))] == "left"


@settings(derandomize=True, deadline=None, database=None)
@given(st.dictionaries(st.sampled_from(["a", "b", "key"]), st.text()))
def test_events_carry_any_text(fields):
    assert markers.parse_event(markers.event("word", **fields)) == ("word", fields)


@settings(derandomize=True, deadline=None, database=None)
@given(st.text(), st.text(), st.sampled_from(["1", "0", "-1", "x", "1e3"]), st.sampled_from(["0", "nan", "-5", "128"]))
def test_any_header_is_read_or_refused(name, extra, count, rate):
    shape = f"<channel_count>{count}</channel_count><nominal_srate>{rate}</nominal_srate>"
    xml = f"<info><name>{name}</name>{extra}{shape}</info>"
    try:
        found = parse_description(xml)
    except ValueError:
        return
    assert (found.channel_count, found.rate) in ((1, 0), (1, 128))
