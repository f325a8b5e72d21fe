"""Choosing among things that light up in turn, with one switch that answers late."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from lslsuite.markers import event
from lslsuite.presentation.display import MOUSE_KEY
from lslsuite.presentation.presenter import CONTINUE_KEY, PAUSE_KEY, Presenter
from lslsuite.presentation.scene import Scene
from lslsuite.switches.switch_input import SwitchInput

SWITCH_KEYS = (CONTINUE_KEY, "return", MOUSE_KEY)
SPEED_KEYS = {"up": -1, "down": 1}
STEP_RANGE, STEP_RATIO = (0.2, 10.0), 1.2


class TimeUp(Exception):
    """The run has lasted as long as it should."""


@dataclass(frozen=True)
class Turn:
    """A moment of a scan. A click takes its ``choice``, unless that is None."""

    choice: str | None
    scene: Scene
    markers: tuple[str, ...] = ()
    seconds: float | None = None
    """None for one step."""


@dataclass
class Scanner:
    """A click belongs to the turn that was shown ``delay`` seconds before it."""

    presenter: Presenter
    switch: SwitchInput
    step: float
    delay: float | None
    """None for what the switch says, and none at all for a key."""
    beeps: bool = True
    """Whether a click that counts plays a tone."""
    each_turn: Callable[[], None] = lambda: None
    deadline: float = math.inf
    paused_for: float = 0.0
    _pending: list[str] = field(default_factory=list)

    def announce(self, marker: str) -> None:
        """Send it with the next flip."""
        self._pending.append(marker)

    def flush(self) -> list[str]:
        markers, self._pending = self._pending, []
        return markers

    def change_speed(self, direction: int) -> None:
        """1 is slower, and -1 faster."""
        self.step = round(min(max(self.step * STEP_RATIO**direction, STEP_RANGE[0]), STEP_RANGE[1]), 2)
        self.announce(event("speed", step=self.step))

    def scan(self, turns: Iterable[Turn]) -> str | None:
        """The choice that is clicked, or None when the turns have run out. Raises Aborted or TimeUp.

        A click that is meant for anything before the first turn counts for nothing: one long effort, or a switch
        that bounces, makes one choice.
        """
        presenter = self.presenter
        shown: list[tuple[float, str | None]] = []
        self.switch.clicks.clear()
        for turn in turns:
            self.each_turn()
            end = math.inf
            while presenter.time + 1.5 * presenter.display.period <= end:
                first = end == math.inf
                presenter.flip((*turn.scene, *self.switch.bar()), [*self.flush(), *turn.markers] if first else ())
                if first:
                    shown = [*shown[-100:], (presenter.time, turn.choice)]
                    end = presenter.time + (self.step if turn.seconds is None else turn.seconds)
                keys = presenter.keys()
                if PAUSE_KEY in keys:
                    self._pause()
                    shown, end = [], math.inf
                    continue
                for meant_at in self._intents(keys):
                    if choice := next((choice for since, choice in reversed(shown) if since <= meant_at), None):
                        if self.beeps:
                            presenter.beep()
                        return choice
                if presenter.time - self.paused_for >= self.deadline:
                    raise TimeUp
        return None

    @property
    def longest_delay(self) -> float:
        return self.switch.delay if self.delay is None else self.delay

    def _intents(self, keys: list[str]) -> list[float]:
        """When the person acted, for each click since the last frame."""
        for key in keys:
            if key in SPEED_KEYS:
                self.change_speed(SPEED_KEYS[key])
        times = [stamp - self.longest_delay for stamp in self.switch.clicks]
        self.switch.clicks.clear()
        return times + [self.presenter.time - (self.delay or 0.0) for key in keys if key in SWITCH_KEYS]

    def _pause(self) -> None:
        began = self.presenter.time
        self.presenter.pause()
        self.paused_for += self.presenter.time - began
