"""`lslsuite paradigm blink`: rest, blinks to calibrate on, and cued blinks to test the switch."""

import random
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Literal

from lslsuite import Context, option, run_app
from lslsuite.markers import event
from lslsuite.settings import Name
from lslsuite.switches.blink_rule import BlinkRule
from lslsuite.switches.channel import FRONTAL
from lslsuite.switches.cues import ANSWER_SECONDS, BLINK, STROBE, STROBE_HZ, score_cues
from paradigms.calibrating import CalibratingParadigm, Witness
from paradigms.presenter import Aborted, Presenter, message
from paradigms.scene import BLUE, GREEN, Scene, Shape
from paradigms.strobe import Strobe, confirm
from paradigms.switch_input import SwitchInput

INSTRUCTIONS = "Sit still, look at the middle of the screen and blink as little as is comfortable.\n\n"
HOW = {"single": "blink once, firmly", "double": "blink twice, quickly", "strong": "blink once, as hard as you can"}
WAIT_RANGE = (1.0, 2.0)

_CROSS = Shape("cross", "cross", size=(0.14, 0.14))


class Blink(CalibratingParadigm):
    """Guide a person through rest and cued blinks, to calibrate and test the blink switch."""

    placement = FRONTAL

    name: Name = option("blink-cues", "name of the Markers stream")
    rest: float = option(60.0, "how long the person rests first", metavar="SECONDS", ge=0, le=3600)
    practice: int = option(5, "how many cued blinks to calibrate on", metavar="BLINKS", ge=0, le=1000)
    trials: int = option(10, "how many cued blinks to test with", ge=0, le=10_000)
    kind: Literal["single", "double", "strong"] = option("single", "the blink to ask for")
    switch: Name | None = option(None, "the switch's Commands stream, to show and count its answers", metavar="NAME")
    strobe: bool = option(False, f"flash at {STROBE_HZ:g} Hz during the rest, once an epilepsy warning is confirmed")

    def run(self, context: Context) -> dict[str, object]:
        make_display = self.display_maker(context)
        switch = SwitchInput.connect(context, self.switch, self.wait)
        witness = None
        if self.stream and self.rest:
            from lslsuite.switches.blink_calibration import calibrate

            witness = Witness(self, context)
        if self.strobe and self.headless:
            context.status.notice("warning: no strobe without a window")
        rule = BlinkRule.for_kind(self.kind)
        with self.presenter(context, make_display) as presenter:
            presenter.each_frame.append(switch.update)
            run = BlinkRun(self, presenter, switch, context.progress)
            if witness:
                witness.attend(presenter)
                run.judge = lambda: witness.verdict(presenter, lambda trace, events: calibrate(trace, events, rule))
            words = INSTRUCTIONS + f"Each time that a blue disc appears, {HOW[self.kind]}."
            return run.play(lambda: self.introduce(context, presenter, words))


@dataclass
class BlinkRun:
    settings: Blink
    presenter: Presenter
    switch: SwitchInput
    progress: Callable[[float, float], None]
    judge: Callable[[], dict[str, object]] = dict
    """Shows and returns the verdict of the calibration."""
    _tested: list[float] = field(default_factory=list)

    def play(self, introduce: Callable[[], None]) -> dict[str, object]:
        settings, presenter = self.settings, self.presenter
        result: dict[str, object] = {"completed": False}
        presenter.display.prepare((_CROSS, *self._cue_scene(0.0)))
        try:
            introduce()
            flashing = settings.strobe and settings.rest > 0 and not settings.headless and confirm(presenter)
            presenter.flip((), [settings.opening("blink", strobe=int(flashing))])
            if settings.rest:
                self._rest(Strobe(presenter) if flashing else None, result)
            for number in range(settings.practice):
                self._cue("calibration", number)
            result |= self.judge()
            while settings.trials and not self.switch.ready:
                presenter.rest(message("Keep still. The switch is getting ready."), 0.2)
            for number in range(settings.trials):
                self._tested.append(self._cue("test", settings.practice + number))
            presenter.rest(message("Finished. Thank you."), 1.0, ["end"])
            result["completed"] = True
        except Aborted:
            presenter.flip((), ["abort"])
        return result | (asdict(score_cues(self._tested, self.switch.acts)) if settings.switch else {})

    def _rest(self, strobe: Strobe | None, result: dict[str, object]) -> None:
        """What the strobe did is reported even if the rest is cut short."""
        try:
            self.presenter.whole(
                strobe.frame if strobe else (_CROSS,), self.settings.rest, [event(BLINK, phase="rest")]
            )
        finally:
            if strobe:
                result["strobe"] = measured = strobe.measured()
                self.presenter.flip((), [event(STROBE, **measured)])

    def _cue(self, phase: str, done: int) -> float:
        """Returns when the cue was shown."""
        settings, presenter = self.settings, self.presenter
        presenter.rest(lambda: (_CROSS, *self.switch.bar()), random.uniform(*WAIT_RANGE), [event(BLINK, phase="wait")])
        since = presenter.time
        presenter.whole(lambda: self._cue_scene(since), ANSWER_SECONDS, [event(BLINK, phase=phase, kind=settings.kind)])
        self.progress(done + 1, settings.practice + settings.trials)
        return presenter.time + presenter.display.period - ANSWER_SECONDS

    def _cue_scene(self, since: float) -> Scene:
        """The disc turns green when the switch answers."""
        answered = any(stamp > since for stamp in self.switch.acts[-1:])
        return (Shape("cue", "disc", GREEN if answered else BLUE, size=(0.3, 0.3)), *self.switch.bar())


if __name__ == "__main__":
    raise SystemExit(run_app(Blink))
