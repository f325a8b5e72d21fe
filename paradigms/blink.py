"""`lslsuite paradigm blink`: rest, an ordinary task, blinks to calibrate on, and cued blinks to test the switch."""

import random
from collections.abc import Mapping
from dataclasses import asdict
from itertools import pairwise
from typing import Literal

from lslsuite import Context, Name, Presenter, Procedure, Scene, Shape, message, option, run_app
from lslsuite.markers import BLINK, STROBE, STROBE_HZ, event
from lslsuite.presentation import BACKGROUND, BLUE, GREEN, WHITE, confirm_flashing
from lslsuite.switches import (
    FRONTAL,
    BlinkRule,
    CalibratingParadigm,
    CalibrationRecorder,
    SwitchInput,
    answer_seconds,
    false_activations_option,
    score_cues,
    show_ordinary_task,
)

INSTRUCTIONS = "Sit still, look at the middle of the screen and blink as little as is comfortable.\n\n"
HOW = {
    "single": "blink once, firmly",
    "double": "blink twice, quickly",
    "strong": "blink once, as hard as you can",
    "two-pairs": "blink twice quickly, wait one second, and blink twice quickly again",
}
WAIT_RANGE = (1.0, 2.0)
REMINDER_SECONDS = 4.0
_LONGEST_FRAME = 0.5

_CROSS = Shape("cross", "cross", size=(0.14, 0.14))


class Blink(CalibratingParadigm):
    """Guide a person through rest and cued blinks, to calibrate and test the blink switch."""

    placement = FRONTAL

    name: Name = option("blink-cues", "name of the Markers stream")
    rest: float = option(60.0, "how long the person rests first", metavar="SECONDS", ge=0, le=3600)
    task: float | None = option(
        None, "how long they then do an ordinary task (default: as long as the rest)", metavar="SECONDS", ge=0, le=3600
    )
    practice: int = option(5, "how many cued blinks to calibrate on", metavar="BLINKS", ge=0, le=1000)
    trials: int = option(10, "how many cued blinks to test with", ge=0, le=10_000)
    kind: Literal["single", "double", "strong", "two-pairs"] = option("single", "the blink to ask for")
    false_activations: float = false_activations_option()
    switch: Name | None = option(None, "the switch's Commands stream, to show and count its answers", metavar="NAME")
    strobe: bool = option(False, f"flash at {STROBE_HZ:g} Hz during the rest, once an epilepsy warning is confirmed")

    @property
    def task_seconds(self) -> float:
        return self.rest if self.task is None else self.task

    def expected_seconds(self) -> float:
        each = sum(WAIT_RANGE) / 2 + answer_seconds(self.kind)
        return self.rest + self.task_seconds + (self.practice + self.trials) * each

    def procedure(self, context: Context) -> "RestAndBlinks":
        switch = SwitchInput.connect(context, self.switch, self.wait)
        if self.strobe and self.headless:
            context.status.notice("warning: no strobe without a window")
        return RestAndBlinks(self, switch, CalibrationRecorder(self, context) if self.stream and self.rest else None)


