"""`lslsuite paradigm tasks`: five mental tasks, or artifacts, on cue."""

import random
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Literal

import pydantic

from lslsuite import Context, Name, Outcome, Scene, Shape, TrialLoop, TrialParadigm, option, run_app
from lslsuite.markers import ARTIFACTS, CANCEL, CLEAN, CUE, DONE, MUSCULAR, OCULAR, TASKS, class_event, event
from lslsuite.presentation import BLUE, GREEN, GREY, RED, WHITE, DecisionHistory, await_decisions

INSTRUCTIONS = {
    "tasks": "Each trial names a task. Do it in your mind until the screen changes.\n\n"
    "Keep still and do not blink meanwhile. Blink when the screen is empty.",
    "artifacts": "These trials teach the computer what blinks and muscles look like.\n\n"
    "Do what the screen says until it changes.",
}
CROSS: Scene = (Shape("cross", "cross", size=(0.14, 0.14)),)

_ORDERS = {
    "right": "Imagine your right forefinger moving right",
    "left": "Imagine your right forefinger moving left",
    "cube": "Imagine the cube turning",
    "subtract": "Keep subtracting",
    "relax": "Relax",
    CLEAN: "Keep still, and do not blink",
    OCULAR: "Blink, again and again",
    MUSCULAR: "Clench your jaw",
}
_CAUSES = {OCULAR: "You blinked or moved your eyes.", MUSCULAR: "Your jaw or face was tense."}
_SIDE, _DEPTH = 0.2, 0.07
_CUBE = tuple(
    Shape(f"cube {step}", "box", GREY if step else WHITE, (shift - _DEPTH / 2, shift - _DEPTH / 2), (_SIDE, _SIDE))
    for step, shift in ((step, _DEPTH * step / 14) for step in range(14, -1, -1))
)
_PICTURES: dict[str, Scene] = {
    "right": (Shape("right", "arrow", size=(0.3, 0.16)),),
    "left": (Shape("left", "arrow", size=(-0.3, 0.16)),),
    "cube": _CUBE,
    "relax": (Shape("relax", "disc", BLUE, size=(0.2, 0.2)),),
}


class Tasks(TrialParadigm):
    """Cue five mental tasks, or artifacts, with feedback if wanted."""

    name: Name = option("tasks", "name of the Markers stream")
    cues: Literal["tasks", "artifacts"] = option("tasks", "the five tasks, or clean, ocular and muscular trials")
    each: int = option(100, "how many trials of each class; with --hits, the most", metavar="TRIALS", ge=1, le=5000)
    feedback: Name | None = option(None, "the Decisions stream whose verdict is shown", metavar="NAME")
    hits: int | None = option(None, "cue each class until it was decoded this often", metavar="TRIALS", ge=1)
    detector: Name | None = option(None, "the Decisions stream of an artifact model, to drop trials", metavar="NAME")
    cross: float = option(1.0, "from the cross to the cue", metavar="SECONDS", ge=0)
    trial: float = option(2.5, "how long the cue stays: time to react, then 2 s", metavar="SECONDS", gt=0, le=60)
    verdict: float = option(1.5, "how long feedback, or why a trial was dropped, stays", metavar="SECONDS", ge=0)

    @pydantic.model_validator(mode="after")
    def _consistent(self) -> "Tasks":
        if self.hits and not self.feedback:
            raise ValueError("--hits counts right decisions, so it needs --feedback")
        if self.detector and self.cues == "artifacts":
            raise ValueError("a --detector would drop the very artifacts that are cued; give it as --feedback")
        return self

    @property
    def classes(self) -> tuple[str, ...]:
        return TASKS if self.cues == "tasks" else ARTIFACTS

    def expected_seconds(self) -> float | None:
        each = self.cross + self.trial + (self.verdict if self.feedback else 0)
        return None if self.hits else self.seconds_for(self.each * len(self.classes), each)

    def procedure(self, context: Context) -> "TaskTrials":
        feedback = await_decisions(context, self.feedback, self.wait, self.classes, self.trial, self.trial)
        detector = await_decisions(context, self.detector, self.wait, [CLEAN], self.trial, self.trial)
        return TaskTrials(self, feedback, detector)


