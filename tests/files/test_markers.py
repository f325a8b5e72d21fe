"""No marker is lost, merged, repeated, renumbered or garbled, on its way in or out."""

import json
import tempfile
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import mne
import numpy as np
import pytest
from hypothesis import HealthCheck, example, given, settings, strategies as st

from lslsuite import UserError, read_recording, split_pairs
from lslsuite.decoding.training.cues import find_cues
from lslsuite.files import export as exporting
from lslsuite.files.recording import Recording
from lslsuite.files.stream import RecordedStream, marker_stream
from lslsuite.files.xdf_writer import XdfWriter
from lslsuite.markers import named_class
from lslsuite.markers.lines import MarkerReader
from support import formats, peers
from support.recordings import WINDOW, Stream, flashed, imagery, write_xdf

TIMES, SIDES = 1001 + 4 * np.arange(16), ["left", "right"] * 8
CSP = ("--pipeline", "csp-lda", *WINDOW, "--json")
OUTS = ["o.csv", "o.edf", "o.fif", "study"]


def amplifier(seconds=6, **more):
    values = formats.signal(128 * seconds)
    return Stream(
        "amp", "EEG", values, 1000 + np.arange(len(values)) / 128, 128, "float32", ("C3", "C4", "Cz", "Pz"), **more
    )


def raw_markers(rows, stamps, rate=0):
    """A stream of any bytes, in any number of channels."""
    header = Stream("cues", "Markers", [""], [0], rate).description()
    xml = header.xml.replace("count>1<", f"count>{len(rows[0])}<")
    with closing(XdfWriter(Path("a.xdf"))) as writer:
        writer.samples(writer.add_stream(replace(header, xml=xml)), np.array(rows, object), np.array(stamps, float))
    return read_recording("a.xdf")


def cues(texts, times, events, *more):
    Path("a.xdf").unlink(missing_ok=True)
    recording = read_recording(write_xdf("a.xdf", Stream("cues", "Markers", texts, times), *more))
    return [tuple(cue) for cue in find_cues(recording, split_pairs(events), None)]


