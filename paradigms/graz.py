"""`lslsuite paradigm graz`: cued imagery of the left or right hand."""

import random
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import pydantic

from lslsuite import Context, option, run_app
from lslsuite.description import DECISIONS
from lslsuite.markers import CANCEL, VOCABULARIES, event
from lslsuite.settings import Name
from paradigms.base import Paradigm
from paradigms.cursor import Cursor, side_columns
from paradigms.presenter import CONTINUE_KEY, Aborted, Frames, Paused, Presenter, message
from paradigms.scene import BLUE, DIM, GREEN, GREY, RED, Scene, Shape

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


class Graz(Paradigm):
    """Cue left and right hand imagery, with a cursor for feedback if wanted."""

    name: Name = option("graz", "name of the Markers stream")
    trials: int = option(40, "how many trials, half on each side", ge=2, le=10_000)
    seed: int | None = option(None, "seed of the order and the rests (default: a new one, recorded)", ge=0)
    codes: Literal["graz", "openvibe"] = option("graz", "the marker vocabulary")
    feedback: Name | None = option(None, "the Decisions stream that steers a cursor", metavar="NAME")
    lead_in: float = option(30.0, "rest before the first trial", metavar="SECONDS", ge=0)
    cross: float = option(3.0, "from the cross to the arrow", metavar="SECONDS", ge=0)
    cue: float = option(1.25, "from the arrow to the cursor", metavar="SECONDS", gt=0)
    imagery: float = option(3.75, "from then to the end of the trial", metavar="SECONDS", gt=0)
    rest: tuple[float, float] = option((1.5, 3.5), "shortest and longest rest after a trial", metavar="SECONDS")
    break_every: int = option(40, "trials between breaks; 0 for none", metavar="TRIALS", ge=0)
    break_length: float = option(60.0, "length of a break; Space ends it early", metavar="SECONDS", ge=0)
    instructions: str | None = option(None, "other words for the first screen", metavar="TEXT")

    @pydantic.field_validator("trials")
    @classmethod
    def _even(cls, trials: int) -> int:
        if trials % 2:
            raise ValueError(f"{trials} trials cannot be balanced; give an even number")
        return trials

    @pydantic.field_validator("rest")
    @classmethod
    def _ordered(cls, rest: tuple[float, float]) -> tuple[float, float]:
        if not 0 <= rest[0] <= rest[1]:
            raise ValueError("give the shortest rest, then the longest")
        return rest

    def run(self, context: Context) -> dict[str, object]:
        make_display = self.display_maker(context)
        inlet = context.inlet(DECISIONS, self.feedback, self.wait) if self.feedback else None
        if inlet and (source := inlet.source):
            side_columns(source)
        words = self.instructions or INSTRUCTIONS.format(FEEDBACK_INSTRUCTIONS if inlet else "")
        with self.presenter(context, make_display) as presenter:
            run = GrazRun(self, presenter, context.progress)
            if inlet:
                presenter.each_frame.append(lambda: run.cursor.take(inlet.pull()))
            return run.play(lambda: self.introduce(context, presenter, words))


def plan(trials: int, rest: tuple[float, float], seed: int) -> list[tuple[str, float]]:
    """Each trial's side and rest. Every ten trials are balanced, so that any stretch of a run has both sides."""
    dice = random.Random(seed)
    sides: list[str] = []
    while (count := min(BALANCED_BLOCK, trials - len(sides))) > 0:
        sides += sorted(list(_SIGN) * (count // 2), key=lambda _: dice.random())
    return [(side, dice.uniform(*rest)) for side in sides]


@dataclass
class GrazRun:
    """The course of a run. It knows the display and the streams only through the presenter."""

    settings: Graz
    presenter: Presenter
    progress: Callable[[float, float], None]
    done: int = 0
    hits: int = 0
    dropped_frames: int = 0
    _cancellation: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.cursor = Cursor(speed=2 / self.settings.imagery)

    def play(self, introduce: Callable[[], None]) -> dict[str, object]:
        settings, presenter = self.settings, self.presenter
        seed = random.randrange(2**31) if settings.seed is None else settings.seed
        presenter.display.prepare((*_ARROWS.values(), _DISTURBED, *self._course("left", True)))
        self.progress(0, settings.trials)
        try:
            introduce()
            opening = [event("start", paradigm="graz", trials=settings.trials, seed=seed), *self._codes("start")]
            presenter.rest(message("Relax. The first trial is about to begin."), settings.lead_in, opening)
            for side, rest in plan(settings.trials, settings.rest, seed):
                if self.done and settings.break_every and self.done % settings.break_every == 0:
                    self._break()
                self._trial_until_whole(side, rest)
            presenter.rest(message("Finished. Thank you."), 1.0, [*self._codes("finish"), "end"])
        except Aborted:
            presenter.flip((), [*self._cancellation, event("abort", trials=self.done)])
        result = {
            "trials": self.done,
            "completed": self.done == settings.trials,
            "seed": seed,
            "dropped_frames": self.dropped_frames,
        }
        return result | {"hits": self.hits} if settings.feedback else dict(result)

    def _trial_until_whole(self, side: str, rest: float) -> None:
        """A trial that is paused is cancelled, and given again."""
        while True:
            try:
                closing = self._trial(side)
                break
            except Paused:
                cancellation, self._cancellation = self._cancellation, []
                self.presenter.pause(cancellation)
                self.presenter.rest((), rest)
        self._cancellation = []
        self.done += 1
        self.progress(self.done, self.settings.trials)
        self.presenter.rest((), rest, closing)

    def _trial(self, side: str) -> list[str]:
        """Returns the markers of the flip that ends it."""
        settings, presenter, number = self.settings, self.presenter, self.done + 1
        presenter.frames = Frames()
        self._cancellation = [event(CANCEL, trial=number)]
        presenter.show((_CROSS,), settings.cross, self._codes("trial") + self._codes("cross"))
        cue = (_ARROWS[side], _CROSS)
        self.cursor.centre(presenter.time + presenter.display.period)
        presenter.show(cue, settings.cue, self._codes(f"cue {side}"), lit=True)
        presenter.show(self._steering(side) if settings.feedback else cue, settings.imagery, self._codes("imagery"))
        self.dropped_frames += presenter.frames.dropped
        closing = [*self._codes(f"end {side}"), presenter.frames_marker(trial=number)]
        if settings.feedback:
            hit = self.cursor.position * _SIGN[side] > 0
            self.hits += hit
            closing.append(
                event("cursor", trial=number, target=side, position=f"{self.cursor.position:.3f}", hit=int(hit))
            )
        return closing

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

    def _break(self) -> None:
        text = f"Break\n\n{self.done} of {self.settings.trials} trials are done.\nThe run goes on by itself."
        self.presenter.rest(message(text), self.settings.break_length, ["break"], until=(CONTINUE_KEY,))
        self.presenter.rest((), self.settings.rest[1], ["resume"])

    def _codes(self, moment: str) -> list[str]:
        return [str(code) for code in VOCABULARIES[self.settings.codes].get(moment, ())]


if __name__ == "__main__":
    raise SystemExit(run_app(Graz))
