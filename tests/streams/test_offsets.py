import numpy as np
import pytest

from lslsuite.streams.offsets import BestOffset, OffsetEstimate


@pytest.mark.parametrize("drift", [0, 5e-5, -1e-4])
def test_slow_round_trips_do_not_move_the_offset_and_drift_does(drift):
    """An estimate every 2 s, of which one in five is held up by as much as 20 ms in one direction."""
    dice, best, times = np.random.default_rng(0), BestOffset(), np.arange(0, 3600, 2.0)
    held_up = dice.uniform(0, 0.02, len(times)) * (dice.random(len(times)) < 0.2) * (times > 0)
    truth = 6000 + drift * times
    links = map(OffsetEstimate, truth + held_up / 2, dice.uniform(0.0001, 0.0003, len(times)) + held_up)
    errors = np.array([best.process(estimate, time) for estimate, time in zip(links, times, strict=True)]) - truth
    assert np.abs(errors).max() < 0.001 < np.percentile(held_up / 2, 90)


def test_a_clock_that_jumps_is_followed_at_once_and_a_poor_first_estimate_is_replaced():
    best = BestOffset()
    links = [
        OffsetEstimate(5.004, 0.01),
        OffsetEstimate(5.0, 0.0001),
        OffsetEstimate(5.003, 0.01),
        OffsetEstimate(65.0, 0.01),
    ]
    assert [best.process(estimate, 2 * number) for number, estimate in enumerate(links)] == [5.004, 5.0, 5.0, 65.0]
