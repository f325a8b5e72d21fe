"""The loop of a paradigm that is made of trials: lead-in, rests, breaks, pauses and progress."""

import operator
import random
from collections.abc import Iterable, Mapping, Sequence
from typing import Generic, NamedTuple, TypeVar

import pydantic

from lslsuite.core.settings import option
from lslsuite.markers import CANCEL, DONE, event
from lslsuite.presentation.paradigm import Paradigm, chosen_seed
from lslsuite.presentation.presenter import CONTINUE_KEY, Frames, Paused
from lslsuite.presentation.procedure import Procedure
from lslsuite.presentation.scene import Scene, message

CONDITION = TypeVar("CONDITION")

TRIES = 3
"""How often in a row a trial is given while it does not count."""


class TrialParadigm(Paradigm):
    """The settings of a ``TrialLoop``."""

    seed: int | None = option(None, "seed of the order and the rests (default: a new one, recorded)", ge=0)
    lead_in: float = option(10.0, "rest before the first trial", metavar="SECONDS", ge=0)
    rest: tuple[float, float] = option((1.0, 2.0), "shortest and longest rest after a trial", metavar="SECONDS")
    break_every: int = option(50, "trials between breaks; 0 for none", metavar="TRIALS", ge=0)
    break_length: float = option(30.0, "length of a break; Space ends it early", metavar="SECONDS", ge=0)
    instructions: str | None = option(None, "other words for the first screen", metavar="TEXT")

    @pydantic.field_validator("rest")
    @classmethod
    def _ordered(cls, rest: tuple[float, float]) -> tuple[float, float]:
        if not 0 <= rest[0] <= rest[1]:
            raise ValueError("give the shortest rest, then the longest")
        return rest

    def seconds_for(self, trials: int, each: float) -> float:
        """The expected length of a run of so many trials, each of ``each`` seconds without its rest."""
        breaks = (trials - 1) // self.break_every if self.break_every else 0
        return self.lead_in + trials * (each + sum(self.rest) / 2) + breaks * (self.break_length + self.rest[1])


class Outcome(NamedTuple):
    """How a trial ended."""

    markers: Sequence[str]
    """Sent with the flip that ends it."""
    feedback: Scene = ()
    seconds: float = 0.0
    """How long the feedback stays before the rest."""
    counts: bool = True
    """A trial that does not count is given again."""


class TrialLoop(Procedure, Generic[CONDITION]):
    """A subclass has ``plan`` and ``trial``. A trial that is paused is cancelled, and given again."""

    moves_from_the_start = False

    def __init__(self, settings: TrialParadigm) -> None:
        self.seed = chosen_seed(settings.seed)
        self.dice = random.Random(self.seed)
        """Draw all that is random from these, so that the seed gives the run again."""
        self.done = 0
        self.dropped_frames = 0
        self.instructions = settings.instructions or self.instructions
        self._timing = settings
        self._planned = self._done_at_break = 0
        self._under_way = False

    @property
    def number(self) -> int:
        """That of the trial under way, from 1."""
        return self.done + 1

    def plan(self) -> Iterable[CONDITION]:
        """What ``trial`` is to get, in order."""
        raise NotImplementedError(f"{type(self).__name__} needs a plan method")

    def trial(self, condition: CONDITION) -> Outcome | None:
        """Show one trial. Without an outcome, it ends with the marker ``done``."""
        raise NotImplementedError(f"{type(self).__name__} needs a trial method")

    def after_trials(self) -> None:
        """Show what belongs between the last trial and the end of the run."""

    def progress(self) -> tuple[int, int]:
        """How much is done, of how much. The total is 0 where the plan has no length."""
        return self.done, self._planned

    def opening_markers(self) -> list[str]:
        return [event("start", paradigm=type(self._timing).__name__.lower(), seed=self.seed)]

    def closing_markers(self) -> list[str]:
        return ["end"]

    def abort_markers(self) -> list[str]:
        return [*self._cancellation(), event("abort", trials=self.done)]

    def result(self) -> Mapping[str, object]:
        return {"trials": self.done, "seed": self.seed, "dropped_frames": self.dropped_frames}

    def play(self) -> None:
        presenter, conditions = self.presenter, self.plan()
        self._planned = operator.length_hint(conditions)
        self._report()
        lead_in = message("Relax. The first trial is about to begin.")
        presenter.show(lead_in, self._timing.lead_in, self.opening_markers())
        with presenter.presenting(True):
            for condition in conditions:
                if 0 < self._timing.break_every <= self.done - self._done_at_break:
                    self._take_a_break()
                for _ in range(TRIES):
                    if self._give(condition).counts:
                        break
        self.after_trials()
        self.complete = True
        presenter.show(message("Finished. Thank you."), 1.0, self.closing_markers())

    def _give(self, condition: CONDITION) -> Outcome:
        """A whole trial, its feedback and the rest after it."""
        presenter = self.presenter
        while (outcome := self._attempt(condition)) is None:
            presenter.pause(self._cancellation())
            self._rest()
        markers = [*outcome.markers, presenter.frames_marker(trial=self.number)]
        self.dropped_frames += presenter.frames.dropped
        if outcome.counts:
            self.done += 1
        self._report()
        if outcome.feedback:
            presenter.show(outcome.feedback, outcome.seconds, markers)
            markers = []
        self._rest(markers)
        return outcome

    def _attempt(self, condition: CONDITION) -> Outcome | None:
        """None where it was paused."""
        self.presenter.frames, self._under_way = Frames(), True
        try:
            with self.presenter.pause_cancels():
                outcome = self.trial(condition) or Outcome([event(DONE, trial=self.number)])
        except Paused:
            return None
        self._under_way = False
        return outcome

    def _cancellation(self) -> list[str]:
        """The marker that voids the trial under way, once."""
        under_way, self._under_way = self._under_way, False
        return [event(CANCEL, trial=self.number)] if under_way else []

    def _rest(self, markers: Sequence[str] = ()) -> None:
        self.presenter.show((), self.dice.uniform(*self._timing.rest), markers)

    def _take_a_break(self) -> None:
        self._done_at_break = self.done
        of_all = f" of {self._planned}" if self._planned else ""
        words = message(f"Break\n\n{self.done}{of_all} trials are done.\nThe run goes on by itself.")
        with self.presenter.presenting(False, "break"):
            self.presenter.show(words, self._timing.break_length, ["break"], until=(CONTINUE_KEY,))
            self.presenter.show((), self._timing.rest[1], ["resume"])

    def _report(self) -> None:
        done, total = self.progress()
        if total:
            self.presenter.progress(done, total)
