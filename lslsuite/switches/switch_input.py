"""What a paradigm hears of a switch: its commands, and its level as a bar."""

import math
from collections.abc import Callable

from lslsuite.apps.context import Context
from lslsuite.contracts.description import COMMANDS, DECISIONS, Description
from lslsuite.core.errors import UserError
from lslsuite.markers import marker_text
from lslsuite.presentation.scene import BLUE, DIM, GREEN, WHITE, Scene, Shape
from lslsuite.streams.inlet import Samples
from lslsuite.switches.commands import is_act

MAX_CLICK_AGE = 1.0
"""A command counts for what was shown at its stamp, so it may be a little older than one that moves a machine."""

_BAR_X, _BAR_WIDTH, _BAR_HEIGHT, _BAR_Y = 0.655, 0.025, 0.68, -0.0875

Pull = Callable[[], Samples | None]


class SwitchInput:
    """Call ``update`` on every frame, paused or not."""

    def __init__(self, clock: Callable[[], float], commands: Pull | None = None, levels: Pull | None = None) -> None:
        self.delay = 0.0
        """What the switch says of its own delay."""
        self.clicks: list[float] = []
        self.acts: list[float] = []
        """The stamps of the clicks, and of all commands that stand for an act."""
        self.stale = 0
        self._clock = clock
        self._commands = commands
        self._levels = levels
        self._level_at = -math.inf
        self._share = math.nan

    @classmethod
    def connect(cls, context: Context, name: str | None, wait: float, must_click: bool = False) -> "SwitchInput":
        if name is None:
            return cls(context.clock)
        commands = context.inlet(COMMANDS, name, wait)
        mode = commands.source.meta.get("switch/mode") if commands.source else None
        if must_click and mode not in (None, "click"):
            raise UserError(f"the switch '{name}' opens and closes, but never clicks; start it with --mode click")
        return cls(context.clock, commands.pull, context.inlet(DECISIONS, name, wait).pull if mode else None)

    @property
    def ready(self) -> bool:
        """False while the switch learns its baseline, rejects the signal or is silent."""
        return self._levels is None or (
            math.isfinite(self._share) and abs(self._clock() - self._level_at) <= MAX_CLICK_AGE
        )

    def update(self) -> None:
        if self._levels and (samples := self._levels()):
            self._share, self._level_at = float(samples.values[-1, -1]), float(samples.stamps[-1])
        if self._commands and (samples := self._commands()):
            self.delay = samples.source.number("switch/delay")
            for value, stamp in zip(samples.values[:, 0], samples.stamps.tolist(), strict=True):
                self._take(marker_text(value), stamp, samples.source)

    def bar(self) -> Scene:
        """It reaches the line at the threshold, and is empty without a level."""
        if self._levels is None:
            return ()
        share = min(max(self._share, 0.0), 1.0) if self.ready else 0.0
        height = round(_BAR_HEIGHT * share, 2)
        middle = _BAR_Y + (height - _BAR_HEIGHT) / 2
        return (
            Shape("bar", "box", DIM, (_BAR_X, _BAR_Y), (_BAR_WIDTH, _BAR_HEIGHT)),
            Shape("level", "box", GREEN if share > 0.5 else BLUE, (_BAR_X, middle), (_BAR_WIDTH, height)),
            Shape("threshold", "box", WHITE, (_BAR_X, _BAR_Y), (1.6 * _BAR_WIDTH, 0.004)),
        )

    def _take(self, word: str, stamp: float, source: Description) -> None:
        if abs(self._clock() - stamp) > MAX_CLICK_AGE:
            self.stale += 1
            return
        if is_act(word, source):
            self.acts.append(stamp)
        if word == "click":
            self.clicks.append(stamp)
