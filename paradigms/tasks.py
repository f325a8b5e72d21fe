"""`lslsuite paradigm tasks`: five mental tasks, or artifacts, on cue."""

import random
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import pydantic

from lslsuite import Context, option, run_app
from lslsuite.cues import ARTIFACTS, CLEAN, CUE, DONE, TASKS, class_event
from lslsuite.markers import CANCEL, event
from lslsuite.settings import Name
from paradigms import task_scenes
from paradigms.base import Paradigm
from paradigms.presenter import CONTINUE_KEY, Aborted, Frames, Paused, Presenter, message
from paradigms.scene import Scene
from paradigms.verdicts import Listener, Verdicts

TRIES = 3
"""How often in a row a trial is given while the detector drops it."""


class Tasks(Paradigm):
    """Cue five mental tasks, or artifacts, with feedback if wanted."""

    name: Name = option("tasks", "name of the Markers stream")
    cues: Literal["tasks", "artifacts"] = option("tasks", "the five tasks, or clean, ocular and muscular trials")
    each: int = option(100, "how many trials of each class; with --hits, the most", metavar="TRIALS", ge=1, le=5000)
    feedback: Name | None = option(None, "the Decisions stream whose verdict is shown", metavar="NAME")
    hits: int | None = option(None, "cue each class until it was decoded this often", metavar="TRIALS", ge=1)
    detector: Name | None = option(None, "the Decisions stream of an artifact model, to drop trials", metavar="NAME")
    seed: int | None = option(None, "seed of the order and the rests (default: a new one, recorded)", ge=0)
    lead_in: float = option(10.0, "rest before the first trial", metavar="SECONDS", ge=0)
    cross: float = option(1.0, "from the cross to the cue", metavar="SECONDS", ge=0)
    trial: float = option(2.5, "how long the cue stays: time to react, then 2 s", metavar="SECONDS", gt=0, le=60)
    verdict: float = option(1.5, "how long feedback, or why a trial was dropped, stays", metavar="SECONDS", ge=0)
    rest: tuple[float, float] = option((1.0, 2.0), "shortest and longest rest after a trial", metavar="SECONDS")
    break_every: int = option(50, "trials between breaks; 0 for none", metavar="TRIALS", ge=0)
    break_length: float = option(30.0, "length of a break; Space ends it early", metavar="SECONDS", ge=0)

    @pydantic.model_validator(mode="after")
    def _consistent(self) -> "Tasks":
        if not 0 <= self.rest[0] <= self.rest[1]:
            raise ValueError("--rest takes the shortest rest, then the longest")
        if self.hits and not self.feedback:
            raise ValueError("--hits counts right decisions, so it needs --feedback")
        if self.detector and self.cues == "artifacts":
            raise ValueError("a --detector would drop the very artifacts that are cued; give it as --feedback")
        return self

    @property
    def classes(self) -> tuple[str, ...]:
        return TASKS if self.cues == "tasks" else ARTIFACTS

    def run(self, context: Context) -> dict[str, object]:
        make_display, listener = self.display_maker(context), Listener(context, self.wait)
        feedback = listener.to(self.feedback, self.classes, self.trial, self.trial)
        detector = listener.to(self.detector, [CLEAN], self.trial, self.trial)
        with self.presenter(context, make_display) as presenter:
            presenter.each_frame.append(listener.drain)
            run = TasksRun(self, presenter, context.progress, feedback, detector)
            return run.play(lambda: self.introduce(context, presenter, task_scenes.INSTRUCTIONS[self.cues]))


