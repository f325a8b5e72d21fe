"""`lslsuite paradigm speller`: a 6×6 keyboard that one switch works, row by row and then key by key."""

import random
from collections.abc import Callable, Iterator, Mapping
from itertools import count

import pydantic

from lslsuite import Context, Name, Procedure, Scene, Shape, message, option, run_app
from lslsuite.markers import event
from lslsuite.presentation import chosen_seed
from lslsuite.spelling import (
    FACE,
    FASTER,
    FINISH,
    PAUSE,
    PICK,
    SCAN,
    SCANNING_WORDS,
    SIGNS,
    SLOWER,
    SPELLER_WORDS,
    SpellingParadigm,
    SpellingTask,
    heading,
    join_keys,
    key_label,
    key_shapes,
    keyboard_scene,
)
from lslsuite.switches import STEP_RANGE, Scanner, SwitchInput, TimeUp, Turn

TEST_MINUTES = 6.0
LIT, CHOSEN, LEAVING, TAKEN = "#1f62b8", "#2b3442", "#8f2a2e", "#23783f"
_BACK, _YES, _NO = "back", "yes", "no"


class Speller(SpellingParadigm):
    """Write, or take a copy-spelling test, with a switch, a key or a mouse button."""

    name: Name = option("speller", "name of the Markers stream")
    switch: Name | None = option(None, "the Commands stream that clicks; Space and the mouse always do", metavar="NAME")
    test: bool = option(False, f"the published test: copy random characters for {TEST_MINUTES:g} minutes")
    minutes: float | None = option(None, "end after this long", gt=0)
    seed: int | None = option(None, "seed of the test's characters (default: a new one, recorded)", ge=0)
    step: float = option(
        1.5, "how long each row or key is lit; Up and Down change it", metavar="SECONDS", ge=STEP_RANGE[0], le=10
    )
    delay: float | None = option(
        None, "how much later than the act a click comes (default: what the switch says)", metavar="SECONDS", ge=0, le=5
    )
    settle: float = option(1.0, "stand still this long after a click", metavar="SECONDS", ge=0, le=60)
    passes: int = option(2, "how often a row's keys are scanned before it is left", ge=1, le=10)
    show_target: float = option(1.5, "how long each key to copy is shown first", metavar="SECONDS", gt=0, le=60)
    sound: bool = option(True, "play a tone for each click that counts")

    @pydantic.model_validator(mode="after")
    def _one_task(self) -> "Speller":
        if self.test and self.text:
            raise ValueError("--test draws its own characters; leave it out to copy --text")
        return self

    def expected_seconds(self) -> float | None:
        minutes = self.minutes or (TEST_MINUTES if self.test else None)
        return 60 * minutes if minutes else None

    def procedure(self, context: Context) -> "ScanningSpeller":
        seed = chosen_seed(self.seed)
        switch = SwitchInput.connect(context, self.switch, self.wait, must_click=True)
        task = self.task(context, random.Random(seed) if self.test else None)
        if self.headless and not self.switch:
            context.status.notice("warning: without a window or a --switch, nothing can click")

        def report() -> None:
            context.status.gauge("selections", len(task.log.selections))
            if switch.stale:
                context.status.fault("stale", "dropped commands that were late, or not stamped with the LSL clock")
            if self.text:
                context.progress(len(task.log.selections), len(self.text))

        return ScanningSpeller(self, task, switch, seed, report)


