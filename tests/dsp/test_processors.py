import numpy as np
import pytest
from scipy import signal

from lslsuite.decoding.online.front_end import FrontEnd
from lslsuite.dsp.block_filter import BlockFilter
from lslsuite.dsp.filters import CausalFilter, band_pass
from lslsuite.dsp.gaps import GapDetector, find_gaps
from support.chunking import CHUNK_SIZES, chunks

RATE = 128
SECTIONS = band_pass(8, 30, RATE)
NOISE = np.random.default_rng(0).normal(size=(1000, 3))
STAMPS = 50 + np.arange(1000) / RATE


@pytest.mark.parametrize("size", CHUNK_SIZES)
def test_the_front_end_does_not_depend_on_the_chunks(size):
    data, stamps = NOISE + 4200, STAMPS + (np.arange(1000) >= 600)
    data[300:303, 1], data[450, 0] = np.nan, 1e200
    pieces, whole = (FrontEnd(SECTIONS, RATE, list("abc")) for _ in "ab")
    whole.extend(data, stamps)
    for chunk in chunks(size, data, stamps):
        pieces.extend(*chunk)
    np.testing.assert_allclose(pieces.window(0, 1000), whole.window(0, 1000), rtol=0, atol=1e-9)
    np.testing.assert_array_equal(pieces.surges(0, 1000), whole.surges(0, 1000))
    assert np.flatnonzero(np.isnan(pieces.window(0, 1000)).any(axis=0)).tolist() == [300, 301, 302, 450, 600]
    assert [n for n in range(1000) if pieces.fault(n, n + 1)] == [300, 301, 302, 450, 600]


@pytest.mark.parametrize("size", CHUNK_SIZES)
@pytest.mark.parametrize(("band", "rate"), [((8, 30), 128), ((1, 5), 4000)])
def test_the_block_filter_equals_sosfilt_despite_an_offset_of_200_millivolts(size, band, rate):
    sections, data = band_pass(*band, rate), NOISE + 200_000
    blocks = BlockFilter(sections)
    pieces = np.hstack([blocks.process(chunk.T) for (chunk,) in chunks(size, data)])
    np.testing.assert_allclose(pieces.T, CausalFilter(sections).process(data), rtol=0, atol=1e-4)


def test_an_electrode_offset_does_not_ring():
    np.testing.assert_allclose(
        CausalFilter(SECTIONS).process(NOISE + 4200), signal.sosfilt(SECTIONS, NOISE - NOISE[0], axis=0), atol=1e-8
    )


@pytest.mark.parametrize("size", CHUNK_SIZES)
def test_bursts_are_no_gaps_but_a_loss_among_them_is(size):
    on_arrival = 50 + np.arange(1024) // 64 * 0.5 + (np.arange(1024) >= 640)
    detector = GapDetector(RATE)
    flags = np.concatenate([detector.process(*chunk) for chunk in chunks(size, on_arrival)])
    assert np.flatnonzero(flags).tolist() == [640]


def test_a_clock_that_jumps_back_is_a_break():
    assert np.flatnonzero(GapDetector(RATE).process(STAMPS - 30 * (np.arange(1000) >= 400))).tolist() == [400]


def test_one_lost_sample_shows_in_steady_stamps_only():
    assert np.flatnonzero(find_gaps(np.delete(STAMPS, 500), RATE)).tolist() == [500]
    assert not find_gaps(STAMPS + 0.01 * NOISE[:, 0], RATE).any()
