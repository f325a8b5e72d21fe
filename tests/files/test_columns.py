"""Which columns are electrodes, and in which unit, in the layouts of other programs."""

import json
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from lslsuite import UserError, read_recording
from lslsuite.electrodes.channels import Electrodes
from lslsuite.files.xdf_writer import XdfWriter
from support import formats
from support.recordings import Stream, imagery, write_xdf

EEG, LINE = formats.signal(), formats.pulses()
ROWS = np.arange(768)
SECONDS, NOISE = ROWS / 128, np.random.default_rng(1).normal(size=(768, 8))
SITES, NUMBERED = ("C3", "C4", "Cz", "Pz"), ("ch1", "ch2", "ch3", "ch4")
TWO = [(1, "1"), (3, "2")]
CLOCK = [f"10:00:0{second:.3f}" for second in SECONDS]


def table(columns, header="", delimiter=",", name="a.csv"):
    """A column is its cells, or one value for all of them."""
    cells = [[column] * 768 if np.isscalar(column) else column for column in columns]
    rows = (delimiter.join(map(str, row)) for row in zip(*cells, strict=True))
    Path(name).write_text("\n".join([header, *rows, ""]).lstrip("\n"), encoding="utf-8")
    return name


def sparse(**cells):
    return [cells.get(f"at{row}", "") for row in ROWS]


def check(recording, labels, events, values=EEG):
    eeg = recording.eeg()
    assert (eeg.labels, eeg.rate) == (labels, 128)
    np.testing.assert_allclose(eeg.data[:, :4], values, atol=0.1)
    np.testing.assert_allclose(eeg.stamps - eeg.stamps[0], SECONDS, atol=0.001)
    assert [(round(event.time - eeg.stamps[0], 3), event.text) for event in recording.events()] == events


def xdf(columns, labels=(), change=("", ""), **more):
    """`change` is made in the header's XML."""
    stream = Stream("amp", "EEG", np.column_stack(columns), 1000 + SECONDS, 128, "double64", labels, **more)
    with closing(XdfWriter(Path("a.xdf"))) as writer:
        header = replace(stream.description(), xml=stream.description().xml.replace(*change))
        writer.samples(writer.add_stream(header), stream.values, stream.stamps)
    return "a.xdf"


UNICORN = {
    **{f"EEG {n + 1}": ("?V", EEG[:, n % 4]) for n in range(8)},
    **{f"ACC {axis}": ("g", NOISE[:, n] / 50) for n, axis in enumerate("XYZ")},
    **{f"GYR {axis}": ("deg/s", NOISE[:, n + 3]) for n, axis in enumerate("XYZ")},
    "BAT": ("%", np.full(768, 80.0)),
    "CNT": ("n", ROWS * 1.0),
    "VALID": ("A", np.ones(768)),
    "DT": ("ms", 8 + NOISE[:, 6]),
    "TRIG": ("-", LINE),
}


def test_a_unicorn_has_eight_electrodes_in_either_file():
    text = table([values for _, values in UNICORN.values()], ", ".join(UNICORN))
    for path in (text, formats.write_edf("a.bdf", UNICORN)):
        check(read_recording(path, 128), tuple("12345678"), TWO)