class TaskTrials(TrialLoop[str]):
    def __init__(self, settings: Tasks, feedback: DecisionHistory | None, detector: DecisionHistory | None) -> None:
        self.instructions = INSTRUCTIONS[settings.cues]
        super().__init__(settings)
        self.settings, self.feedback, self.detector = settings, feedback, detector
        self.dropped = self.undecided = 0
        self.hits: Counter[str] = Counter()
        self._inputs = [history for history in (feedback, detector) if history]

    def prepare(self) -> None:
        for label in self.settings.classes:
            self.presenter.prepare(cue_scene(label, self.dice))
        self.presenter.each_frame += [history.update for history in self._inputs]

    def plan(self) -> Iterator[str]:
        """Blocks that hold each class once, so that any stretch of the run is balanced."""
        settings = self.settings
        for _ in range(settings.each):
            for label in self.dice.sample(settings.classes, len(settings.classes)):
                if not settings.hits or self.hits[label] < settings.hits:
                    yield label

    def trial(self, label: str) -> Outcome:
        """The cue stays until the decisions are in."""
        presenter, scene = self.presenter, cue_scene(label, self.dice)
        presenter.show(CROSS, self.settings.cross)
        presenter.flip(scene, [class_event(CUE, label, trial=self.number)], lit=True)
        cued = presenter.time
        presenter.show(scene, self.settings.trial - presenter.display.period, lit=True)
        for history in self._inputs:
            while history.after(cued) is None and not history.overdue(cued, presenter.time):
                presenter.show(scene, 0, lit=True)
        return self._outcome(label, cued)

    def progress(self) -> tuple[int, int]:
        settings = self.settings
        done, each = (self.hits.total(), settings.hits) if settings.hits else (self.done, settings.each)
        return done, each * len(settings.classes)

    def opening_markers(self) -> list[str]:
        return [event("start", paradigm="tasks", cues=self.settings.cues, each=self.settings.each, seed=self.seed)]

    def result(self) -> Mapping[str, object]:
        result = {**super().result(), "dropped": self.dropped}
        if self.feedback:
            result["hits"] = {label: self.hits[label] for label in self.settings.classes}
            result["undecided"] = self.undecided
        return result

    def _outcome(self, label: str, cued: float) -> Outcome:
        number, seconds = self.number, self.settings.verdict
        if self.detector and (found := self.detector.likeliest(cued) or "signal") != CLEAN:
            self.dropped += 1
            return Outcome([event(CANCEL, trial=number, artifact=found)], dropped_scene(found), seconds, counts=False)
        if not self.feedback:
            return Outcome([event(DONE, trial=number)])
        decoded = self.feedback.likeliest(cued)
        self.hits[label] += decoded == label
        self.undecided += decoded is None
        closing = event(DONE, trial=number, decoded=decoded or "", hit=int(decoded == label))
        return Outcome([closing], feedback_scene(label, decoded), seconds)


def cue_scene(label: str, dice: random.Random) -> Scene:
    """The words stand close to the picture, so that reading them moves the eyes little."""
    picture = _PICTURES.get(label, CROSS)
    if label == "subtract":
        start = f"{dice.randrange(200, 1000)} − {dice.choice((7, 13, 17))}"
        picture = (Shape("sum", "text", size=(0.1, 0.1), text=start),)
    return (*picture, Shape(f"order {label}", "text", position=(0, 0.19), text=_ORDERS[label]))


def feedback_scene(cued: str, decoded: str | None) -> Scene:
    if decoded is None:
        return _verdict("No decision", "The signal was disturbed. Keep still.", GREY)
    if decoded == cued:
        return _verdict("Well done", cued, GREEN)
    return _verdict("Missed", f"It looked like: {decoded}", RED)


def dropped_scene(why: str) -> Scene:
    return _verdict("This trial does not count", _CAUSES.get(why, "The signal was disturbed."), GREY)


def _verdict(title: str, detail: str, colour: str) -> Scene:
    return (
        Shape("verdict", "text", colour, (0, 0.04), (0.07, 0.07), title),
        Shape("detail", "text", WHITE, (0, -0.06), text=detail),
    )


if __name__ == "__main__":
    raise SystemExit(run_app(Tasks))