class ScanningSpeller(Procedure):
    width = 1.4

    def __init__(
        self, settings: Speller, task: SpellingTask, switch: SwitchInput, seed: int, each_turn: Callable[[], None]
    ) -> None:
        self.settings, self.task, self.switch = settings, task, switch
        self._seed, self._each_turn = seed, each_turn
        self._words = SPELLER_WORDS[settings.language] | SCANNING_WORDS[settings.language]
        self.instructions = self._words["instructions"]

    def prepare(self) -> None:
        settings, presenter = self.settings, self.presenter
        self.scanner = Scanner(presenter, self.switch, settings.step, settings.delay, settings.sound, self._each_turn)
        presenter.prepare(self._scene({}))
        if not self.task.copying:
            presenter.prepare(key_shapes(SIGNS, {}, {}, settings.language))
        presenter.each_frame.append(self.switch.update)

    def play(self) -> None:
        settings, task, scanner, presenter = self.settings, self.task, self.scanner, self.presenter
        while not self.switch.ready:
            presenter.show(message(self._words["baseline"]), 0.2)
        presenter.flip(())
        # Free spelling has no length, so Esc is one of its ordinary ends.
        self.complete = not task.copying
        if minutes := settings.minutes or (TEST_MINUTES if settings.test else None):
            scanner.deadline = presenter.time + 60 * minutes
        facts = {"seed": self._seed} if settings.test else {"language": settings.language}
        scanner.announce(task.opening("scan", step=settings.step, **facts))
        self._spell()
        presenter.show((*heading(task.entry.text), *message(self._words["end"])), 1.5, [*scanner.flush(), "end"])

    def abort_markers(self) -> list[str]:
        return [*self.scanner.flush(), event("abort", selections=len(self.task.log.selections))]

    def result(self) -> Mapping[str, object]:
        return {**self.task.log.scores(), "step": self.scanner.step}

    def _spell(self) -> None:
        task, scanner, key = self.task, self.scanner, None
        try:
            while not task.done:
                scanner.announce(task.prompt())
                if task.target:
                    scanner.scan([Turn(None, self._scene({task.target: TAKEN}), (), self.settings.show_target)])
                began = self._clock()
                key = self._choose(None if task.copying else key)
                scanner.announce(task.select(key, self._clock() - began))
                if task.copying:
                    continue
                if key in (SLOWER, FASTER):
                    scanner.change_speed(1 if key == SLOWER else -1)
                elif key == PAUSE:
                    self._sleep()
        except TimeUp:
            return

    def _choose(self, last: str | None) -> str:
        while True:
            row = self.task.entry.grid.rows[int(self.scanner.scan(self._rows(last)) or 0)]
            self.scanner.announce(event(PICK, stage="row"))
            key, last = self.scanner.scan(self._keys(row)), None
            if key == _BACK:
                self.scanner.announce(event(PICK, stage="back"))
            elif key and (key != FINISH or self._confirmed("finish", tries=2)):
                return key

    def _rows(self, last: str | None) -> Iterator[Turn]:
        rows = self.task.entry.grid.rows
        if not self.task.copying:
            yield Turn(None, self._scene({last: TAKEN} if last else {}), (), self.settings.settle)
        for number in count():
            row = rows[number % len(rows)]
            yield Turn(str(number % len(rows)), self._scene(dict.fromkeys(row, LIT)), _lit("row", row))

    def _keys(self, row: tuple[str, ...]) -> Iterator[Turn]:
        """After each pass comes the way back, which a late click for the last key does not reach."""
        chosen = dict.fromkeys(row, CHOSEN)
        yield Turn(None, self._scene(chosen), (), self.settings.settle)
        for _ in range(self.settings.passes):
            for key in row:
                yield Turn(key, self._scene(chosen | {key: LIT}), _lit("key", (key,)))
            yield Turn(_BACK, self._scene(dict.fromkeys(row, LEAVING), self._words["back"]), _lit("back", row))
        yield Turn(None, self._scene({}), (), self.scanner.longest_delay)

    def _sleep(self) -> None:
        """Two timed clicks in a row resume, which neither resting with closed eyes nor a stray blink gives."""
        scanner, began = self.scanner, self._clock()
        scanner.announce("pause")
        deadline, scanner.deadline = scanner.deadline, float("inf")
        while not (self._confirmed("paused", tries=1) and self._confirmed("again", tries=1)):
            pass
        scanner.deadline = deadline
        scanner.paused_for += self._clock() - began
        scanner.announce("resume")

    def _confirmed(self, question: str, tries: int) -> bool:
        """Whether the next click comes while a light is on, and not in the longer dark before it."""
        scanner = self.scanner

        def scene(colour: str) -> Scene:
            words = Shape("message", "text", position=(0, 0.12), text=self._words[question])
            return (
                *heading(self.task.entry.text),
                words,
                Shape("light", "disc", colour, (0, -0.2), (0.2, 0.2)),
            )

        dark = Turn(_NO, scene(FACE), (), max(2 * scanner.step, 2.5))
        turns = [dark, Turn(_YES, scene(TAKEN), _lit("confirm", ()))] * tries
        answer = scanner.scan([*turns, Turn(_NO, dark.scene, (), scanner.longest_delay)])
        if answer == _YES:
            scanner.announce(event(PICK, stage="confirm"))
        return answer == _YES

    def _scene(self, lit: dict[str, str], note: str = "") -> Scene:
        if target := self.task.target:
            note = f"{self._words['copy']} {key_label(target, self.settings.language)}  {note}".rstrip()
        return keyboard_scene(self.task.entry, lit, note, self.settings.language)

    def _clock(self) -> float:
        """Stands still in a pause."""
        return self.presenter.time - self.scanner.paused_for


def _lit(stage: str, keys: tuple[str, ...]) -> tuple[str, ...]:
    return (event(SCAN, stage=stage, keys=join_keys(keys)),)


if __name__ == "__main__":
    raise SystemExit(run_app(Speller))