def test_columns_whose_names_mean_nothing_are_known_by_their_units_and_values(cli):
    columns = {label: ("uV", values) for label, values in zip(("a", "b", "c", "d"), EEG.T, strict=True)}
    columns |= {"Neigung": ("deg", NOISE[:, 0]), "Nummer": ("uV", ROWS % 256.0), "Uhr": ("uV", SECONDS)}
    columns |= {"Akku": ("uV", 80.0 - ROWS // 300), "Fest": ("uV", np.full(768, 7.0)), "Reiz": ("uV", LINE)}
    recording = read_recording(formats.write_edf("a.edf", columns))
    check(recording, ("a", "b", "c", "d"), TWO)
    assert "Nummer (it counts)" in recording.warnings[0]
    found = cli("inspect", "a.edf", "--json").json["streams"][0]["columns"]
    assert [column["role"] for column in found[4:]] == ["other", "counter", "time", "other", "other", "marker"]
    assert found[4] == {"label": "Neigung", "role": "other", "why": "its unit is deg"}
    assert "it is constant" in cli("inspect", "a.edf").out


def test_a_stream_without_labels_is_judged_by_its_values():
    path = xdf([*EEG.T, ROWS // 12, 1.6e9 + SECONDS, NOISE[:, 0] / 50, LINE])
    check(read_recording(path), NUMBERED, TWO)


def test_an_electrode_that_is_dead_or_drifts_stays_one():
    drifting = EEG[:, 0] + 3 * ROWS
    path = xdf([np.zeros(768), np.full(768, -187500), drifting, np.round(EEG[:, 1] / 8)], ("C3", "EEG 2", "x", "y"))
    assert read_recording(path).eeg().labels == ("C3", "2", "x", "y")


def test_mind_monitor():
    sites = ("TP9", "AF7", "AF8", "TP10")
    names = [f"{kind}_{site}" for kind in ("Delta", "Alpha", "RAW", "HSI") for site in sites]
    header = ",".join(["TimeStamp", *names, "AUX_RIGHT", "Gyro_X", "HeadBandOn", "Battery", "Elements"])
    columns = [[f"2020-01-01 {time}" for time in CLOCK], *NOISE.T, *EEG.T, 1, 1, 2, 1, 800, 0, ROWS // 700, 80]
    lines = Path(table(columns, header)).read_text().splitlines()
    for row, marker in ((384, "/Marker/2"), (128, "/Marker/1")):
        lines.insert(row + 2, f"2020-01-01 {CLOCK[row]}{',' * 21}{marker}")
    Path("a.csv").write_text("\n".join(lines))
    check(read_recording("a.csv"), sites, [(1, "/Marker/1"), (3, "/Marker/2")])


@pytest.mark.parametrize(
    ("columns", "events"),
    [
        ([ROWS % 256, *EEG.T, 1.6e9 + SECONDS, LINE], TWO),
        ([ROWS, *EEG.T, "", np.round(1.6e12 + SECONDS * 1e3).astype(int)], []),
        ([ROWS % 32, *EEG.T, sparse(at500="go"), 1.6e12 + SECONDS * 1e3], [(3.906, "go")]),
        ([CLOCK, *EEG.T, 100], []),
        ([ROWS % 201 * 1.0, *EEG.T, *NOISE.T * 30, 1.6e9 + SECONDS, LINE], TWO),
    ],
    ids=["BrainFlow", "Neurosity", "with a marker", "time of day", "BrainFlow's Ganglion"],
)
def test_a_table_without_a_header(columns, events):
    check(read_recording(table(columns, delimiter="\t")), NUMBERED, events)


def test_emotivs_testbench_gives_labels_and_rate_in_its_first_line():
    title = "title:a, sampling:128, labels:COUNTER INTERPOLATED AF3 T7 T8 AF4 RAW_CQ GYROX MARKER, chan:9, units:emotiv"
    recording = read_recording(table([ROWS % 129, 0, *EEG.T, 500, 1650, LINE], title))
    check(recording, ("AF3", "T7", "T8", "AF4"), TWO)


def test_openvibe():
    rate = sparse(at0=128)
    check(read_recording(table([SECONDS, *EEG.T, rate], "Time (s);C3;C4;Cz;Pz;Sampling Rate", ";")), SITES, [])
    events = [sparse(at128=a, at384=b) for a, b in (("769:33282", 770), ("11.0:11.004", 13), ("0:2", 0))]
    header = "Time:128Hz,Epoch,C3,C4,Cz,Pz,Event Id,Event Date,Event Duration"
    recording = read_recording(table([10 + SECONDS, ROWS // 32, *EEG.T, *events], header))
    check(recording, SITES, [(1, "769"), (1.004, "33282"), (3, "770")])
    assert [note.duration for note in recording.annotations()] == [0, 2, 0]


def test_a_ganglion_has_four_channels():
    title = "%OpenBCI Raw EEG Data\n%Sample Rate = 128.0 Hz\n%Last Column = Timestamp"
    check(read_recording(table([ROWS % 201, *EEG.T, 0, 0, 0, CLOCK], title, ", ", "a.txt")), NUMBERED, [])


@pytest.mark.parametrize("title", ["%OpenBCI Raw EEG Data\n%Sample Rate = 250 Hz", "# rate = 250"])
def test_a_table_that_declares_a_wrong_rate(title):
    recording = read_recording(table([ROWS % 256, *EEG.T, 0, 0, 0, 1.6e12 + SECONDS * 1e3], title))
    check(recording, NUMBERED, [])
    assert "declares 250 Hz" in recording.warnings[-1]


@pytest.mark.parametrize("beside", ["nothing", "a.json", "a_intervalMarker.csv"])
def test_emotivpro_markers_whose_values_stand_beside_the_file(beside):
    header = "title:a, sampling rate:eeg_128;mot_64\nTimestamp,EEG.Counter,EEG.C3,EEG.C4,EEG.Cz,EEG.Pz,"
    marks = [sparse(at128=1, at384=2), sparse(at128=1, at384=1), "", 0]
    table(
        [1.6e9 + SECONDS, ROWS % 128, *EEG.T, *marks],
        header + "MarkerIndex,MarkerType,MarkerValueInt,EEG.MarkerHardware",
    )
    listed = json.dumps({"Markers": [{"value": 7, "startDatetime": "2"}, {"value": "up", "startDatetime": "1"}]})
    Path(beside).write_text(listed if "json" in beside else "duration,marker_value,marker_id\n0,up,1\n0,7,2\n")
    recording, texts = read_recording("a.csv"), ["marker 1", "marker 2"] if beside == "nothing" else ["up", "7"]
    check(recording, SITES, list(zip((1, 3), texts, strict=True)))
    assert ["values of 2 markers are missing" in text for text in recording.warnings] == [True] * (beside == "nothing")


def test_emotivpro_edf_gives_each_marker_once():
    columns = {label: ("uV", values) for label, values in zip(SITES, EEG.T, strict=True)}
    columns |= {"MarkerIndex": ("uV", LINE), "MarkerType": ("uV", np.sign(LINE)), "MarkerValueInt": ("uV", 10 * LINE)}
    check(read_recording(formats.write_edf("a.edf", columns)), SITES, [(1, "10"), (3, "20")])


@pytest.mark.parametrize(
    ("label", "change"), [("TRG", ("", "")), ("x", ("x</label>", "x</label><type>Trigger</type>")), ("x", ("", ""))]
)
@pytest.mark.parametrize(("rest", "width"), [(0, 1), (0, 200), (255, 3), (65280, 40), (-1, 50)])
def test_a_trigger_channel_of_the_eeg_gives_events(label, change, rest, width):
    recording = read_recording(xdf([*EEG.T, formats.pulses(rest=rest, width=width)], (*SITES, label), change))
    check(recording, SITES, TWO)
    assert recording.events(label) == recording.events("amp") == recording.events()


@pytest.mark.parametrize("row", [0, 100])
@pytest.mark.parametrize("error", ["#DIV/0!", "#¡VALOR!", "#NV"])
def test_a_spreadsheets_error_is_a_missing_value(row, error):
    first = [error if n == row else value for n, value in enumerate(EEG[:, 0])]
    recording = read_recording(table([first, *EEG.T[1:]], ",".join(SITES)), 128)
    assert (recording.eeg().data.shape, np.argwhere(np.isnan(recording.eeg().data)).tolist()) == ((768, 4), [[row, 0]])
    assert "lack 1 value" in recording.warnings[0]


@pytest.mark.parametrize(
    ("factor", "unit", "change", "doubt"),
    [
        (10, "INT_16", ("</unit>", "</unit><scalingfactor>0.100000</scalingfactor>"), None),
        (10, "microvolts", ("</unit>", "</unit><scaling_factor>0,1</scaling_factor>"), None),
        (10, "0.1 µV", ("", ""), None),
        (1e-6, "microvolts", ("", ""), "in its declared unit, so it is taken for volts"),
        (1e-6, "", ("", ""), "names no unit"),
    ],
)
def test_declared_scaling_is_applied_and_an_impossible_unit_is_not(factor, unit, change, doubt):
    recording = read_recording(xdf(list(EEG.T * factor), SITES, change, unit=unit))
    check(recording, SITES, [])
    assert [doubt in warning for warning in recording.warnings] == [True] * bool(doubt)


def test_the_user_overrules_a_role_or_a_unit(cli):
    path = table([*EEG.T / 1e3, NOISE[:, 0] / 10, LINE * 3, 1000 * SECONDS], "C3,C4,Cz,AUX,Pz,Bat,Uhr")
    assert "'*=mV'" in read_recording(path, 128).warnings[-1]
    told = {"*": "mV", "aux": "mV", "Pz": "other", "6": "marker", "Uhr": "ms"}
    check(read_recording(path, columns=told), ("C3", "C4", "Cz", "AUX"), [(1, "3"), (3, "6")])
    xdf([*EEG.T, LINE], (*SITES, "TRG"))
    result = cli("export", "a.xdf", "--out", "o.csv", "--columns", "TRG=other,Pz=other", "--json").json
    assert (result["channels"], result["events"]) == (3, 0)
    assert cli("inspect", "a.xdf", "--columns", "TRIG=other").refused("no column TRIG", "'TRG'")
    assert cli("inspect", "a.xdf", "--columns", "TRG=makrer").refused("'marker'")
    with pytest.raises(UserError, match="no channel of 'amp' is an electrode"):
        read_recording("a.xdf", columns=dict.fromkeys(SITES, "other")).eeg()


def test_a_channel_that_is_named_is_used(cli):
    eeg, cues = imagery(16, channels="C3,C4,Cz")
    eeg.labels = ("Right AUX", "TP9", "AF7")
    path = write_xdf("a.xdf", eeg, cues)
    words = ("--channels", "Right AUX,TP9", "--pipeline", "csp-lda", "--window", 0.5, 1.5, "--json")
    assert cli("train", path, "--out", "m.json", *words).json["channels"] == ["Right AUX", "TP9"]
    assert cli("decode", "m.json", "--file", path, "--json").json["decisions"] > 100
    assert Electrodes.of(eeg.description()).pick(["TP9", "right aux"], "live").columns == (1, 0)