def test_every_channel_of_a_marker_is_kept_and_can_be_the_cue():
    recording = raw_markers([[b"%d" % (n // 2), side.encode(), b"%d" % (n % 2)] for n, side in enumerate(SIDES)], TIMES)
    assert [event.text for event in recording.events()[:6]] == ["0", "left", "0", "0", "right", "1"]
    assert [cue.label for cue in find_cues(recording, {}, None)] == SIDES
    with pytest.raises(UserError, match="cues/1, cues/3"):
        find_cues(recording, {"0": "left", "1": "right"}, None)
    assert [cue.label for cue in find_cues(recording, {"0": "left", "1": "right"}, "cues/3")] == SIDES


def test_texts_in_any_encoding_stay_apart():
    recording = raw_markers([["左".encode()], ["año".encode("cp1252")], ["añó".encode("cp1252")], [b"go\0"]], range(4))
    assert [event.text for event in recording.events()] == ["左", "año", "añó", "go"]
    assert "not UTF-8" in recording.warnings[0]


@pytest.mark.parametrize(
    ("format", "rate", "values"),
    [("float32", 0, [0, 1e7, -3, 0.1]), ("int64", 0, [2**62 + 1, 0, 0, 5]), ("int32", 100, [1, 1, 0, 2])],
)
def test_numbers_of_any_size_and_zero_are_markers(format, rate, values):
    recording = read_recording(write_xdf("a.xdf", Stream("m", "Markers", values, TIMES[:4], rate, format)))
    assert [event.text for event in recording.events()] == [str(value).removesuffix(".0") for value in values]


@pytest.mark.parametrize(("rest", "width"), [(0, 1), (0, 250), (255, 5)])
def test_the_return_of_a_line_to_rest_is_no_event_in_a_file_or_live(rest, width):
    line = Stream("line", "Trigger", formats.pulses(rest=rest, width=width), np.arange(768) / 128, 128, "int16")
    assert [event[:2] for event in read_recording(write_xdf("a.xdf", line)).events()] == [(1, "1"), (3, "2")]
    reader = MarkerReader(line.description(), [0])
    live = [m for n in range(0, 768, 7) for m in reader.process(line.table()[n : n + 7], line.stamps[n : n + 7])]
    assert [marker[:2] for marker in live] == [(1, "1"), (3, "2")]


@pytest.mark.parametrize(
    ("pattern", "events"),
    [
        ("cue,{},4", "cue,left,4=left,cue,right,4=right"),
        ('{{"event": "cue", "side": "{}"}}', '{"event": "cue", "side": "left"}=left, *"right"*=right'),
        ("side={},size=4", '"side=left,size=4"=left,"side=right,size=4"=right'),
        (" {}\n", "left=left,right=right"),
    ],
)
def test_any_marker_can_be_named(pattern, events):
    assert cues([pattern.format(side) for side in SIDES], TIMES, events) == list(zip(TIMES, SIDES, strict=True))


def test_markers_that_differ_only_in_their_dressing_can_be_told_apart():
    assert cues(["1", "01", "S1", "S  2"], TIMES[:4], "1=a,01=b,2=c") == [(1001, "a"), (1005, "b"), (1013, "c")]


@pytest.mark.parametrize(
    "delays", [np.arange(15) / 60, np.delete(np.arange(60), [9, 10, 11]) / 60, [0, 1e-4], np.arange(9) / 4]
)
def test_a_cue_that_is_sent_again_and_again_counts_once(delays):
    times = (TIMES[:, np.newaxis] + delays).ravel()
    assert cues(np.repeat(SIDES, len(delays)), times, "") == list(zip(TIMES, SIDES, strict=True))


def test_the_quick_stimuli_of_an_oddball_are_no_repeats():
    texts = np.random.default_rng(0).choice(["1", "2"], 300, p=[0.85, 0.15])
    assert len(cues(texts, np.arange(300) * 0.0625, "1=nontarget,2=target")) == 300


def test_a_cue_on_both_a_stream_and_a_trigger_channel_counts_once():
    eeg = amplifier()
    eeg.values[:, 3], eeg.labels = formats.pulses(), ("C3", "C4", "Cz", "TRG")
    assert cues(["1", "2"], [1000.99, 1002.99], "1=a,2=b", eeg) == [(1000.99, "a"), (1002.99, "b")]
    assert cues(["start"], [1000], "1=a,2=b", eeg) == [(1001, "a"), (1003, "b")]


def test_repeated_cues_do_not_make_noise_look_like_control(cli):
    noise = replace(amplifier(66), values=np.random.default_rng(2).normal(0, 5, (8448, 4)))
    write_xdf("once.xdf", noise, Stream("cues", "Markers", SIDES, TIMES))
    write_xdf(
        "often.xdf",
        noise,
        Stream("cues", "Markers", np.repeat(SIDES, 15), (TIMES[:, None] + np.arange(15) / 60).ravel()),
    )
    once, often = (cli("train", f"{name}.xdf", "--out", "m.json", *CSP) for name in ("once", "often"))
    assert (often.json["trials"], often.json["above_chance"]) == (16, False)
    assert often.json["confusion"] == once.json["confusion"]
    assert "224 of its 240 cues only repeat" in often.err


def test_bids_keeps_each_markers_number_in_every_run(cli):
    eeg, markers = imagery(16, codes=("1", "2", "10"), channels="C3,C4,Cz")
    fewer = replace(markers, values=["2", "pause", "1"], stamps=markers.stamps[:3])
    for run, stream in ((2, fewer), (1, markers)):
        path = cli("export", write_xdf(f"sub-1_run-{run}.xdf", eeg, stream), "--out", "study", "--json").json["file"]
        assert [event.text for event in read_recording(path).events()] == stream.values
        rows = [line.split("\t") for line in Path(path.replace("eeg.vhdr", "events.tsv")).read_text().splitlines()]
        assert all(row[2] == row[3] for row in rows[1:] if row[2] != "pause")
        alone = mne.events_from_annotations(mne.io.read_raw_brainvision(path, verbose="error"), verbose="error")[1]
        assert (alone["Stimulus/S  1"], alone["Stimulus/S  2"]) == (1, 2)
    result = cli("train", path, "--events", "1=left,2=right", "--out", "m.json", *CSP).json
    assert (result["trials"], result["accuracy"]) == (16, 1)


def test_fif_keeps_texts_and_durations_for_mne_too(cli):
    notes = [(1.0, 2.0, "左手"), (3.0, 2.5, "BAD_move &amp; go")]
    assert (
        cli(
            "export", formats.write_edf("a.edf", {"C3": ("uV", formats.signal()[:, 0])}, notes), "--out", "o.fif"
        ).status
        == 0
    )
    found = mne.io.read_raw_fif("o.fif", verbose="error").annotations
    assert list(zip(found.onset, found.duration, found.description, strict=True)) == notes


AWKWARD = [
    "",
    " a ",
    "a | b",
    "007",
    "1.50",
    "0",
    "-1",
    "n/a",
    "NA",
    "#REF!",
    '"q',
    "&#65;",
    "a:b@@C3",
    "'=x",
    "a\tb\n",
]
TEXT = st.one_of(
    st.sampled_from(AWKWARD), st.text(st.characters(categories=["L", "N", "P", "S", "Z", "M"]), max_size=9)
)
NOTES = st.lists(st.tuples(st.integers(0, 127), TEXT, st.sampled_from([0, 0, 0.25, 1])), max_size=12)


@pytest.mark.parametrize("out", OUTS)
@settings(derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck), max_examples=20)
@given(NOTES)
@example([(5 * n, text, 0) for n, text in enumerate(AWKWARD)])
@example([(9, "2", 0), (9, "1", 0), (9, "1", 0), (10, "1", 0), (11, "1", 0), (12, "1", 0.25), (20, "", 0), (21, "", 0)])
def test_each_export_gives_back_the_same_markers(monkeypatch, out, marks):
    notes = sorted(((1000 + sample / 128, text, length) for sample, text, length in marks), key=lambda n: (n[0], n[2]))
    eeg = amplifier(2)
    streams = [RecordedStream(eeg.description(), eeg.values, eeg.stamps), marker_stream("cues", notes)]
    monkeypatch.setattr(exporting, "read_recording", lambda *_: Recording(Path("a"), streams, []))
    asked = exporting.ExportSettings(file="sub-1.xdf", out=Path(tempfile.mkdtemp(dir=".")) / out)
    back = read_recording(exporting.export(asked, print)["file"]).annotations()
    assert [note.text for note in back] == [text for _, text, _ in notes]
    np.testing.assert_allclose([(n.time + 1000, n.duration) for n in back], [(n[0], n[2]) for n in notes], 0, 1e-5)


@pytest.mark.parametrize("out", OUTS)
def test_an_export_keeps_the_mark_of_simulated_eeg_and_its_preprocessing(cli, out):
    steps = "notch 50 Hz; channels " + "C3-Cz, " * 20 + "µ | &#1;".replace("&", "and")
    desc = (
        f"<acquisition><simulated>true</simulated></acquisition><preprocessing><steps>{steps}</steps></preprocessing>"
    )
    path = cli("export", write_xdf("sub-1.xdf", amplifier(desc=desc)), "--out", out, "--json").json["file"]
    recording = read_recording(path)
    assert recording.eeg().meta == {"acquisition/simulated": "true", "preprocessing/steps": steps}
    assert (recording.eeg().simulated, recording.events(), recording.problems) == (True, [], [])


@pytest.mark.parametrize(("desc", "maker"), [("<manufacturer>Muse</manufacturer>", "Muse"), ("", "n/a")])
def test_bids_names_the_true_manufacturer(cli, desc, maker):
    path = cli("export", write_xdf("sub-1.xdf", amplifier(desc=desc)), "--out", "study", "--json").json["file"]
    assert json.loads(Path(path).with_suffix(".json").read_text())["Manufacturer"] == maker


def test_decode_takes_its_stimuli_from_a_trigger_channel(cli, launch):
    eeg, flashes = flashed("WX", 3)
    flashes.values = [{"target": "2", "nontarget": "1"}.get(named_class(text), "x") for text in flashes.values]
    words = ("--pipeline", "p300", "--events", "1=nontarget,2=target", "--out", "m.json")
    assert cli("train", write_xdf("a.xdf", eeg, flashes), *words).status == 0

    def with_triggers(rows):
        return np.column_stack(
            [eeg.values[rows % len(eeg.values)], np.select([rows % 64 == 9, rows % 64 == 30], [2, 9])]
        )

    with peers.Feeder(peers.source("cap", "EEG", [*eeg.labels, "TRG"], 128), with_triggers):
        decoder = launch("decode", "m.json", "--gate", "off")
        assert np.diff(peers.Tap("decoder", "Decisions").wait(4).stamps) == pytest.approx(0.5, abs=0.01)
        assert decoder.stop().status == 0
