"""The package numbers of BrainFlow's boards, on arrays. No board is opened."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from outlets.brainflow_board.families import family_of
from outlets.brainflow_board.numbering import Numbering
from support.links import worst_rms
from support.packages import PACKAGES, lossy_link


def numbered(board, numbers):
    kept, counters = Numbering(family_of(board).packages).process(np.array(numbers, dtype=float))
    return kept.tolist(), np.diff(counters).tolist()


@pytest.mark.parametrize("board", PACKAGES)
def test_lost_packages_are_counted_exactly_and_leave_the_stamps_right(board):
    truth, kept, result = lossy_link(board, 30, 0.05)
    assert result.stamper.lost == np.sum(~kept) > 0
    assert worst_rms(result.errors(truth), PACKAGES[board][0]) < 0.002


@settings(derandomize=True, max_examples=100, deadline=None, database=None)
@given(
    st.sampled_from(list(PACKAGES)),
    st.lists(st.sampled_from([1, 1, 1, 2, 5, 99]), min_size=1, max_size=30),
    st.lists(st.integers(0, 100), max_size=8),
)
def test_a_read_may_end_anywhere_even_within_a_package(board, steps, cuts):
    _, size, number = PACKAGES[board]
    samples = (size * np.cumsum(steps)[:, None] + np.arange(size)).ravel()
    numbering = Numbering(family_of(board).packages)
    counters = np.concatenate([numbering.process(number(part // size))[1] for part in np.split(samples, sorted(cuts))])
    assert np.diff(counters).tolist() == np.diff(samples).tolist()


def test_a_daisy_sample_that_is_half_old_is_left_out():
    assert numbered("cyton-daisy", [252, 254, 254, 2, 6]) == ([True, True, False, True, True], [1, 2, 2])


def test_the_single_raw_sample_of_a_ganglion_with_firmware_2_is_no_loss():
    assert numbered("ganglion", [199, 199, 200, 200, 0, 101, 101, 103, 103])[1] == [1, 1, 1, 1, 1, 1, 3, 1]


@pytest.mark.parametrize("last", [127, 200, 255])
def test_a_wrap_that_is_not_known_is_no_loss(last):
    assert numbered("freeeeg32", [last - 3, last - 1, last, 0, 1])[1] == [2, 1, 1, 1]


def test_numbers_that_follow_another_rule_are_given_up():
    numbering = Numbering(family_of("galea").packages)
    for part in np.split(2.0 * np.arange(60), 6):
        _, counters = numbering.process(part)
    assert not numbering.trusted
    assert set(np.diff(counters)) == {1}


@pytest.mark.parametrize("board", ["muse-s-athena", "explore-8-chan", "brainbit", "a-board-to-come"])
def test_numbers_that_do_not_count_the_device_s_samples_are_not_used(board):
    assert family_of(board).packages is None
