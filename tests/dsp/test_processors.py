import numpy as np
import pytest
from scipy import signal

from lslsuite.dsp.conditioning import Conditioner
from lslsuite.dsp.filters import CausalFilter, band_pass
from lslsuite.dsp.gaps import GapDetector, find_gaps
from lslsuite.dsp.windows import SlidingWindows
from support.chunking import CHUNK_SIZES, chunks

RATE = 128
SECTIONS = band_pass(8, 30, RATE)
NOISE = np.random.default_rng(0).normal(size=(1000, 3))
STAMPS = 50 + np.arange(1000) / RATE


@pytest.mark.parametrize("size", CHUNK_SIZES)
def test_conditioning_does_not_depend_on_the_chunks(size):
    data, stamps = NOISE.copy(), STAMPS + (np.arange(1000) >= 600)
    data[300:303, 1] = np.nan
    conditioner = Conditioner(SECTIONS, RATE)
    pieces = np.concatenate([conditioner.process(*chunk) for chunk in chunks(size, data, stamps)])
    np.testing.assert_array_equal(pieces, Conditioner(SECTIONS, RATE).process(data, stamps))
    assert np.flatnonzero(np.isnan(pieces).any(axis=1)).tolist() == [300, 301, 302, 600]


def test_an_electrode_offset_does_not_ring():
    np.testing.assert_allclose(
        CausalFilter(SECTIONS).process(NOISE + 4200), signal.sosfilt(SECTIONS, NOISE - NOISE[0], axis=0), atol=1e-8
    )


@pytest.mark.parametrize("size", CHUNK_SIZES)
@pytest.mark.parametrize(("length", "step"), [(100, 13), (10, 50), (1, 1)])
def test_windows_end_on_every_step(size, length, step):
    slider, found, seen = SlidingWindows(length, step), {}, 0
    for (chunk,) in chunks(size, NOISE):
        found |= {seen + last + 1: window.copy() for last, window in slider.process(chunk)}
        seen += len(chunk)
    assert list(found) == [end for end in range(step, 1001, step) if end >= length]
    assert all(np.array_equal(window, NOISE[end - length : end]) for end, window in found.items())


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
