"""`lslsuite paradigm p300`: a 6×6 keyboard whose rows and columns flash (Farwell and Donchin, 1988)."""

import random
from collections.abc import Mapping

from lslsuite import Context, Name, Procedure, Scene, message, option, run_app
from lslsuite.markers import TARGET, event
from lslsuite.presentation import DecisionHistory, Frames, Paused, await_decisions, chosen_seed
from lslsuite.spelling import (
    FASTER,
    FINISH,
    FLASHING_WORDS,
    PAUSE,
    ROUND,
    SIGNS,
    SLOWER,
    SPELLER_WORDS,
    WANTED_KEY,
    Belief,
    Flasher,
    SpellingParadigm,
    SpellingTask,
    heading,
    key_label,
    key_shapes,
    keyboard_scene,
)

WANTED, TAKEN = "#1f62b8", "#23783f"
GAP_RANGE, GAP_STEP = (0.03, 1.0), 0.025
_LAST_EPOCH_SECONDS = 1.0


class P300(SpellingParadigm):
    """Write by attending to a flashing key. Without --feedback it is the calibration."""

    name: Name = option("p300", "name of the Markers stream")
    feedback: Name | None = option(None, "the Decisions stream of a p300 model", metavar="NAME")
    characters: int = option(20, "how many random keys a calibration without --text asks for", ge=1, le=1000)
    rounds: int = option(10, "flashes of each row and column for a key; with --feedback, the most", ge=1, le=100)
    confidence: float = option(0.97, "stop flashing once a key is this probable", gt=0.5, le=1)
    prior: bool = option(True, "let the language say which keys are likely")
    flash: float = option(0.1, "how long a row or column is lit", metavar="SECONDS", ge=0.03, le=1)
    gap: float = option(0.075, "the dark between two flashes", metavar="SECONDS", ge=GAP_RANGE[0], le=GAP_RANGE[1])
    settle: float = option(2.5, "time to find the next key before the flashing", metavar="SECONDS", gt=0, le=60)
    seed: int | None = option(None, "seed of the flashes and the random keys (default: a new one, recorded)", ge=0)

    def procedure(self, context: Context) -> "FlashingSpeller":
        seed = chosen_seed(self.seed)
        dice = random.Random(seed)
        decisions = await_decisions(context, self.feedback, self.wait, [TARGET], 0.8, self.flash + GAP_RANGE[0])
        return FlashingSpeller(self, self.task(context, None if decisions else dice), decisions, seed, dice)


