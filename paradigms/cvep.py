"""`lslsuite paradigm cvep`: a 6×6 keyboard on which every key flickers with a code of its own."""

import random
from collections.abc import Callable, Mapping

import numpy as np

from lslsuite import Context, Name, option, run_app
from lslsuite.markers import CANCEL, CODES, DONE, REST, event
from lslsuite.presentation import Aborted, DecisionHistory, Paused, await_decisions, chosen_seed
from lslsuite.spelling import (
    FLICKER_WORDS,
    Attempt,
    AttendingParadigm,
    AttendingSpeller,
    Flicker,
    SpellingTask,
    StoppingRule,
)

CLASSES = (*CODES, REST)
CALIBRATION_SECONDS = 4.2
COPY_SETTLE, FREE_SETTLE = 1.0, 2.0
SETTLE_RANGE, SETTLE_STEP = (0.5, 60.0), 0.25
SILENCE_SECONDS = 3.0
"""A trial is void after so long without a decision."""
MOST_WRONG_SHARE = 0.1
"""A trial is void once dropped frames have shown the wrong bits for this share of its full length."""

_UNDECIDED = 0.5
_WARINESS = 100


class Cvep(AttendingParadigm):
    """Write by looking at a flickering key. Without --feedback it is the calibration."""

    name: Name = option("cvep", "name of the Markers stream")
    characters: int = option(18, "how many random keys a calibration without --text asks for", ge=1, le=1000)
    confidence: float = option(0.95, "stop the flicker once a key is this probable", gt=0.5, le=1)
    odds: float = option(300.0, "in free spelling, how much likelier than looking away a key must be", ge=1, le=1e9)
    settle: float | None = option(
        None,
        "time to find the next key before the flicker (default: 1, and 2 in free spelling)",
        metavar="SECONDS",
        ge=SETTLE_RANGE[0],
        le=SETTLE_RANGE[1],
    )

    def expected_seconds(self) -> float | None:
        keys = len(self.text or "") or self.characters
        return None if self.feedback else keys * (CALIBRATION_SECONDS + (self.settle or COPY_SETTLE))

    def procedure(self, context: Context) -> "CodeSpeller":
        seed = chosen_seed(self.seed)
        decisions = await_decisions(context, self.feedback, self.wait, CLASSES, CALIBRATION_SECONDS, SETTLE_RANGE[0])
        task = self.task(context, None if decisions else random.Random(seed))
        return CodeSpeller(self, task, decisions, seed, context.status.notice)


class CodeSpeller(AttendingSpeller):
    method = "cvep"

    def __init__(
        self,
        settings: Cvep,
        task: SpellingTask,
        decisions: DecisionHistory | None,
        seed: int,
        say: Callable[[str], None],
    ) -> None:
        super().__init__(
            settings, task, decisions, seed, settings.settle or (COPY_SETTLE if task.copying else FREE_SETTLE)
        )
        self.settings, self._say = settings, say
        self.words |= FLICKER_WORDS[settings.language]
        self.instructions = self.words["instructions"]
        self._void = 0

    def prepare(self) -> None:
        super().prepare()
        self.flicker = Flicker(self.presenter)
        if not (self.settings.headless or self.presenter.display.synchronised):
            self._say("warning: the window does not wait for the screen, which blurs the codes; try --fullscreen")

    def result(self) -> Mapping[str, object]:
        return {**super().result(), "void_trials": self._void}

    def change_pace(self, slower: bool) -> None:
        settle = self.settle + (SETTLE_STEP if slower else -SETTLE_STEP)
        self.settle = min(max(settle, SETTLE_RANGE[0]), SETTLE_RANGE[1])

    def flash(self, prior: Mapping[str, float], target: str | None) -> Attempt:
        try:
            attempt = self._decode(self.decisions, prior) if self.decisions else self._label(target)
        except (Paused, Aborted):
            self.markers.append(CANCEL)
            raise
        self.markers.append(event(CANCEL, reason=attempt.problem) if attempt.problem else DONE)
        self._void += bool(attempt.problem)
        if attempt.problem == "late":
            self._say("warning: dropped frames spoiled a trial; use --fullscreen, and close other programs")
        return attempt

    def _label(self, target: str | None) -> Attempt:
        """One trial of the calibration."""
        for seconds in self.flicker.frames(self.task.entry.grid.keys, self.scene, target):
            if self._wrong_seconds() > MOST_WRONG_SHARE * CALIBRATION_SECONDS:
                return Attempt(problem="late")
            if seconds >= CALIBRATION_SECONDS:
                break
        return Attempt(target)

    def _decode(self, decisions: DecisionHistory, prior: Mapping[str, float]) -> Attempt:
        flicker, keys, settings = self.flicker, self.task.entry.grid.keys, self.settings
        priors = np.array([prior[key] for key in keys])
        usual = StoppingRule(priors, settings.confidence, None if self.task.copying else settings.odds)
        # The decoder does not know of a dropped frame, so after one it must be far surer, and never guesses.
        wary = StoppingRule(priors, 1 - (1 - settings.confidence) / _WARINESS, settings.odds)
        heard, fresh = 0.0, False
        for seconds in flicker.frames(keys, self.scene):
            rule = wary if self._wrong_seconds() else usual
            if self._wrong_seconds() > MOST_WRONG_SHARE * rule.longest:
                return Attempt(problem="late")
            if seconds - heard > SILENCE_SECONDS:
                break
            for stamp, row in decisions.since(flicker.began + heard):
                heard, probabilities = stamp - flicker.began, row[[decisions.classes.index(name) for name in CLASSES]]
                if not np.isfinite(probabilities).all():
                    return Attempt(problem="disturbed")
                # A trial begins undecided. Until then, a decoder that gets our markers late may be on the last one.
                fresh = fresh or probabilities.max() < _UNDECIDED
                if fresh and (verdict := rule.judge(heard, probabilities)):
                    return Attempt(None if verdict.code is None else keys[verdict.code])
        return Attempt(problem="disturbed")

    def _wrong_seconds(self) -> float:
        """A headless run shows no bits, right or wrong."""
        return 0.0 if self.settings.headless else self.flicker.wrong_seconds


if __name__ == "__main__":
    raise SystemExit(run_app(Cvep))
