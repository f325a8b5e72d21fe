from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from lslsuite import read_recording
from lslsuite.contracts.description import parse_description
from lslsuite.core.errors import SuiteError
from lslsuite.preprocess.offline import Conversion
from lslsuite.preprocess.options import Steps
from lslsuite.streams.outlets import EegOutlet
from support import peers
from support.processes import until
from support.recordings import WINDOW, Stream, imagery, write_xdf
from support.single_ended import LABELS, RATE, amplify

TIMES = 100 + np.arange(4 * RATE) / RATE


def recorded(times=TIMES, labels=LABELS, **more):
    return Stream("amp", "EEG", amplify(times), times, RATE, "float32", labels, **more)


def test_live_and_from_a_file_give_the_same_and_a_restart_is_followed(launch, cli):
    steps = ("--match-gains", 50, "--reference", "average", "--notch", 50)
    meta = {"acquisition/simulated": True, "acquisition/model": "A<&>", "synchronization/offset_mean": 0.02}
    first, second = recorded(), recorded(TIMES + 20, LABELS[::-1])
    outlet = EegOutlet("amp", LABELS, RATE, meta)
    app = launch("preprocess", *steps, "--json")
    tap = peers.Tap("clean", "EEG")
    for start in range(0, len(TIMES), 50):
        outlet.push(first.values[start : start + 50], first.stamps[start : start + 50])
    tap.wait(len(TIMES))
    outlet.close()
    app.says("is gone")
    outlet = EegOutlet("amp", second.labels, RATE, meta)
    app.says("restarted")
    outlet.push(second.values, second.stamps)
    tap.wait(2 * len(TIMES))
    outlet.push(np.array([[0, np.nan, 0, 0]]), [130.0])
    result = app.says("no values for").stop().json
    outlet.close()

    assert cli("preprocess", "--file", write_xdf("a.xdf", first, second), "--out", "b.xdf", *steps).status == 0
    offline = read_recording("b.xdf").eeg()
    np.testing.assert_allclose(tap.values[:-1], offline.data, atol=1e-3)
    np.testing.assert_allclose(tap.stamps[:-1], offline.stamps, atol=0.002)
    header = parse_description(tap.info.as_xml())
    assert [(channel.label, channel.unit) for channel in header.channels] == [(name, "microvolts") for name in LABELS]
    assert (header.rate, header.simulated, header.meta["acquisition/model"]) == (RATE, True, "A<&>")
    assert header.number("synchronization/offset_mean") == 0.02
    assert header.meta["preprocessing/steps"] == result["steps"]
    assert result["steps"] == "high-pass 0.5 Hz; gains matched at 50 Hz; reference average; notch 50 Hz"
    assert result["samples"] == 2 * len(TIMES) + 1
    assert "'clean' (EEG" not in app.log  # It never took its own stream for a twin or a successor.


def test_it_will_not_shadow_its_source(cli):
    outlet = peers.source("clean")
    assert cli("preprocess", "--stream", "clean").refused("another --name")
    del outlet


def test_a_model_trained_on_a_processed_file_decodes_the_processed_stream(cli, launch):
    steps = ("--channels", "C3-Cz,C4-Cz,FC3-CP3,FC4-CP4,C5-C1,C6-C2", "--notch", 50)
    assert cli("preprocess", "--file", write_xdf("a.xdf", *imagery(40)), "--out", "b.xdf", *steps).status == 0
    trained = cli("train", "b.xdf", "--out", "model.json", "--pipeline", "csp-lda", *WINDOW, "--json").json
    assert (trained["channels"][0], trained["above_chance"], trained["simulated"]) == ("C3-Cz", True, True)

    eeg, _ = imagery(2, seed=1)
    with peers.Feeder(peers.source("amp", "EEG", eeg.labels, 128), lambda rows: eeg.values[rows % len(eeg.values)]):
        launch("preprocess", "--stream", "amp", *steps)
        launch("decode", "model.json", "--stream", "clean")
        decisions = peers.Tap("decoder", "Decisions")
        until(lambda: np.isfinite(decisions.values).any())


def test_a_file_keeps_its_markers_gaps_and_delays(cli):
    delay = "<synchronization><offset_mean>0.05</offset_mean></synchronization>"
    cues = Stream("cues", "Markers", ["103", "ñ <&>"], [101.0, 102.0], desc=delay, offsets=[(100.0, 0.5)])
    codes = Stream("codes", "Markers", [769], [103.0], format="int32")
    eeg = recorded(np.delete(TIMES, range(300, 400)), desc=delay)
    original = read_recording(write_xdf("a.xdf", eeg, cues, codes, replace(eeg, name="other")))
    cli("preprocess", "--file", "a.xdf", "--stream", "amp", "--out", "b.xdf", "--channels", "O1-O2", "--name", "<&>")
    cli("preprocess", "--file", "b.xdf", "--out", "c.xdf", "--highpass", 0, "--notch", 50)
    copy = read_recording("c.xdf")
    assert copy.events() == [(pytest.approx(time), text, name) for time, text, name in original.events()]
    np.testing.assert_allclose(copy.eeg().stamps, original.eeg("amp").stamps, atol=1e-9)
    assert copy.eeg().labels == ("O1-O2",)
    meta = copy.streams[0].description.meta
    assert meta["preprocessing/source"] == "<&>"
    assert meta["preprocessing/steps"] == "high-pass 0.5 Hz; channels O1-O2; notch 50 Hz"


def test_an_edf_file_keeps_its_annotations(cli, data):
    path = data / "eegmmidb" / "S001R04.edf"
    assert (
        cli("preprocess", "--file", path, "--out", "b.xdf", "--reference", "laplacian", "--json").json["channels"] == 64
    )
    assert read_recording("b.xdf").events() == read_recording(path).events()


def test_a_conversion_that_is_given_up_leaves_no_file():
    def give_up():
        raise SuiteError

    with pytest.raises(SuiteError):
        Conversion(read_recording(write_xdf("a.xdf", recorded())), None, Steps()).write(Path("b.xdf"), "clean", give_up)
    assert not Path("b.xdf").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--out", "a.xdf"], "never overwritten"),
        (["--out", "b.edf"], "ends in .xdf"),
        (["--notch", 125], "--notch must lie below 125 Hz"),
        (["--match-gains", 50, "--highpass", 0], "needs the DC removed"),
        (["--match-gains", 50, "--exclude", "O1,O2,Cz"], "has only one"),
        (["--exclude", "O3"], "has no electrode O3"),
        (["--reference", "avg"], "takes average, laplacian or electrodes"),
        (["--cancel", "EOG"], "lacks the channel EOG"),
        (["--cancel", "Fz", "--channels", "Fz"], "without Fz, lacks"),
        (["--channels", ","], "name a channel"),
    ],
)
def test_a_mistake_is_named_and_writes_nothing(cli, words, message):
    before = write_xdf("a.xdf", recorded()).read_bytes()
    assert cli("preprocess", "--file", "a.xdf", "--out", "b.xdf", *words).refused(message)
    assert [path.read_bytes() for path in Path().glob("*.?df")] == [before]