class FlashingSpeller(Procedure):
    flashes = True

    def __init__(
        self, settings: P300, task: SpellingTask, decisions: DecisionHistory | None, seed: int, dice: random.Random
    ) -> None:
        self.settings, self.task, self.decisions = settings, task, decisions
        self.done = 0
        self._seed, self._dice = seed, dice
        self._words = SPELLER_WORDS[settings.language] | FLASHING_WORDS[settings.language]
        self.instructions = self._words["instructions"]
        self._markers: list[str] = []
        self._note = ""
        self._taken: str | None = None

    def prepare(self) -> None:
        settings, presenter = self.settings, self.presenter
        self.flasher = Flasher(presenter, self._dice, settings.flash, settings.gap, self.decisions)
        presenter.prepare(self._scene({}))
        if not self.task.copying:
            presenter.prepare(key_shapes(SIGNS, {}, {}, settings.language))
        if self.decisions:
            presenter.each_frame.append(self.decisions.update)

    def play(self) -> None:
        # Free spelling has no length, so Esc is one of its ordinary ends.
        self.complete = not self.task.copying
        self._markers.append(event("start", paradigm="p300", seed=self._seed))
        if self.decisions:
            self._spell()
        else:
            self._calibrate()
        ending = (*heading(self.task.entry.text), *message(self._words["end"]))
        self.presenter.show(ending, 1.5, [*self._flush(), "end"])

    def abort_markers(self) -> list[str]:
        return [*self._flush(), event("abort", selections=self.done)]

    def result(self) -> Mapping[str, object]:
        if not self.decisions:
            return {"seed": self._seed, "characters": self.done}
        return {"seed": self._seed, **self.task.log.scores(), "rejected_flashes": self.flasher.rejected}

    def _calibrate(self) -> None:
        """Nothing is decoded, so no selection is recorded."""
        task, total = self.task, len(self.settings.text or "") or self.settings.characters
        while task.target and self.done < total:
            self.presenter.progress(self.done, total)
            self._markers.append(task.prompt())
            self._attempt(task.target)
            self.presenter.show(self._scene({}), _LAST_EPOCH_SECONDS, self._flush())
            task.select(task.target, 0.0)
            self.done += 1
        self.presenter.progress(self.done, total)

    def _spell(self) -> None:
        settings, task = self.settings, self.task
        facts = {"confidence": settings.confidence, "prior": settings.language if settings.prior else "none"}
        self._markers.append(task.opening("p300", **facts))
        while not task.done:
            self._markers.append(task.prompt())
            key, seconds, flashes = self._choose(task.target)
            if key == FINISH and not task.copying:
                self._note = self._words["finish"]
                if self._choose(None)[0] != FINISH:
                    continue
            self._markers.append(task.select(key, seconds, flashes=flashes))
            self.done, self._taken = self.done + 1, key
            if settings.text:
                self.presenter.progress(self.done, len(settings.text))
            if not task.copying:
                self._obey(key)

    def _obey(self, key: str) -> None:
        if key in (SLOWER, FASTER):
            gap = self.flasher.gap + (GAP_STEP if key == SLOWER else -GAP_STEP)
            self.flasher.gap = min(max(gap, GAP_RANGE[0]), GAP_RANGE[1])
        elif key == PAUSE:
            # Only the same key ends a pause, and the markers say so to a simulated participant too.
            self._markers += ["pause", event(WANTED_KEY, key=PAUSE)]
            self._note = self._words["paused"]
            while (choice := self._choose(None))[0] != PAUSE:
                self._note = self._words["paused"]
            self._markers += ["resume", self.task.select(PAUSE, 0.0, flashes=choice[2])]

    def _choose(self, target: str | None) -> tuple[str, float, int]:
        """A key, the seconds of flashing and waiting that it took, and its flashes. Free spelling waits to be sure."""
        seconds, question = 0.0, self._note
        while True:
            belief, spent = self._attempt(target)
            seconds += spent
            enough = belief.flashes >= ROUND
            if enough and (target or self._sure(belief)):
                self._note = ""
                return belief.likeliest(), seconds, belief.flashes
            self._note = question if enough else self._words["disturbed"]

    def _attempt(self, target: str | None) -> tuple[Belief, float]:
        """Flash until sure, or for all the rounds. After a pause it starts afresh."""
        settings, presenter, entry = self.settings, self.presenter, self.task.entry
        while True:
            marks = {self._taken: TAKEN} if self._taken else {}
            if target:
                marks[target] = WANTED
            presenter.show(self._scene(marks), settings.settle, self._flush())
            prior = entry.prior() if settings.prior else dict.fromkeys(entry.grid.keys, 1 / len(entry.grid.keys))
            belief, began, self._taken, presenter.frames = Belief(prior), presenter.time, None, Frames()
            try:
                with presenter.pause_cancels():
                    self._flash(belief, target)
            except Paused:
                presenter.pause()
                continue
            self._markers.append(presenter.frames_marker(trial=self.done + 1))
            return belief, presenter.time - began

    def _flash(self, belief: Belief, target: str | None) -> None:
        settings, flasher = self.settings, self.flasher
        for _ in flasher.flashes(self.task.entry.grid, settings.rounds, self._scene, target):
            flasher.weigh(belief)
            looking_away = not target and belief.probability(None) >= settings.confidence
            if self._sure(belief) or looking_away:
                return
        while flasher.weigh(belief) and not self._sure(belief):
            self.presenter.show(self._scene({}), 0.05)

    def _sure(self, belief: Belief) -> bool:
        """Every key gets its two flashes first, so that the language alone never types."""
        return belief.flashes >= ROUND and belief.probability(belief.likeliest()) >= self.settings.confidence

    def _scene(self, lit: dict[str, str]) -> Scene:
        note, language = self._note, self.settings.language
        if target := self.task.target:
            note = f"{self._words['copy']} {key_label(target, language)}  {note}".rstrip()
        return keyboard_scene(self.task.entry, lit, note, language)

    def _flush(self) -> list[str]:
        markers, self._markers = self._markers, []
        return markers


if __name__ == "__main__":
    raise SystemExit(run_app(P300))
