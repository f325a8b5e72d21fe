"""`lslsuite paradigm p300`: a 6×6 keyboard whose rows and columns flash (Farwell and Donchin, 1988)."""

import random
from collections.abc import Mapping

from lslsuite import Context, Name, option, run_app
from lslsuite.markers import TARGET
from lslsuite.presentation import DecisionHistory, await_decisions, chosen_seed
from lslsuite.spelling import ROUND, Attempt, AttendingParadigm, AttendingSpeller, Belief, Flasher, SpellingTask

GAP_RANGE, GAP_STEP = (0.03, 1.0), 0.025


class P300(AttendingParadigm):
    """Write by attending to a flashing key. Without --feedback it is the calibration."""

    name: Name = option("p300", "name of the Markers stream")
    rounds: int = option(10, "flashes of each row and column for a key; with --feedback, the most", ge=1, le=100)
    flash: float = option(0.1, "how long a row or column is lit", metavar="SECONDS", ge=0.03, le=1)
    gap: float = option(0.075, "the dark between two flashes", metavar="SECONDS", ge=GAP_RANGE[0], le=GAP_RANGE[1])
    settle: float = option(2.5, "time to find the next key before the flashing", metavar="SECONDS", gt=0, le=60)

    def expected_seconds(self) -> float | None:
        each = self.settle + self.rounds * ROUND * (self.flash + self.gap) + FlashingSpeller.after_trial
        return None if self.feedback else (len(self.text or "") or self.characters) * each

    def procedure(self, context: Context) -> "FlashingSpeller":
        seed = chosen_seed(self.seed)
        dice = random.Random(seed)
        decisions = await_decisions(context, self.feedback, self.wait, [TARGET], 0.8, self.flash + GAP_RANGE[0])
        return FlashingSpeller(self, self.task(context, None if decisions else dice), decisions, seed, dice)


class FlashingSpeller(AttendingSpeller):
    method = "p300"
    after_trial = 1.0  # The last flash's epoch.

    def __init__(
        self, settings: P300, task: SpellingTask, decisions: DecisionHistory | None, seed: int, dice: random.Random
    ) -> None:
        super().__init__(settings, task, decisions, seed, settings.settle)
        self.settings, self._dice = settings, dice

    def prepare(self) -> None:
        super().prepare()
        self.flasher = Flasher(self.presenter, self._dice, self.settings.flash, self.settings.gap, self.decisions)

    def result(self) -> Mapping[str, object]:
        rejected = {"rejected_flashes": self.flasher.rejected} if self.decisions else {}
        return {**super().result(), **rejected}

    def change_pace(self, slower: bool) -> None:
        gap = self.flasher.gap + (GAP_STEP if slower else -GAP_STEP)
        self.flasher.gap = min(max(gap, GAP_RANGE[0]), GAP_RANGE[1])

    def flash(self, prior: Mapping[str, float], target: str | None) -> Attempt:
        """Copy spelling takes the likeliest key after the last round. Free spelling waits to be sure."""
        belief = Belief(prior)
        self._flash_rounds(belief, target)
        if self.decisions and belief.flashes < ROUND:
            return Attempt(problem="disturbed")
        return Attempt(belief.likeliest() if target or self._sure(belief) else None, facts={"flashes": belief.flashes})

    def _flash_rounds(self, belief: Belief, target: str | None) -> None:
        settings, flasher = self.settings, self.flasher
        for _ in flasher.flashes(self.task.entry.grid, settings.rounds, self.scene, target):
            flasher.weigh(belief)
            looking_away = not target and belief.probability(None) >= settings.confidence
            if self._sure(belief) or looking_away:
                return
        while flasher.weigh(belief) and not self._sure(belief):
            self.presenter.show(self.scene({}), 0.05)

    def _sure(self, belief: Belief) -> bool:
        """Every key gets its two flashes first, so that the language alone never types."""
        return belief.flashes >= ROUND and belief.probability(belief.likeliest()) >= self.settings.confidence


if __name__ == "__main__":
    raise SystemExit(run_app(P300))
