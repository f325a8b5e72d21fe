"""`lslsuite paradigm pace`: a tone opens each window of paced control, and the screen shows what came of it."""

import math
from collections import Counter
from collections.abc import Callable, Mapping

from lslsuite import Context, Name, Outcome, Scene, Shape, TrialLoop, TrialParadigm, Words, option, run_app, split_words
from lslsuite.contracts import COMMANDS
from lslsuite.markers import DONE, GO, event, marker_text
from lslsuite.presentation import BLUE, GREEN, GREY
from lslsuite.streams import Samples

INSTRUCTIONS = (
    "After each tone you can give one command.\n\n"
    "Do the task for that command until the screen changes.\nIf the computer is not sure, nothing happens."
)
_OPEN: Scene = (Shape("cross", "cross", BLUE, size=(0.14, 0.14)),)
_TURNS = {"right": 0, "backward": 90, "left": 180, "forward": 270}


class Pace(TrialParadigm):
    """Set the pace for `decode --paced` with a tone, and show each command."""

    name: Name = option("pace", "name of the Markers stream")
    decoder: Name = option("decoder", "the Commands stream of `decode --paced`", metavar="NAME")
    trials: int = option(40, "how many windows to open", ge=1, le=10_000)
    patience: float = option(5.0, "how long a window stays on the screen without a command", metavar="SECONDS", gt=0)
    prompts: Words | None = option(None, "for practice: classes to ask for, in random order", metavar="left,right")
    result: float = option(2.0, "how long the command is shown", metavar="SECONDS", ge=0)
    sound: bool = option(True, "play the tone")

    def expected_seconds(self) -> float:
        return self.seconds_for(self.trials, self.patience + self.result)

    def procedure(self, context: Context) -> "PacedWindows":
        return PacedWindows(self, context.inlet(COMMANDS, self.decoder, self.wait).pull)


class PacedWindows(TrialLoop[str | None]):
    instructions = INSTRUCTIONS

    def __init__(self, settings: Pace, commands: Callable[[], Samples | None]) -> None:
        super().__init__(settings)
        self.settings = settings
        self.given: Counter[str] = Counter()
        self._commands = commands
        self._latest = (-math.inf, "")

    def prepare(self) -> None:
        self.presenter.each_frame.append(self._listen)

    def plan(self) -> list[str | None]:
        prompts: list[str | None] = [*split_words(self.settings.prompts or "")] or [None]
        blocks = math.ceil(self.settings.trials / len(prompts))
        return [p for _ in range(blocks) for p in self.dice.sample(prompts, len(prompts))][: self.settings.trials]

    def trial(self, prompt: str | None) -> Outcome:
        settings, presenter, scene, markers = self.settings, self.presenter, _OPEN, [event(GO, trial=self.number)]
        if prompt:
            scene += (Shape("prompt", "text", position=(0, 0.15), text=prompt),)
            markers.append(prompt)
        if settings.sound:
            presenter.beep()
        presenter.flip(scene, markers, lit=True)
        opened = presenter.time
        while self._latest[0] < opened and presenter.time < opened + settings.patience:
            presenter.show(scene, 0, lit=True)
        word = self._latest[1] if self._latest[0] >= opened else "none"
        self.given[word] += 1
        return Outcome([event(DONE, trial=self.number, command=word)], _result_scene(word), settings.result)

    def result(self) -> Mapping[str, object]:
        return {**super().result(), "commands": dict(self.given)}

    def _listen(self) -> None:
        if samples := self._commands():
            self._latest = float(samples.stamps[-1]), marker_text(samples.values[-1, 0])[:20]


def _result_scene(word: str) -> Scene:
    if word in _TURNS:
        return (Shape("command", "arrow", GREEN, size=(0.3, 0.16), angle=_TURNS[word]),)
    if word == "none":
        return (Shape("command", "text", GREY, text="No command"),)
    return (Shape("command", "text", GREEN, size=(0.07, 0.07), text=word),)


if __name__ == "__main__":
    raise SystemExit(run_app(Pace))
