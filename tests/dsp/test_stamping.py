"""The clock model, on simulated clocks."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from lslsuite.dsp.gaps import find_gaps
from lslsuite.hardware.stamping import Stamper
from support.links import START, delayed, deliver, flushed, true_times, worst_rms

RATE = 256
counter_or_none = pytest.mark.parametrize("wrap", [256, 65536, None])


def link(seconds, seed=0, kind=flushed, **clock):
    truth = true_times(seconds, RATE, **clock)
    return truth, kind(truth, np.random.default_rng(seed))


def read_seldom(arrivals):
    """As an outlet without listeners does: it sleeps for 100 ms, and then waits for a burst."""
    reads = [arrivals[0]]
    while reads[-1] < arrivals[-1]:
        reads.append(arrivals[np.searchsorted(arrivals[:-1], reads[-1] + 0.1)])
    return np.array(reads)[np.searchsorted(reads, arrivals)]


def test_stamps_stay_within_a_millisecond_for_an_hour():
    truth, arrivals = link(3600)
    result = deliver(read_seldom(arrivals), RATE, 256)
    assert worst_rms(result.errors(truth), RATE) < 0.001
    assert np.diff(result.stamps).min() > 0
    assert (len(result.stamps), result.stamper.lost) == (len(truth), 0)
    assert result.stamper.rate == pytest.approx(RATE * 1.0001, rel=2e-5)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("drift", [-100e-6, 100e-6, 0.005])
def test_they_are_that_good_after_ten_seconds_without_a_counter_and_on_a_ceramic_resonator(seed, drift):
    truth, arrivals = link(30, seed, drift=drift)
    result = deliver(arrivals, RATE)
    assert worst_rms(result.errors(truth), RATE, 1) < 0.001
    assert np.diff(result.stamps).min() > 0


@pytest.mark.parametrize("seed", range(3))
def test_bursts_that_are_also_late_by_16_to_50_ms(seed):
    truth, arrivals = link(120, seed, delayed)
    result = deliver(arrivals, RATE, 256)
    assert np.sqrt(np.mean(result.errors(truth) ** 2)) < 0.001
    assert not find_gaps(result.stamps, RATE).any()


@pytest.mark.parametrize("share", [0.5, 0.93, 2])
def test_a_rate_far_from_the_declared_one_is_followed_and_measured(share):
    truth, arrivals = link(30, drift=share - 1)
    result = deliver(arrivals, RATE)
    assert worst_rms(result.errors(truth), RATE) < 0.001
    assert (result.stamper.rate, result.stamper.lost) == (pytest.approx(share * RATE, rel=0.001), 0)


@pytest.mark.parametrize("share", [0.5, 0.93])
def test_a_slow_board_starts_without_a_false_gap(share):
    truth, arrivals = link(10, drift=share - 1)
    result = deliver(arrivals, RATE)
    assert np.abs(result.errors(truth, after=0)).max() < 0.02
    assert not find_gaps(result.stamps, share * RATE).any()


@counter_or_none
@pytest.mark.parametrize("share", [0.975, 1])
def test_a_link_that_always_delivers_in_long_bursts_has_no_gap_but_a_true_one(wrap, share):
    truth = true_times(40, RATE, drift=share - 1)
    random = np.random.default_rng(0)
    flushes = START + np.cumsum(random.uniform(0.25, 0.5, 200))
    arrivals = (flushes + random.choice([0, 0.04], 200))[np.searchsorted(flushes, truth)]
    result = deliver(arrivals, RATE, wrap, (arrivals < START + 30) | (arrivals > START + 32))
    (gap,) = np.flatnonzero(find_gaps(result.stamps, share * RATE))
    assert result.numbers[gap] - result.numbers[gap - 1] - 1 == pytest.approx(result.stamper.lost, abs=15)


@pytest.mark.parametrize("seed", range(3))
def test_stamps_are_as_good_from_the_few_bursts_that_an_outlet_without_listeners_waits_for(seed):
    truth, arrivals = link(30, seed)
    result = deliver(read_seldom(arrivals), RATE)
    assert worst_rms(result.errors(truth), RATE, 1) < 0.001


@pytest.mark.parametrize("lost", [1, 30, 254, 255, 256, 257, 512, 2000])
def test_a_loss_is_counted_exactly_however_often_the_counter_wraps(lost):
    truth, arrivals = link(40)
    kept = np.ones(len(truth), dtype=bool)
    kept[4000 : 4000 + lost] = False
    result = deliver(arrivals, RATE, 256, kept)
    assert result.stamper.lost == lost
    assert np.abs(result.errors(truth)).max() < 0.001
    assert np.flatnonzero(find_gaps(result.stamps, RATE)).tolist() == [4000]


@counter_or_none
def test_a_restart_leaves_a_gap_as_long_as_the_silence(wrap):
    truth, arrivals = link(40)
    numbers = np.arange(len(truth))
    kept = (numbers < 4000) | (numbers >= 4410)
    result = deliver(arrivals, RATE, wrap, kept, np.where(numbers < 4000, numbers, numbers - 4410))
    assert result.stamper.lost == pytest.approx(410, abs=2)
    assert np.abs(result.errors(truth)).max() < 0.003


def test_a_pause_in_which_the_counter_rests_is_a_gap_but_no_loss():
    truth, arrivals = link(30)
    pause = 1.4 * (arrivals > START + 15)
    result = deliver(arrivals + pause, RATE, 65536)
    assert result.stamper.lost == 0
    assert np.abs(result.errors(truth + pause)).max() < 0.003


@counter_or_none
@pytest.mark.parametrize("speed", [1.1, 3, np.inf])
def test_a_backlog_is_no_loss_even_if_it_drains_slowly(wrap, speed):
    truth, arrivals = link(50)
    stalled = arrivals > START + 15
    arrivals[stalled] = np.maximum(arrivals[stalled], START + 17 + (arrivals[stalled] - START - 15) / speed)
    result = deliver(arrivals, RATE, wrap)
    assert result.stamper.lost == 0
    assert np.abs(result.errors(truth)).max() < 0.001


def test_what_waited_in_a_buffer_before_the_start_keeps_its_times():
    truth, arrivals = link(20)
    arrivals = np.maximum(arrivals, START + 5 + (arrivals - START) / 20)
    assert np.abs(deliver(arrivals, RATE, 256).errors(truth, after=0)).max() < 0.003


@pytest.mark.parametrize("step", [-0.04, 0.04])
def test_a_lasting_change_of_the_delay_does_not_tilt_the_fit(step):
    truth, arrivals = link(60)
    shift = step * (arrivals > START + 30)
    result = deliver(np.maximum.accumulate(arrivals + shift), RATE)
    assert np.abs(result.errors(truth + shift)[-20 * RATE :]).max() < 0.002


bursts = st.tuples(st.sampled_from([0, 0.001, 0.03, 0.3, 4]), st.lists(st.sampled_from([0, 1, 1, 1, 2, 200, 60000])))


@settings(derandomize=True, max_examples=150, deadline=None, database=None)
@given(st.lists(bursts, max_size=60), st.sampled_from([256, 65536]))
def test_whatever_comes_each_sample_leaves_once_and_stamps_rise_without_passing_the_clock(bursts, wrap):
    stamper, now, counter, sent, values, stamps = Stamper(RATE, wrap), START, 0, 0, [], []
    for pause, steps in [*bursts, (4, [])]:
        now += pause
        counters = (counter + np.cumsum(steps, dtype=int)) % wrap
        released, times = stamper.process(sent + np.arange(len(steps)), counters, now)
        counter, sent = counter + sum(steps), sent + len(steps)
        assert np.all(times < now + 0.001)
        values += released.tolist()
        stamps += times.tolist()
    assert values == list(range(sent))
    assert np.all(np.diff(stamps) > 0)
