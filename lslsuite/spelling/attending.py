"""The course of a speller in which a person attends to one key among many that flash."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from lslsuite.core.settings import Name, option
from lslsuite.markers import event
from lslsuite.presentation.decisions import DecisionHistory
from lslsuite.presentation.presenter import Frames, Paused
from lslsuite.presentation.procedure import Procedure
from lslsuite.presentation.scene import Scene, message
from lslsuite.spelling.keyboard import heading, key_label, key_shapes, keyboard_scene
from lslsuite.spelling.layouts import FASTER, FINISH, PAUSE, SIGNS, SLOWER
from lslsuite.spelling.log import WANTED_KEY
from lslsuite.spelling.paradigm import SpellingParadigm
from lslsuite.spelling.task import SpellingTask
from lslsuite.spelling.wording import FLASHING_WORDS, SPELLER_WORDS

WANTED, TAKEN = "#1f62b8", "#23783f"


class AttendingParadigm(SpellingParadigm):
    """The settings of such a speller. Without ``feedback`` it is the calibration."""

    feedback: Name | None = option(None, "the Decisions stream of this speller's model", metavar="NAME")
    characters: int = option(20, "how many random keys a calibration without --text asks for", ge=1, le=1000)
    confidence: float = option(0.97, "stop flashing once a key is this probable", gt=0.5, le=1)
    prior: bool = option(True, "let the language say which keys are likely")
    seed: int | None = option(None, "seed of all that is random (default: a new one, recorded)", ge=0)


@dataclass(frozen=True)
class Attempt:
    """What came of flashing for one key."""

    key: str | None = None
    problem: str | None = None
    """Why the attempt was void, as the name of a sentence in ``words``."""
    facts: Mapping[str, object] = field(default_factory=dict)
    """For the marker of the selection."""


class AttendingSpeller(Procedure):
    """Calibration, copy spelling and free spelling. A subclass has ``method``, ``flash`` and ``change_pace``."""

    flashes = True
    width = 1.25
    method: str
    after_trial = 0.0
    """How long the keyboard stays dark after each key of a calibration."""

    def __init__(
        self,
        settings: AttendingParadigm,
        task: SpellingTask,
        decisions: DecisionHistory | None,
        seed: int,
        settle: float,
    ) -> None:
        self.task, self.decisions = task, decisions
        self.settle = settle
        """The seconds in which the person finds the next key."""
        self.words = SPELLER_WORDS[settings.language] | FLASHING_WORDS[settings.language]
        self.instructions = self.words["instructions"]
        self.done = 0
        self.markers: list[str] = []
        """They are sent with the next scene that is not part of the flashing."""
        self._settings, self._seed = settings, seed
        self._note = ""
        self._taken: str | None = None

    def flash(self, prior: Mapping[str, float], target: str | None) -> Attempt:
        """Flash until a key is chosen, or for as long as is allowed. Raises Paused or Aborted."""
        raise NotImplementedError

    def change_pace(self, slower: bool) -> None:
        """The person chose the key `slower` or `faster`."""
        raise NotImplementedError

    def scene(self, lit: Mapping[str, str]) -> Scene:
        """The keyboard, with the colours of some keys."""
        note, language = self._note, self._settings.language
        if target := self.task.target:
            note = f"{self.words['copy']} {key_label(target, language)}  {note}".rstrip()
        return keyboard_scene(self.task.entry, lit, note, language)

    def prepare(self) -> None:
        self.presenter.prepare(self.scene({}))
        if not self.task.copying:
            self.presenter.prepare(key_shapes(SIGNS, {}, {}, self._settings.language))
        if self.decisions:
            self.presenter.each_frame.append(self.decisions.update)

    def play(self) -> None:
        # Free spelling has no length, so Esc is one of its ordinary ends.
        self.complete = not self.task.copying
        self.markers.append(event("start", paradigm=self.method, seed=self._seed))
        if self.decisions:
            self._spell()
        else:
            self._calibrate()
        ending = (*heading(self.task.entry.text), *message(self.words["end"]))
        self.presenter.show(ending, 1.5, [*self._flush(), "end"])

    def abort_markers(self) -> list[str]:
        return [*self._flush(), event("abort", selections=self.done)]

    def result(self) -> Mapping[str, object]:
        if not self.decisions:
            return {"seed": self._seed, "characters": self.done}
        return {"seed": self._seed, **self.task.log.scores()}

    def _calibrate(self) -> None:
        """Nothing is decoded, so no selection is recorded."""
        task, total = self.task, len(self._settings.text or "") or self._settings.characters
        while task.target and self.done < total:
            self.presenter.progress(self.done, total)
            self.markers.append(task.prompt())
            while problem := self._attempt(task.target)[0].problem:
                self._note = self.words[problem]
            self._note = ""
            self.presenter.show(self.scene({}), self.after_trial, self._flush())
            task.select(task.target, 0.0)
            self.done += 1
        self.presenter.progress(self.done, total)

    def _spell(self) -> None:
        settings, task = self._settings, self.task
        prior = settings.language if settings.prior else "none"
        self.markers.append(task.opening(self.method, confidence=settings.confidence, prior=prior, settle=self.settle))
        while not task.done:
            self.markers.append(task.prompt())
            key, seconds, facts = self._choose(task.target)
            if key == FINISH and not task.copying:
                self._note = self.words["finish"]
                if self._choose(None)[0] != FINISH:
                    continue
            self.markers.append(task.select(key, seconds, **facts))
            self.done, self._taken = self.done + 1, key
            if settings.text:
                self.presenter.progress(self.done, len(settings.text))
            if not task.copying:
                self._obey(key)

    def _obey(self, key: str) -> None:
        if key in (SLOWER, FASTER):
            self.change_pace(key == SLOWER)
        elif key == PAUSE:
            # Only the same key ends a pause, and the markers say so to a simulated participant too.
            self.markers += ["pause", event(WANTED_KEY, key=PAUSE)]
            self._note = self.words["paused"]
            while (choice := self._choose(None))[0] != PAUSE:
                self._note = self.words["paused"]
            self.markers += ["resume", self.task.select(PAUSE, 0.0, **choice[2])]

    def _choose(self, target: str | None) -> tuple[str, float, Mapping[str, object]]:
        """A key, the seconds of flashing and waiting that it took, and its facts."""
        seconds, question = 0.0, self._note
        while True:
            attempt, spent = self._attempt(target)
            seconds += spent
            if attempt.key:
                self._note = ""
                return attempt.key, seconds, attempt.facts
            self._note = self.words[attempt.problem] if attempt.problem else question

    def _attempt(self, target: str | None) -> tuple[Attempt, float]:
        """Give time to find the key, then flash. After a pause it starts afresh."""
        presenter, entry = self.presenter, self.task.entry
        while True:
            marks = {self._taken: TAKEN} if self._taken else {}
            if target:
                marks[target] = WANTED
            presenter.show(self.scene(marks), self.settle, self._flush())
            prior = entry.prior() if self._settings.prior else dict.fromkeys(entry.grid.keys, 1 / len(entry.grid.keys))
            began, self._taken, presenter.frames = presenter.time, None, Frames()
            try:
                with presenter.pause_cancels():
                    attempt = self.flash(prior, target)
            except Paused:
                presenter.pause(self._flush())
                continue
            self.markers.append(presenter.frames_marker(trial=self.done + 1))
            return attempt, presenter.time - began

    def _flush(self) -> list[str]:
        markers, self.markers = self.markers, []
        return markers
