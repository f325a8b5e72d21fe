import numpy as np
import pytest
from scipy import signal as dsp

from lslsuite.switches.blink_detector import BlinkDetector
from lslsuite.switches.blink_rule import BlinkRule
from lslsuite.switches.commands import SwitchCommands
from lslsuite.switches.detector import spells
from outlets.sim.eyelids import blink
from support.chunking import CHUNK_SIZES, chunks
from support.switching import background, during, onsets, write_channels


def with_blinks(starts, heights=100, rate=100, seconds=24, length=0.3, noise=6):
    times, signal = background(seconds, rate, noise)
    for start, height in np.broadcast(starts, heights):
        signal += height * blink(times, start, length)
    return signal, times


@pytest.mark.parametrize("rate", [50, 100, 261.7, 2000])
@pytest.mark.parametrize(("sign", "offset"), [(1, 0), (-1, 4200), (1, -200_000)])
def test_blinks_are_found_for_either_polarity_any_offset_and_drift(rate, sign, offset):
    signal, times = with_blinks([12, 15, 20], sign * 100, rate)
    signal += offset + 30 * times + 300 * np.sin(2 * np.pi * 60 * times) * (rate > 1000)
    assert onsets(BlinkDetector(BlinkRule(), rate), signal, times) == pytest.approx([12.13, 15.13, 20.13], abs=0.08)


@pytest.mark.parametrize("coupled", [False, True])
@pytest.mark.parametrize("length", [0.15, 0.3, 0.6])
@pytest.mark.parametrize("height", [100, 400, 3000])
def test_one_blink_counts_once_however_it_rebounds(height, length, coupled):
    signal, times = with_blinks([12, 16], height, length=length, noise=3)
    if coupled:
        signal = dsp.sosfilt(dsp.butter(1, 0.5, "highpass", fs=100, output="sos"), signal)
    found = spells(BlinkDetector(BlinkRule(), 100).process(signal, times))
    assert [start for start, _ in found] == pytest.approx([12.15, 16.15], abs=0.15)
    assert all(0.4 * length < end - start < length + 0.1 for start, end in found)


def test_the_published_smallest_blink_is_found_in_8_bit_counts():
    count = 5e6 / 256 / 5900
    signal, times = with_blinks([12, 16], 0.2e6 / 5900 / 0.9, noise=3)
    assert len(onsets(BlinkDetector(BlinkRule(), 100), count * np.rint(128 + signal / count), times)) == 2


def test_rest_gives_no_blink_and_blinks_at_rest_do_not_widen_the_band():
    signal, times = with_blinks([], seconds=300)
    quiet, restless = BlinkDetector(BlinkRule(), 100), BlinkDetector(BlinkRule(), 100)
    assert onsets(quiet, signal, times) == []
    restless.process(*with_blinks([1, 4, 7], 200, seconds=11))
    assert restless.band.width == pytest.approx(quiet.band.width, rel=0.3)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ({}, [12, 15, 15.45, 18, 21]),
        ({"deliberate": "double"}, [15.45]),
        ({"deliberate": "strong"}, [18]),
        ({"deliberate": "strong", "strong": 400}, []),
        ({"polarity": "negative"}, [21]),
    ],
)
def test_only_the_wanted_blinks_count(rule, expected):
    signal, times = with_blinks([3, 7, 12, 15, 15.45, 18, 21], [100, 100, 100, 100, 100, 250, -100])
    assert onsets(BlinkDetector(BlinkRule(**rule), 100), signal, times) == pytest.approx(
        np.add(expected, 0.13), abs=0.08
    )


@pytest.mark.parametrize(
    ("starts", "expected"),
    [
        ([12, 12.45, 13.8, 14.25], [14.25]),
        ([11.4, 12, 12.45, 13.8, 14.25], [14.25]),
        ([12, 12.45, 13.8, 14.25, 15.6, 16.05], [14.25]),
        ([12, 12.5, 13, 13.5, 14, 14.5], []),
        ([12, 13.2, 14.4, 15.6], []),
        ([12, 12.45, 15, 15.45], []),
    ],
)
def test_two_pairs_are_a_pair_a_pause_and_a_pair(starts, expected):
    found = onsets(BlinkDetector(BlinkRule(deliberate="two-pairs"), 100), *with_blinks(starts))
    assert found == pytest.approx(np.add(expected, 0.13), abs=0.08)


def test_hold_keeps_it_on_but_a_gap_or_a_lasting_step_does_not():
    signal, times = with_blinks([12, 15])
    signal[during(times, 15.5, 0.1)] = np.nan
    signal += 500 * (times > 19)
    lengths = [end - start for start, end in spells(BlinkDetector(BlinkRule(hold=1), 100).process(signal, times))]
    assert lengths == pytest.approx([1, 0.37, 1], abs=0.1)


@pytest.mark.parametrize("size", CHUNK_SIZES)
def test_chunks_do_not_matter(size):
    signal, times = with_blinks([2.5], rate=250, seconds=4)
    signal[900] = np.inf
    whole, pieces = (BlinkDetector(BlinkRule(baseline=2), 250) for _ in "ab")
    steps = [step for piece in chunks(size, signal, times) for step in pieces.process(*piece)]
    assert len(spells(steps)) == 1
    np.testing.assert_allclose([s[:4] for s in steps], [s[:4] for s in whole.process(signal, times)], atol=1e-6)


@pytest.mark.parametrize(
    ("mode", "words"), [("momentary", "-o-c-----o-c"), ("toggle", "-o-------c--"), ("click", "-c-------c--")]
)
def test_the_modes_send_each_change_once_and_nothing_for_stale_data(mode, words):
    commander, on, fresh = SwitchCommands(mode), "011001100110", "111110111101"
    assert "".join((commander.process(a == "1", b == "1") or "-")[0] for a, b in zip(on, fresh, strict=True)) == words


def test_a_file_need_not_begin_at_rest(cli):
    signal, _ = with_blinks([0.5, 1.5, 2.5, 20])
    path = write_channels("a.xdf", 100, Fp1=signal, Cz=0 * signal)
    assert cli("switch", "blink", "--file", path, "--json").json["events"] == pytest.approx(
        [0.63, 1.63, 2.63, 20.13], abs=0.08
    )
    assert cli("switch", "blink", "--file", write_channels("b.xdf", 100, Fp1=signal[:50])).refused("under 2 s")
    assert cli("switch", "blink", "--file", path, "--calibration", path).refused("paradigm blink")
