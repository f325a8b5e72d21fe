"""Telling a screen's refresh from flips that wait for nothing."""

import math
import random
from types import SimpleNamespace

import pytest

from lslsuite import Presenter
from lslsuite.presentation.display import refresh_period
from paradigms.cvep import Cvep
from paradigms.p300 import P300
from paradigms.speller import Speller
from support.scripted import ScriptedDisplay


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


@pytest.mark.parametrize("paradigm", [Speller, Cvep, P300])
def test_a_keyboard_shrinks_into_a_narrow_window(paradigm):
    display = ScriptedDisplay({0.5: "y", 1.5: "escape"})
    display.window = SimpleNamespace(size=(500, 700))
    context = SimpleNamespace(
        clock=lambda: display.time,
        status=SimpleNamespace(notice=print, gauge=lambda *_: None),
        progress=lambda *_: None,
    )
    presenter = Presenter(display, lambda text, stamp: None, lambda: False)
    paradigm(text="A").procedure(context).perform(presenter, lambda instructions: None)
    keys = [shape for shape in display.scenes[80] if shape.key.startswith("face")]
    assert len(keys) == 36
    assert 0.3 < max(abs(key.position[0]) + key.size[0] / 2 for key in keys) < 250 / 700
