"""Flashing the rows and columns of a keyboard, and weighing the decisions that come back."""

import math
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from lslsuite.markers import FLASH, NONTARGET, TARGET, class_event, event
from lslsuite.presentation.decisions import DecisionHistory
from lslsuite.presentation.presenter import Presenter
from lslsuite.presentation.scene import Scene
from lslsuite.spelling.belief import Belief
from lslsuite.spelling.layouts import SIDE, Grid
from lslsuite.spelling.log import join_keys

ROUND = 2 * SIDE
LIT = "#e08a00"

Group = tuple[str, ...]
Painter = Callable[[dict[str, str]], Scene]


def flash_order(grid: Grid, rounds: int, dice: random.Random) -> Iterator[Group]:
    """Each round has every row, then every column, in a new order.

    A key then flashes twice running only where rows give way to columns; a P300 that follows so soon is weak.
    """
    for _ in range(rounds):
        yield from dice.sample(grid.rows, SIDE)
        yield from dice.sample(grid.columns, SIDE)


@dataclass
class Flasher:
    presenter: Presenter
    dice: random.Random
    flash: float
    gap: float
    decisions: DecisionHistory | None = None
    rejected: int = 0
    """How many flashes got no usable decision."""
    _waiting: list[tuple[float, Group]] = field(default_factory=list)

    def flashes(self, grid: Grid, rounds: int, paint: Painter, target: str | None) -> Iterator[None]:
        """Yields after each flash. Raises Paused or Aborted."""
        presenter, dark = self.presenter, paint({})
        scenes = {group: paint(dict.fromkeys(group, LIT)) for group in (*grid.rows, *grid.columns)}
        self._waiting = []
        for group in flash_order(grid, rounds, self.dice):
            keys = join_keys(group)
            label = TARGET if target in group else NONTARGET
            presenter.flip(
                scenes[group], [class_event(FLASH, label, keys=keys) if target else event(FLASH, keys=keys)], True
            )
            self._waiting.append((presenter.time, group))
            presenter.show(scenes[group], self.flash - presenter.display.period, lit=True)
            presenter.show(dark, self.gap)
            yield

    def weigh(self, belief: Belief) -> bool:
        """Add the decisions that have come. Returns whether any is still to come."""
        if (decisions := self.decisions) is None:
            return False
        waiting, self._waiting = self._waiting, []
        for flashed, group in waiting:
            probabilities = decisions.after(flashed)
            if probabilities is None and not decisions.overdue(flashed, self.presenter.time):
                self._waiting.append((flashed, group))
            elif probabilities is None or not np.isfinite(probabilities).all():
                self.rejected += 1
            else:
                column = decisions.classes.index(TARGET)
                belief.update(group, _log_odds(probabilities[column]) - _log_odds(_prior(decisions, column)))
        return bool(self._waiting)


def _prior(decisions: DecisionHistory, column: int) -> float:
    """The share of targets that the decoder's probabilities assume."""
    try:
        return float(decisions.source.meta["decoder/priors"].split()[column])
    except (LookupError, ValueError):
        return 1 / SIDE


def _log_odds(probability: float) -> float:
    bounded = min(max(probability, 1e-6), 1 - 1e-6)
    return math.log(bounded / (1 - bounded))
