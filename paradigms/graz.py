"""`lslsuite paradigm graz`: cued imagery of the hands, the feet or the tongue."""

import math
import random
from collections.abc import Callable, Mapping, Sequence
from typing import Literal

import pydantic

from lslsuite import Context, Name, Outcome, Scene, Shape, TrialLoop, TrialParadigm, message, option, run_app
from lslsuite.contracts import DECISIONS
from lslsuite.markers import DONE, IDLE, VOCABULARIES, event
from lslsuite.presentation import BLUE, DIM, GREEN, GREY, RED, Cursor
from lslsuite.streams import Samples

INSTRUCTIONS = (
    "Keep your eyes on the cross.\n\n"
    "{}Feel the movement, but do not move.\n\n"
    "{}Relax and blink when the screen is empty."
)
HAND_INSTRUCTIONS = "When an arrow appears, imagine opening and closing the hand on that side."
FEEDBACK_INSTRUCTIONS = "Keep imagining, to steer the ball to the green bar.\n\n"
REAL_REST = (
    "Rest for {:.0f} seconds, with your eyes open.\n\n"
    "Sit as you would between commands.\nBlink as usual.\nDo not imagine any movement."
)
READING_SECONDS = 4.0
BALANCED_BLOCK = 10
HANDS = ("left", "right")

_ORDERS = {
    "left": "Arrow left: imagine clenching your left hand.",
    "right": "Arrow right: imagine clenching your right hand.",
    "foot": "Arrow down: imagine moving both feet.",
    "tongue": "Arrow up: imagine moving your tongue.",
}
_CROSS = Shape("cross", "cross", size=(0.14, 0.14))
_DISTURBED = Shape("disturbed", "text", GREY, (0, -0.2), (0.035, 0.035), "The signal is disturbed. Keep still.")
_ARROWS = {
    label: Shape(label, "arrow", RED, (0.15 * x, 0.15 * y), (0.3, 0.16), angle=-math.degrees(math.atan2(y, x)))
    for label, (x, y) in Cursor.DIRECTIONS.items()
}


class Graz(TrialParadigm):
    """Cue imagery of the left and right hand, the feet or the tongue, with a cursor for feedback if wanted."""

    name: Name = option("graz", "name of the Markers stream")
    classes: str = option("left,right", "two to four of left, right, feet and tongue", metavar="A,B")
    trials: int = option(40, "how many trials, as many of each class", ge=2, le=10_000, validate_default=True)
    codes: Literal["graz", "openvibe"] = option("graz", "the marker vocabulary")
    feedback: Name | None = option(None, "the Decisions stream that steers a cursor", metavar="NAME")
    lead_in: float = option(30.0, "rest before the first trial", metavar="SECONDS", ge=0)
    cross: float = option(3.0, "from the cross to the arrow", metavar="SECONDS", ge=0)
    cue: float = option(1.25, "from the arrow to the cursor", metavar="SECONDS", gt=0)
    imagery: float = option(3.75, "from then to the end of the trial", metavar="SECONDS", gt=0)
    rest: tuple[float, float] = option((1.5, 3.5), "shortest and longest rest after a trial", metavar="SECONDS")
    break_every: int = option(40, "trials between breaks; 0 for none", metavar="TRIALS", ge=0)
    break_length: float = option(60.0, "length of a break; Space ends it early", metavar="SECONDS", ge=0)
    real_rest: float = option(0.0, "rest with open eyes, half before and half after", metavar="SECONDS", ge=0)

    @pydantic.field_validator("classes")
    @classmethod
    def _known(cls, classes: str) -> str:
        cued_classes(classes)
        return classes

    @pydantic.field_validator("trials")
    @classmethod
    def _balanced(cls, trials: int, info: pydantic.ValidationInfo) -> int:
        count = len(cued_classes(info.data["classes"])) if "classes" in info.data else 1
        if trials % count:
            nearest = count * math.ceil(trials / count)
            wanted = "an even number" if count == 2 else f"a multiple of {count}"
            raise ValueError(f"{trials} trials cannot be balanced; give {wanted}, such as {nearest}")
        return trials

    def expected_seconds(self) -> float:
        return self.real_rest + self.seconds_for(self.trials, self.cross + self.cue + self.imagery)

    def procedure(self, context: Context) -> "GrazTrials":
        if self.feedback is None:
            return GrazTrials(self)
        inlet = context.inlet(DECISIONS, self.feedback, self.wait)
        trials = GrazTrials(self, inlet.pull)
        if source := inlet.source:
            trials.cursor.columns(source)
        return trials


def cued_classes(text: str) -> list[str]:
    """In a fixed order, and by the names that `train` gives their codes: the feet are ``foot``."""
    names = ["foot" if name == "feet" else name for name in text.casefold().replace(",", " ").split()]
    classes = [label for label in _ORDERS if label in names]
    if len(classes) != len(names) or len(classes) < 2:
        raise ValueError("name two to four of left, right, feet and tongue, each once, as in left,right,feet")
    return classes