@dataclass
class TasksRun:
    """The course of a run: blocks that hold each class once, so that any stretch of it is balanced."""

    settings: Tasks
    presenter: Presenter
    progress: Callable[[float, float], None]
    feedback: Verdicts | None = None
    detector: Verdicts | None = None
    done: int = 0
    dropped: int = 0
    undecided: int = 0
    hits: Counter[str] = field(default_factory=Counter)
    _cancellation: list[str] = field(default_factory=list)

    def play(self, introduce: Callable[[], None]) -> dict[str, object]:
        settings, presenter, completed = self.settings, self.presenter, True
        seed = random.randrange(2**31) if settings.seed is None else settings.seed
        dice = random.Random(seed)
        for label in settings.classes:
            presenter.display.prepare(task_scenes.cue(label, dice))
        self._report()
        try:
            introduce()
            opening = event("start", paradigm="tasks", cues=settings.cues, each=settings.each, seed=seed)
            presenter.rest(message("Relax. The first trial is about to begin."), settings.lead_in, [opening])
            for _ in range(settings.each):
                for label in dice.sample(settings.classes, len(settings.classes)):
                    if not settings.hits or self.hits[label] < settings.hits:
                        self._trial_until_sound(label, dice)
            presenter.rest(message("Finished. Thank you."), 1.0, ["end"])
        except Aborted:
            completed = False
            presenter.flip((), [*self._cancellation, event("abort", trials=self.done)])
        result: dict[str, object] = {"trials": self.done, "completed": completed, "seed": seed, "dropped": self.dropped}
        if self.feedback:
            result |= {"hits": {label: self.hits[label] for label in settings.classes}, "undecided": self.undecided}
        return result

    def _trial_until_sound(self, label: str, dice: random.Random) -> None:
        settings, presenter, tries = self.settings, self.presenter, 0
        if self.done and settings.break_every and self.done % settings.break_every == 0:
            text = f"Break\n\n{self.done} trials are done.\nThe run goes on by itself."
            presenter.rest(message(text), settings.break_length, ["break"], until=(CONTINUE_KEY,))
            presenter.rest((), settings.rest[1], ["resume"])
        before = self.done
        while self.done == before and tries < TRIES:
            try:
                shown, closing = self._judge(label, self._trial(label, task_scenes.cue(label, dice)))
            except Paused:
                cancellation, self._cancellation = self._cancellation, []
                presenter.pause(cancellation)
                shown, closing = (), []
            else:
                self._cancellation, tries = [], tries + 1
            self._report()
            if shown:
                presenter.rest(shown, settings.verdict, closing)
            presenter.rest((), dice.uniform(*settings.rest), [] if shown else closing)

    def _trial(self, label: str, scene: Scene) -> float:
        """Returns the time of the cue, which stays until the verdicts are in."""
        presenter, number = self.presenter, self.done + 1
        presenter.frames = Frames()
        presenter.show(task_scenes.CROSS, self.settings.cross)
        self._cancellation = [event(CANCEL, trial=number)]
        presenter.flip(scene, [class_event(CUE, label, trial=number)], lit=True)
        cued = presenter.time
        presenter.show(scene, self.settings.trial - presenter.display.period, lit=True)
        for verdicts in filter(None, (self.feedback, self.detector)):
            while verdicts.after(cued) is None and not verdicts.overdue(cued, presenter.time):
                presenter.show(scene, 0, lit=True)
        return cued

    def _judge(self, label: str, cued: float) -> tuple[Scene, list[str]]:
        """What to show, and the markers that end the trial."""
        number = self.done + 1
        frames = self.presenter.frames_marker(trial=number)
        if self.detector and (found := self.detector.likeliest(cued) or "signal") != CLEAN:
            self.dropped += 1
            return task_scenes.dropped(found), [event(CANCEL, trial=number, artifact=found), frames]
        self.done += 1
        if not self.feedback:
            return (), [event(DONE, trial=number), frames]
        decoded = self.feedback.likeliest(cued)
        self.hits[label] += decoded == label
        self.undecided += decoded is None
        closing = event(DONE, trial=number, decoded=decoded or "", hit=int(decoded == label))
        return task_scenes.outcome(label, decoded), [closing, frames]

    def _report(self) -> None:
        settings = self.settings
        done, each = (self.hits.total(), settings.hits) if settings.hits else (self.done, settings.each)
        self.progress(done, each * len(settings.classes))


if __name__ == "__main__":
    raise SystemExit(run_app(Tasks))
