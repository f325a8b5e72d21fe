from pathlib import Path

import numpy as np
import pytest

from lslsuite.contracts.description import Channel, Description
from lslsuite.dsp.contact import judge
from lslsuite.views.live_data import Signal
from lslsuite.views.live_markers import Mark, name_marker, place_labels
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
    times, shown, end = signal.traces(0, stamps[-1], 0.005)
    assert (len(times) < 0.41 * (4000 + size), end > 8995) == (True, True)
    assert (np.nanmax(shown), np.isnan(shown).any(), signal.gaps) == (77, True, 1)
    assert signal.measured_rate() == pytest.approx(990)
    assert signal.lag(stamps[-1] + 0.25) == pytest.approx(0.25)


def test_traces_come_piece_by_piece_and_a_new_filter_covers_the_past():
    source = Description("a", "EEG", 250, 1, "float32", channels=(Channel("Cz", "uV"),))
    stamps = np.arange(2000) / 250
    data = 4000 + 20 * np.sin(2 * np.pi * 10 * stamps) + 50 * np.sin(2 * np.pi * 50 * stamps)
    signal, pieces, start = Signal(source, 30, (1, 100)), [], 0
    for values, times in zip(np.array_split(data[:, np.newaxis], 150), np.array_split(stamps, 150), strict=True):
        signal.add(values, times, times[-1])
        _, piece, start = signal.traces(start, times[-1] - 0.1, 0.02)
        pieces.append(piece)
    whole = signal.traces(0, stamps[-1] - 0.1, 0.02)
    assert np.array_equal(np.concatenate(pieces), whole.microvolts)
    assert (whole.times.max() <= stamps[-1] - 0.1, whole.microvolts.max() > 60) == (True, True)
    signal.set_band((8, 13))
    assert signal.traces(signal.number_of(2), 4, 0.02).microvolts.max() == pytest.approx(20, rel=0.1)


def test_markers_get_names_and_a_foreign_code_stays_in_sight():
    ours = ["103", "770", "102", "cue class=cube trial=3", "eyes state=closed", "flash keys=A class=target", "55"]
    assert [name_marker(0, text, True).label for text in ours] == [
        *("left", "right", "cross", "cube", "eyes closed", "", "55")
    ]
    foreign = ["Stimulus/S103", "flash now", "a\nb"]
    assert [name_marker(0, text, False).label for text in foreign] == ["left (103)", "flash now", "a b"]


def test_labels_never_overprint_or_jump_and_cues_always_get_theirs():
    times = np.sort(np.random.default_rng(0).uniform(0, 20, 200))
    marks = sorted([*(Mark(t, "other", False) for t in times), *(Mark(t, "left", True) for t in range(20))])
    rows = {}
    for now in np.arange(0, 20, 0.25):
        former, rows = rows, place_labels([m for m in marks if now - 8 <= m.time <= now], lambda text: 0.5, rows)
        assert all(former.get(mark, row) == row and (row == 0) == mark.is_cue for mark, row in rows.items())
        for row in set(rows.values()) - {-1}:
            assert (np.diff(sorted(mark.time for mark in rows if rows[mark] == row)) >= 0.5).all()


def headset():
    grades = peers.source("Headset-Contact-Quality", "Contact-Quality", ["Overall", *LABELS], 2)
    return peers.Feeder(grades, lambda indices: np.tile([80, 4, 4, 4, 4, 4, 4, 1], (len(indices), 1)))


def test_the_window_shows_quality_markers_and_decisions(launch, display):
    cues, decisions = peers.marker_source("cues"), peers.source("<b>d", "Decisions", ["left", "right"], 0)
    with peers.Feeder(peers.source("Headset-EEG", "EEG", LABELS, 250), troubled), headset():
        viewer = launch("view", "--screenshot", "view.png", "--json", env=display.env)

        def count(colour, region):
            return (region == list(bytes.fromhex(colour))).all(axis=2).sum()

        def traces():
            return np.asarray(display.picture())[95:635, 90:680].astype(int)

        def shown():
            cues.push_sample(["103"])
            decisions.push_sample([1, 0])
            pixels = np.asarray(display.picture())
            marker, bar = count("f2c14e", pixels[100:140, 90:680]), count("9ecbff", pixels[570:, 680:])
            return (
                marker > 50 and bar > 1500 and all(count(c, pixels[80:360, 660:]) > 200 for c in ("e5484d", "c792ea"))
            )

        until(shown, lambda: f"the picture\n{viewer.log}")
        display.click(515, 30)  # The menu of channels.
        display.xdotool("key", "Down", "Return")
        until(lambda: not (traces() @ [-1, 0, 1] > 60)[:90].any(), "the good Fp1 to go")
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