class RestAndBlinks(Procedure):
    width = 1.4

    def __init__(self, settings: Blink, switch: SwitchInput, recorder: CalibrationRecorder | None = None) -> None:
        self._how = f"Each time that a blue disc appears, {HOW[settings.kind]}."
        self.instructions = INSTRUCTIONS + self._how
        self.settings, self.switch, self.recorder = settings, switch, recorder
        self._found: dict[str, object] = {}
        self._tested: list[float] = []
        self._answer_seconds = answer_seconds(settings.kind)

    def prepare(self) -> None:
        self.presenter.prepare((_CROSS, *self._cue_scene(0.0)))
        self.presenter.each_frame.append(self.switch.update)
        if self.recorder:
            self.recorder.attend(self.presenter)

    def play(self) -> None:
        settings, presenter = self.settings, self.presenter
        flashing = settings.strobe and settings.rest > 0 and not settings.headless and confirm_flashing(presenter)
        opening = settings.opening("blink", strobe=int(flashing), false_activations=settings.false_activations)
        presenter.flip((), [opening])
        if settings.rest:
            self._rest(Strobe(presenter) if flashing else None)
        if settings.task_seconds:
            show_ordinary_task(presenter, settings.task_seconds, event(BLINK, phase="task"))
            presenter.show(message(self._how), REMINDER_SECONDS, [event(BLINK, phase="wait")])
        for number in range(settings.practice):
            self._cue("calibration", number)
        if self.recorder:
            from lslsuite.switches import calibrate_blink

            rule = BlinkRule.for_kind(settings.kind)
            self._found |= self.recorder.verdict(presenter, lambda trace, events: calibrate_blink(trace, events, rule))
        while settings.trials and not self.switch.ready:
            presenter.show(message("Keep still. The switch is getting ready."), 0.2)
        for number in range(settings.trials):
            self._tested.append(self._cue("test", settings.practice + number))
        presenter.show(message("Finished. Thank you."), 1.0, ["end"])

    def result(self) -> Mapping[str, object]:
        if not self.settings.switch:
            return self._found
        return self._found | asdict(score_cues(self._tested, self.switch.acts, self._answer_seconds))

    def _rest(self, strobe: "Strobe | None") -> None:
        """What the strobe did is reported even if the rest is cut short."""
        scene = strobe.frame if strobe else (_CROSS,)
        try:
            self.presenter.show_unbroken(scene, self.settings.rest, [event(BLINK, phase="rest")])
        finally:
            if strobe:
                self._found["strobe"] = measured = strobe.measured()
                self.presenter.flip((), [event(STROBE, **measured)])

    def _cue(self, phase: str, done: int) -> float:
        """Returns when the cue was shown."""
        settings, presenter = self.settings, self.presenter
        presenter.show(lambda: (_CROSS, *self.switch.bar()), random.uniform(*WAIT_RANGE), [event(BLINK, phase="wait")])
        since = presenter.time
        presenter.show_unbroken(
            lambda: self._cue_scene(since), self._answer_seconds, [event(BLINK, phase=phase, kind=settings.kind)]
        )
        presenter.progress(done + 1, settings.practice + settings.trials)
        return presenter.time + presenter.display.period - self._answer_seconds

    def _cue_scene(self, since: float) -> Scene:
        """The disc turns green when the switch answers."""
        answered = any(stamp > since for stamp in self.switch.acts[-1:])
        return (Shape("cue", "disc", GREEN if answered else BLUE, size=(0.3, 0.3)), *self.switch.bar())


class Strobe:
    """Call ``frame`` for each scene. The phase follows the flips' own times, so a late frame costs no rate."""

    def __init__(self, presenter: Presenter) -> None:
        self._presenter = presenter
        self._flips: list[tuple[float, bool]] = []
        self._lit: bool | None = None
        presenter.each_frame.append(self._note)

    def frame(self) -> Scene:
        self._lit = (self._presenter.time + self._presenter.display.period) * STROBE_HZ % 1 < 0.5
        return (Shape("strobe", "box", WHITE if self._lit else BACKGROUND, size=(0.3, 0.3)),)

    def measured(self) -> dict[str, float]:
        """The mean frequency from one flash to the next, and the lowest and highest. Pauses are left out."""
        onsets = [time for (_, before), (time, lit) in pairwise(self._flips) if lit and not before]
        cycles = [later - earlier for earlier, later in pairwise(onsets) if later - earlier < _LONGEST_FRAME]
        if not cycles:
            return {"hz": 0.0}
        rates = {"hz": len(cycles) / sum(cycles), "lowest": 1 / max(cycles), "highest": 1 / min(cycles)}
        return {key: round(rate, 2) for key, rate in rates.items()}

    def _note(self) -> None:
        if self._lit is not None:
            self._flips.append((self._presenter.time, self._lit))
        self._lit = None


if __name__ == "__main__":
    raise SystemExit(run_app(Blink))
