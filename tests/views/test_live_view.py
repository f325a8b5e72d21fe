from pathlib import Path

import numpy as np
import pytest

from lslsuite.contracts.description import Channel, Description
from lslsuite.dsp.contact import judge
from lslsuite.views.live_data import Signal
from support import peers
from support.chunking import CHUNK_SIZES, chunks
from support.processes import until

LABELS = ["Fp1", "Fp2", "C3", "C4", "O1", "O2", "Pz"]
VERDICTS = ["good", "flat", "railed", "mains", "noisy", "missing", "good"]


def troubled(indices):
    data = np.random.default_rng(int(indices[0])).normal(4200, 15, (len(indices), 7))
    data[:, 1] = 0
    data[:, 2] = np.clip(data[:, 2] * 20 - 84_000, -200, 200)
    data[:, 3] += 80 * np.sin(2 * np.pi * 60 * indices / 250)
    data[:, 4] *= 40
    data[:, 5] = np.nan
    return data


def test_each_kind_of_trouble_is_told_apart():
    assert [contact.verdict for contact in judge(troubled(np.arange(500)), 250)] == VERDICTS
    assert judge(troubled(np.arange(500)), 250)[3].mains == pytest.approx(80 / np.sqrt(2), rel=0.05)


def test_drift_and_a_coarse_converter_are_no_trouble_but_a_rail_is():
    noise = np.random.default_rng(0).normal(size=500)
    data = np.column_stack([10 * noise + np.linspace(0, 5000, 500), np.round(noise) * 3.3, np.full(500, 187_500)])
    assert [contact.verdict for contact in judge(data, 250)] == ["good", "good", "railed"]


@pytest.mark.parametrize("size", CHUNK_SIZES[1:])
def test_the_viewer_keeps_a_bounded_stretch_with_its_peaks_and_gaps(size):
    source = Description("a", "EEG", 1000, 1, "float32", channels=(Channel("Cz", "uV"),))
    data, stamps = np.zeros((9000, 1)), np.arange(9000) / 990 + (np.arange(9000) >= 7000)
    data[8003] = 77
    signal = Signal(source, 4, None)
    for values, times in chunks(size, data, stamps):
        if len(times):
            signal.add(values, times, times[-1])
    times, shown = signal.traces()
    assert len(times) <= 2000
    assert (np.nanmax(shown), np.isnan(shown).any(), signal.gaps) == (77, True, 1)
    assert signal.measured_rate() == pytest.approx(990)
    assert signal.lag(stamps[-1] + 0.25) == pytest.approx(0.25)


def headset():
    grades = peers.source("Headset-Contact-Quality", "Contact-Quality", ["Overall", *LABELS], 2)
    return peers.Feeder(grades, lambda indices: np.tile([80, 4, 4, 4, 4, 4, 4, 1], (len(indices), 1)))


def test_the_window_shows_quality_markers_and_decisions(launch, display):
    cues, decisions = peers.marker_source("cues"), peers.source("<b>d", "Decisions", ["left", "right"], 0)
    with peers.Feeder(peers.source("Headset-EEG", "EEG", LABELS, 250), troubled), headset():
        viewer = launch("view", "--screenshot", "view.png", "--json", env=display.env)

        def shown():
            cues.push_sample(["103"])
            decisions.push_sample([1, 0])
            pixels = np.asarray(display.picture())

            def count(colour, region):
                return (region == list(bytes.fromhex(colour))).all(axis=2).sum()

            marker, bar = count("f2c14e", pixels[300:400, :600]), count("9ecbff", pixels[570:, 680:])
            return (
                marker > 50 and bar > 2000 and all(count(c, pixels[80:360, 660:]) > 200 for c in ("e5484d", "c792ea"))
            )

        until(shown, lambda: f"the picture\n{viewer.log}")
        display.press("lslsuite view", "Escape")
        result = viewer.finish().json
    assert list(result["quality"].values()) == [*VERDICTS[:-1], "poor contact"]
    assert result["measured_rate"] == pytest.approx(250, rel=0.01)
    assert Path("view.png").read_bytes().startswith(b"\x89PNG")


def test_the_runner_warns_before_it_records(launch):
    Path("s.toml").write_text("streams = ['Headset-EEG']\n[[stage]]\nkind = 'calibrate'\nseconds = 0.1")
    with peers.Feeder(peers.source("Headset-EEG", "EEG", LABELS, 250), troubled), headset():
        outcome = launch("run", "s.toml").finish()
    assert outcome.status == 0
    before = outcome.err.partition("\nRecording")[0]
    assert all(
        text in before for text in ("Fp2 is flat", "C3 is at the end", "C4 has strong mains", "Pz has poor contact")
    )


def test_without_a_display_the_viewer_says_so(cli, monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "none-such")
    assert cli("view").refused("Qt cannot open a window")


def test_quality_names_the_streams_that_it_cannot_check(launch):
    with peers.Feeder(peers.source("motion", "EEG", ["Counter", "AccX"])):
        outcome = launch("quality", "--stream", "motion", "--stream", "typo", "--seconds", 1, "--json").finish()
    missing, useless = outcome.json["warnings"]
    assert ("'typo'" in missing, "has no electrode" in useless, outcome.err) == (True, True, "")
