from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings, strategies as st

from lslsuite import UserError, read_recording

VALUES = np.round(np.random.default_rng(0).normal(0, 900, (400, 2)), 2)
HEADER = ["time", "C3", "C4", "Marker"]
ROWS = [
    [f"{7 + n / 250:.3f}", f"{a:.2f}", f"{b:.2f}", {50: "103", 399: "104"}.get(n, "0")]
    for n, (a, b) in enumerate(VALUES)
]


def text(rows=ROWS, header=HEADER, delimiter=",", cell=str):
    lines = [header] * bool(header) + [[cell(value) for value in row] for row in rows]
    return "".join(delimiter.join(line) + "\n" for line in lines)


def read(content, encoding="utf-8", newline="\n", **options):
    Path("a.csv").write_text(content, encoding=encoding, newline=newline)
    return read_recording("a.csv", **options)


def check(recording, labels=("C3", "C4"), markers=True):
    eeg = recording.eeg()
    assert (eeg.labels, eeg.rate, recording.damage) == (labels, 250, [])
    np.testing.assert_allclose(eeg.data[:, :2], VALUES, rtol=1e-6)
    np.testing.assert_allclose(eeg.stamps, np.arange(400) / 250, atol=1e-6)
    assert [(round(e.time, 3), e.text) for e in recording.events()] == [(0.2, "103"), (1.596, "104")] * markers


def grouped(cell):
    return f"{float(cell):,.3f}"


VARIANTS = {
    "plain": text(),
    "tabs": text(delimiter="\t"),
    "spaces": text(delimiter="   "),
    "padded": text(delimiter=" , "),
    "quoted": text(cell='"{}"'.format),
    "decimal commas": text(delimiter=";", cell=lambda cell: cell.replace(".", ",")),
    "quoted decimal commas": text(cell=lambda cell: '"{}"'.format(cell.replace(".", ","))),
    "thousands": text(delimiter=";", cell=grouped),
    "european thousands": text(delimiter=";", cell=lambda cell: grouped(cell).translate({44: ".", 46: ","})),
    "excel's hint": "sep=;\n" + text(delimiter=";"),
    "title and empty rows": "Session 3,,,\n\n" + text().replace("\n7.100", "\n,,,\n\n7.100") + ",,,\n",
    "trailing commas": text().replace("\n", ",\n"),
    "units in the header": text(header=["Time (s)", "EEG C3-REF [uV]", "C4_µV", "Event"]),
    "a row of units": text([["s", "uV", "uV", ""], *ROWS]),
    "a row of units with dashes": text([["s", "-", "-", "-"], *ROWS]),
    "millivolts": text(
        [[t, f"{float(a) / 1e3:.5f}", b, m] for t, a, b, m in ROWS], ["t", "C3 (mV)", "C4 (uV)", "stim"]
    ),
    "milliseconds": text([[str(4 * n), *row[1:]] for n, row in enumerate(ROWS)], ["time_ms", *HEADER[1:]]),
    "dates": text([[f"2020-01-01 12:00:0{row[0]}", *row[1:]] for row in ROWS]),
    "dates with a time zone": text([[f"2020-01-01T12:00:0{row[0]}+02:00", *row[1:]] for row in ROWS]),
    "dates day first, across midnight": text(
        [
            [f"31.12.2020 {'11:59:59' if n < 250 else '12:00:00'}.{n % 250 * 4:03} {'PA'[n // 250]}M", *row[1:]]
            for n, row in enumerate(ROWS)
        ]
    ),
    "thousands with spaces": text(
        [[f"1 00{row[0]}".replace(".", ","), *(cell.replace(".", ",") for cell in row[1:])] for row in ROWS],
        delimiter=";",
    ),
    "microseconds": text([[str(4000 * n), *row[1:]] for n, row in enumerate(ROWS)], ["Time (µs)", *HEADER[1:]]),
    "unix nanoseconds": text([[str(17 * 10**17 + 4 * 10**6 * n), *row[1:]] for n, row in enumerate(ROWS)]),
    **{name: text(header=[name, *HEADER[1:]]) for name in ("times", "Elapsed Time", "sec", "Tiempo (s)")},
    "an index and a note": text([[str(n), *row, "ok"] for n, row in enumerate(ROWS)], ["", *HEADER, "note"]),
    "empty cells dropped": text([row[:3] if row[3] == "0" else row for row in ROWS]),
    "a rate and no times": "# sample rate = 250\n" + text([row[1:] for row in ROWS], HEADER[1:]),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_an_ordinary_variant_gives_the_same(name):
    check(read(VARIANTS[name]))


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-le", "\n"), ("cp1252", "\r")]
)
def test_any_editors_encoding(encoding, newline):
    check(read(VARIANTS["units in the header"], encoding, newline))


