"""`lslsuite paradigm graz`: cued imagery of the left or right hand."""

import random
from collections.abc import Callable, Mapping
from typing import Literal

import pydantic

from lslsuite import Context, Name, Outcome, Scene, Shape, TrialLoop, TrialParadigm, option, run_app
from lslsuite.contracts import DECISIONS
from lslsuite.markers import VOCABULARIES, event
from lslsuite.presentation import BLUE, DIM, GREEN, GREY, RED, Cursor, side_columns
from lslsuite.streams import Samples

INSTRUCTIONS = (
    "Keep your eyes on the cross.\n\n"
    "When an arrow appears, imagine opening and closing the hand on that side. "
    "Feel the movement, but do not move.\n\n"
    "{}Relax and blink when the screen is empty."
)
FEEDBACK_INSTRUCTIONS = "Keep imagining, to steer the ball to the green bar.\n\n"
BALANCED_BLOCK = 10

_SIGN = {"left": -1, "right": 1}
_REACH = 0.5
_CROSS = Shape("cross", "cross", size=(0.14, 0.14))
_DISTURBED = Shape("disturbed", "text", GREY, (0, -0.2), (0.035, 0.035), "The signal is disturbed. Keep still.")
_ARROWS = {side: Shape(side, "arrow", RED, (0.15 * sign, 0), (0.3 * sign, 0.16)) for side, sign in _SIGN.items()}


class Graz(TrialParadigm):
    """Cue left and right hand imagery, with a cursor for feedback if wanted."""

    name: Name = option("graz", "name of the Markers stream")
    trials: int = option(40, "how many trials, half on each side", ge=2, le=10_000)
    codes: Literal["graz", "openvibe"] = option("graz", "the marker vocabulary")
    feedback: Name | None = option(None, "the Decisions stream that steers a cursor", metavar="NAME")
    lead_in: float = option(30.0, "rest before the first trial", metavar="SECONDS", ge=0)
    cross: float = option(3.0, "from the cross to the arrow", metavar="SECONDS", ge=0)
    cue: float = option(1.25, "from the arrow to the cursor", metavar="SECONDS", gt=0)
    imagery: float = option(3.75, "from then to the end of the trial", metavar="SECONDS", gt=0)
    rest: tuple[float, float] = option((1.5, 3.5), "shortest and longest rest after a trial", metavar="SECONDS")
    break_every: int = option(40, "trials between breaks; 0 for none", metavar="TRIALS", ge=0)
    break_length: float = option(60.0, "length of a break; Space ends it early", metavar="SECONDS", ge=0)

    @pydantic.field_validator("trials")
    @classmethod
    def _even(cls, trials: int) -> int:
        if trials % 2:
            raise ValueError(f"{trials} trials cannot be balanced; give an even number")
        return trials

    def procedure(self, context: Context) -> "GrazTrials":
        if self.feedback is None:
            return GrazTrials(self)
        inlet = context.inlet(DECISIONS, self.feedback, self.wait)
        if source := inlet.source:
            side_columns(source)
        return GrazTrials(self, inlet.pull)


def balanced_sides(trials: int, dice: random.Random) -> list[str]:
    """Every ten trials are balanced, so that any stretch of a run has both sides."""
    sides: list[str] = []
    while (count := min(BALANCED_BLOCK, trials - len(sides))) > 0:
        sides += sorted(list(_SIGN) * (count // 2), key=lambda _: dice.random())
    return sides


class GrazTrials(TrialLoop[str]):
    def __init__(self, settings: Graz, decisions: Callable[[], Samples | None] | None = None) -> None:
        self.instructions = INSTRUCTIONS.format(FEEDBACK_INSTRUCTIONS if decisions else "")
        super().__init__(settings)
        self.settings = settings
        self.cursor = Cursor(speed=2 / settings.imagery)
        self.hits = 0
        self._decisions = decisions

    def prepare(self) -> None:
        self.presenter.prepare((*_ARROWS.values(), _DISTURBED, *self._course("left", True)))
        if pull := self._decisions:
            self.presenter.each_frame.append(lambda: self.cursor.take(pull()))

    def plan(self) -> list[str]:
        return balanced_sides(self.settings.trials, self.dice)

    def trial(self, side: str) -> Outcome:
        settings, presenter = self.settings, self.presenter
        presenter.show((_CROSS,), settings.cross, self._codes("trial") + self._codes("cross"))
        cue = (_ARROWS[side], _CROSS)
        self.cursor.centre(presenter.time + presenter.display.period)
        presenter.show(cue, settings.cue, self._codes(f"cue {side}"), lit=True)
        presenter.show(self._steering(side) if self._decisions else cue, settings.imagery, self._codes("imagery"))
        markers = self._codes(f"end {side}")
        if self._decisions:
            position = self.cursor.position
            hit = int(position * _SIGN[side] > 0)
            self.hits += hit
            markers.append(event("cursor", trial=self.number, target=side, position=f"{position:.3f}", hit=hit))
        return Outcome(markers)

    def opening_markers(self) -> list[str]:
        return [event("start", paradigm="graz", trials=self.settings.trials, seed=self.seed), *self._codes("start")]

    def closing_markers(self) -> list[str]:
        return [*self._codes("finish"), "end"]

    def result(self) -> Mapping[str, object]:
        return {**super().result(), "hits": self.hits} if self._decisions else super().result()

    def _steering(self, side: str) -> Callable[[], Scene]:
        drawn_at = self.presenter.time

        def frame() -> Scene:
            nonlocal drawn_at
            elapsed, drawn_at = self.presenter.time - drawn_at, self.presenter.time
            course = self._course(side, self.cursor.move(drawn_at, elapsed))
            return (*course, _DISTURBED) if self.cursor.disturbed(drawn_at) else course

        return frame

    def _course(self, target: str, live: bool) -> Scene:
        bars = (
            Shape(f"{side} bar", "box", GREEN if side == target else DIM, (sign * (_REACH + 0.06), 0), (0.04, 0.3))
            for side, sign in _SIGN.items()
        )
        ball = Shape("cursor", "disc", BLUE if live else GREY, (_REACH * self.cursor.position, 0), (0.08, 0.08))
        return (*bars, _CROSS, ball)

    def _codes(self, moment: str) -> list[str]:
        return [str(code) for code in VOCABULARIES[self.settings.codes].get(moment, ())]


if __name__ == "__main__":
    raise SystemExit(run_app(Graz))
