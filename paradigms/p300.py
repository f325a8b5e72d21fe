"""`lslsuite paradigm p300`: a 6×6 keyboard whose rows and columns flash (Farwell and Donchin, 1988)."""

import random
from collections.abc import Callable
from dataclasses import dataclass

from lslsuite import Context, option, run_app
from lslsuite.cues import TARGET
from lslsuite.markers import event
from lslsuite.settings import Name
from lslsuite.spelling import log
from lslsuite.spelling.belief import Belief
from lslsuite.spelling.layouts import FASTER, FINISH, PAUSE, SIGNS, SLOWER
from lslsuite.spelling.task import SpellingTask
from paradigms import keyboard
from paradigms.flashing import ROUND, Flasher
from paradigms.p300_words import WORDING
from paradigms.presenter import Aborted, Frames, Paused, message
from paradigms.scene import Scene
from paradigms.spelling import SpellingParadigm
from paradigms.verdicts import Listener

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

    def run(self, context: Context) -> dict[str, object]:
        seed = random.randrange(2**31) if self.seed is None else self.seed
        make_display, listener, dice = self.display_maker(context), Listener(context, self.wait), random.Random(seed)
        verdicts = listener.to(self.feedback, [TARGET], 0.8, self.flash + GAP_RANGE[0])
        task = self.task(context, None if verdicts else dice)
        with self.presenter(context, make_display) as presenter:
            presenter.each_frame.append(listener.drain)
            run = P300Run(self, task, Flasher(presenter, dice, self.flash, self.gap, verdicts), context.progress)
            return run.play(lambda: self.introduce(context, presenter, WORDING[self.language]["instructions"]), seed)


@dataclass
class P300Run:
    """The course of a run. It knows the display and the streams only through the flasher."""

    settings: P300
    task: SpellingTask
    flasher: Flasher
    progress: Callable[[float, float], None]
    done: int = 0

    def __post_init__(self) -> None:
        self._words = WORDING[self.settings.language]
        self._presenter = self.flasher.presenter
        self._markers: list[str] = []
        self._note = ""
        self._taken: str | None = None

    def play(self, introduce: Callable[[], None], seed: int) -> dict[str, object]:
        settings, task, presenter = self.settings, self.task, self._presenter
        presenter.display.prepare(
            self._scene({}) + keyboard.keys(SIGNS, {}, {}, settings.language) * (not task.copying)
        )
        completed, began = True, False
        try:
            introduce()
            began = True
            self._markers.append(event("start", paradigm="p300", seed=seed))
            (self._spell if self.flasher.verdicts else self._calibrate)()
            ending = (*keyboard.heading(task.entry.text), *message(self._words["end"]))
            presenter.rest(ending, 1.5, [*self._flush(), "end"])
        except Aborted:
            # Free spelling has no length, so Esc is one of its ordinary ends.
            completed = began and not task.copying
            presenter.flip((), [*self._flush(), event("abort", selections=self.done)])
        if not self.flasher.verdicts:
            return {"completed": completed, "seed": seed, "characters": self.done}
        return {"completed": completed, "seed": seed, **task.log.scores(), "rejected_flashes": self.flasher.rejected}

    def _calibrate(self) -> None:
        """Nothing is decoded, so no selection is recorded."""
        task, total = self.task, len(self.settings.text or "") or self.settings.characters
        while task.target and self.done < total:
            self.progress(self.done, total)
            self._markers.append(task.prompt())
            self._attempt(task.target)
            self._presenter.rest(self._scene({}), _LAST_EPOCH_SECONDS, self._flush())
            task.select(task.target, 0.0)
            self.done += 1
        self.progress(self.done, total)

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
                self.progress(self.done, len(settings.text))
            if not task.copying:
                self._obey(key)

    def _obey(self, key: str) -> None:
        if key in (SLOWER, FASTER):
            gap = self.flasher.gap + (GAP_STEP if key == SLOWER else -GAP_STEP)
            self.flasher.gap = min(max(gap, GAP_RANGE[0]), GAP_RANGE[1])
        elif key == PAUSE:
            # Only the same key ends a pause, and the markers say so to a simulated participant too.
            self._markers += ["pause", event(log.TARGET, key=PAUSE)]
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
        settings, flasher, presenter, entry = self.settings, self.flasher, self._presenter, self.task.entry
        while True:
            marks = ({self._taken: TAKEN} if self._taken in entry.grid.keys else {}) | (
                {target: WANTED} if target else {}
            )
            presenter.rest(self._scene(marks), settings.settle, self._flush())
            prior = entry.prior() if settings.prior else dict.fromkeys(entry.grid.keys, 1 / len(entry.grid.keys))
            belief, began, self._taken, presenter.frames = Belief(prior), presenter.time, None, Frames()
            try:
                for _ in flasher.flashes(entry.grid, settings.rounds, self._scene, target):
                    flasher.weigh(belief)
                    if self._sure(belief) or (not target and belief.probability(None) >= settings.confidence):
                        break
                else:
                    while flasher.weigh(belief) and not self._sure(belief):
                        presenter.show(self._scene({}), 0.05)
            except Paused:
                presenter.pause()
                continue
            self._markers.append(presenter.frames_marker(trial=self.done + 1))
            return belief, presenter.time - began

    def _sure(self, belief: Belief) -> bool:
        """Every key gets its two flashes first, so that the language alone never types."""
        return belief.flashes >= ROUND and belief.probability(belief.likeliest()) >= self.settings.confidence

    def _scene(self, lit: dict[str, str]) -> Scene:
        note, language = self._note, self.settings.language
        if target := self.task.target:
            note = f"{self._words['copy']} {keyboard.label(target, language)}  {note}".rstrip()
        return keyboard.keyboard(self.task.entry, lit, note, language)

    def _flush(self) -> list[str]:
        markers, self._markers = self._markers, []
        return markers


if __name__ == "__main__":
    raise SystemExit(run_app(P300))
