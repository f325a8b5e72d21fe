"""Telling a screen's refresh from flips that wait for nothing."""

import math
import random

import pytest

from lslsuite.presentation.display import refresh_period


class Flips:
    """Simulated time. Drawing takes `work` seconds, and a flip then waits for the refresh, if there is one."""

    def __init__(self, hz, work):
        self.hz, self.work, self.now, self.dice = hz, work, 0.0, random.Random(0)

    def clock(self):
        self.now += 1e-5
        return self.now

    def flip(self):
        self.now += self.work * self.dice.uniform(0.9, 1.1)
        if self.hz:
            dropped = self.dice.random() < 0.05
            self.now = (math.ceil(self.now * self.hz) + dropped) / self.hz + self.dice.uniform(0, 1e-4)
        return self.now


@pytest.mark.parametrize("hz", [59.94, 144, 360, 500])
def test_a_screen_of_any_speed_is_measured(hz):
    screen = Flips(hz, work=0.0005)
    assert 1 / refresh_period(screen.flip, screen.clock) == pytest.approx(hz, rel=0.005)


@pytest.mark.parametrize("work", [0.0002, 0.003, 1 / 60])
def test_flips_that_wait_for_nothing_are_no_screen_however_slow(work):
    renderer = Flips(None, work)
    assert refresh_period(renderer.flip, renderer.clock) is None