def test_without_a_header_channels_are_numbered():
    check(read(text([row[:3] for row in ROWS], None)), ("ch1", "ch2"), markers=False)
    check(read("Session 3,,\n" + text([row[:3] for row in ROWS], None)), ("ch1", "ch2"), markers=False)
    check(read(text([row[1:3] for row in ROWS], None), rate=250), ("ch1", "ch2"), markers=False)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text([row[1:] for row in ROWS], HEADER[1:]), "no time column; give the sample rate with --rate"),
        (text([[str(4 * n), *row[1:]] for n, row in enumerate(ROWS)]), "steps of 4, of no known unit"),
        (text([["1.48622E+09", *row[1:]] for row in ROWS]), "rounded"),
        (text().replace(ROWS[350][1], "oops"), "line 352, column C3: 'oops' is not a number"),
        (text().replace(ROWS[20][1] + ",", "1,2,"), "line 22 has 5 columns, not 4"),
        (text().replace(ROWS[20][1] + ",", ""), "line 22 has 3 columns, not 4"),
        (text(delimiter=";").replace(ROWS[20][1], "12,5"), "line 22, column C3"),
        ("C3;C4\n1,234;12\n5,678;13\n", "may mark decimals or thousands"),
        ("# rate = 5000000\nC3\n1\n2\n", "outside the limits"),
        (VARIANTS["dates"] + "Total,1,2,0\n", "'Total' in its time column is no time"),
        ("time,C3\n", "no rows of numbers"),
    ],
)
def test_an_ambiguous_one_names_the_cause(content, message):
    with pytest.raises(UserError, match=message):
        read(content)


def test_gaps_missing_values_and_a_cut_last_row_are_kept_apart(cli):
    rows = [row for n, row in enumerate(ROWS) if not 100 <= n < 200]
    recording = read(text(rows).replace(ROWS[5][1], "NA") + "8.600,12")
    eeg = recording.eeg()
    assert (eeg.rate, len(eeg.stamps), np.argwhere(np.isnan(eeg.data)).tolist()) == (250, 300, [[5, 0]])
    assert "cut short" in recording.damage[0]
    assert cli("inspect", "a.csv", "--json").json["streams"][0]["gaps"][0]["seconds"] == pytest.approx(0.4)


def test_emotivpro():
    info = "title:test, headset type:EPOCX, channels:9, sampling rate:eeg_250;mot_64, samples:400,\n"
    header = ["Timestamp", "EEG.Counter", "EEG.Interpolated", "EEG.C3", "EEG.C4", "EEG.RawCq"]
    header += ["MarkerIndex", "MarkerValueInt", "CQ.C3", "MOT.Q0"]
    rows = [
        [
            f"160000000{t}",
            str(n % 250),
            "0",
            a,
            b,
            "500",
            "1" * (m != "0"),
            m.strip("0") and m,
            "4",
            "0.5" * (n % 4 == 0),
        ]
        for n, (t, a, b, m) in enumerate(ROWS)
    ]
    check(read(info + text(rows, header)))


def test_openbci_loses_no_time_where_its_counter_skips():
    rows = [[str(n % 256), *ROWS[n][1:3], "0.0", "12:00:53.329", str(1557936053329 + n // 10 * 40)] for n in range(400)]
    head = "%OpenBCI Raw EEG Data\n%Number of channels = 2\n%Sample Rate = 250.0 Hz\n%Last Column = Timestamp\n"
    check(read(head + text(rows, None, ", ")), ("ch1", "ch2"), markers=False)
    assert np.diff(read(head + text(rows[:300] + rows[305:], None, ", ")).eeg().stamps).max() == pytest.approx(6 / 250)


@settings(derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck), max_examples=200)
@given(st.integers(0, 400), st.integers(0, 9), st.text('0159.,;"-e\n\t #%\0µ', max_size=6))
def test_any_edit_is_read_or_explained(position, removed, inserted):
    content = text(ROWS[:15])
    try:
        assert len(read(content[:position] + inserted + content[position + removed :]).streams[0].stamps) <= 17
    except UserError as error:
        assert "damaged or not what its name says" not in str(error)


def test_every_public_file_opens(data):
    first, second = (read_recording(path).eeg() for path in sorted(data.glob("openbci-gui/*.txt")))
    assert (first.data.shape[1], first.rate, first.data[0, 0]) == (8, 250, np.float32(61379.36))
    np.testing.assert_array_equal(first.data, second.data)
    np.testing.assert_array_equal(first.stamps, second.stamps)
    for path in data.glob("muse-p300/*.csv"):
        recording = read_recording(path)
        assert (recording.eeg().labels, recording.eeg().rate) == (("TP9", "AF7", "AF8", "TP10"), 256)
        assert {event.text for event in recording.events()} == {"1", "2"}
    for path in data.glob("eeg*/*.edf"):
        assert {"C3", "T7", "O1"} <= set(read_recording(path).eeg().labels)


def test_the_numbers_with_which_pandas_heads_columns_are_no_sample():
    rows = [[str(n), *row[1:3]] for n, row in enumerate(ROWS)]
    check(read(text(rows, ["", "0", "1"]), rate=250), ("0", "1"), markers=False)


def test_the_commands_of_decoding_take_a_rate_too(cli):
    Path("a.csv").write_text(text([row[1:] for row in ROWS], HEADER[1:]))
    assert cli("train", "a.csv", "--out", "model.json").refused("--rate")
    assert cli("train", "a.csv", "--out", "model.json", "--rate", 250).refused("trials")
    assert cli("gate", "a.csv", "--rate", 250).status == 0