def balanced_sides(trials: int, dice: random.Random, classes: Sequence[str] = HANDS) -> list[str]:
    """Every block of up to ten trials is balanced, so that any stretch of a run has all classes."""
    order: list[str] = []
    while (each := min(BALANCED_BLOCK, trials - len(order)) // len(classes)) > 0:
        order += sorted(list(classes) * each, key=lambda _: dice.random())
    return order


class GrazTrials(TrialLoop[str]):
    width = 1.2

    def __init__(self, settings: Graz, decisions: Callable[[], Samples | None] | None = None) -> None:
        self.classes = tuple(cued_classes(settings.classes))
        orders = "".join(f"{_ORDERS[label]}\n" for label in self.classes)
        task = f"{HAND_INSTRUCTIONS} " if self.classes == HANDS else orders
        self.instructions = INSTRUCTIONS.format(task, FEEDBACK_INSTRUCTIONS if decisions else "")
        super().__init__(settings)
        self.settings = settings
        self.cursor = Cursor(2 / settings.imagery, self.classes)
        self.hits = 0
        self._decisions = decisions
        # A screen is less high than wide.
        self._reach = 0.5 if self.classes == HANDS else 0.38

    def prepare(self) -> None:
        self.presenter.prepare((*_ARROWS.values(), _DISTURBED, *self._course(self.classes[0], True)))
        if pull := self._decisions:
            self.presenter.each_frame.append(lambda: self.cursor.take(pull()))

    def plan(self) -> list[str]:
        return balanced_sides(self.settings.trials, self.dice, self.classes)

    def play(self) -> None:
        self._real_rest()
        super().play()

    def trial(self, label: str) -> Outcome:
        settings, presenter = self.settings, self.presenter
        presenter.show((_CROSS,), settings.cross, self._codes("trial") + self._codes("cross"))
        cue = (_ARROWS[label], _CROSS)
        self.cursor.centre(presenter.time + presenter.display.period)
        presenter.show(cue, settings.cue, self._codes(f"cue {label}"), lit=True)
        presenter.show(self._steering(label) if self._decisions else cue, settings.imagery, self._codes("imagery"))
        markers = self._codes(f"end {label}")
        if self._decisions:
            hit = int(self.cursor.nearest() == label)
            self.hits += hit
            place = {"position": f"{self.cursor.position:.3f}"}
            if self.classes != HANDS:
                place["height"] = f"{self.cursor.height:.3f}"
            markers.append(event("cursor", trial=self.number, target=label, **place, hit=hit))
        return Outcome(markers)

    def after_trials(self) -> None:
        self._real_rest()

    def opening_markers(self) -> list[str]:
        return [event("start", paradigm="graz", trials=self.settings.trials, seed=self.seed), *self._codes("start")]

    def closing_markers(self) -> list[str]:
        return [*self._codes("finish"), "end"]

    def result(self) -> Mapping[str, object]:
        return {**super().result(), "hits": self.hits} if self._decisions else super().result()

    def _real_rest(self) -> None:
        """Half of it. The marker comes once the words have been read."""
        if seconds := self.settings.real_rest / 2:
            words = message(REAL_REST.format(math.ceil(seconds)))
            self.presenter.show(words, min(READING_SECONDS, seconds))
            self.presenter.show_unbroken(words, seconds, [IDLE])
            self.presenter.flip((), [DONE])

    def _steering(self, target: str) -> Callable[[], Scene]:
        drawn_at = self.presenter.time

        def frame() -> Scene:
            nonlocal drawn_at
            elapsed, drawn_at = self.presenter.time - drawn_at, self.presenter.time
            course = self._course(target, self.cursor.move(drawn_at, elapsed))
            return (*course, _DISTURBED) if self.cursor.disturbed(drawn_at) else course

        return frame

    def _course(self, target: str, live: bool) -> Scene:
        bars = [self._bar(label, GREEN if label == target else DIM) for label in self.classes]
        place = (self._reach * self.cursor.position, self._reach * self.cursor.height)
        return (*bars, _CROSS, Shape("cursor", "disc", BLUE if live else GREY, place, (0.08, 0.08)))

    def _bar(self, label: str, colour: str) -> Shape:
        (x, y), distance = Cursor.DIRECTIONS[label], self._reach + 0.06
        return Shape(f"{label} bar", "box", colour, (distance * x, distance * y), (0.04, 0.3) if x else (0.3, 0.04))

    def _codes(self, moment: str) -> list[str]:
        return [str(code) for code in VOCABULARIES[self.settings.codes].get(moment, ())]


if __name__ == "__main__":
    raise SystemExit(run_app(Graz))
