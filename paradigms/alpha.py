"""`lslsuite paradigm alpha`: eyes open, then closed, to calibrate the alpha switch."""

from collections.abc import Callable

from lslsuite import Context, option, run_app
from lslsuite.markers import event
from lslsuite.settings import Name
from lslsuite.switches.alpha_rule import AlphaRule
from lslsuite.switches.channel import OCCIPITAL
from lslsuite.switches.cues import EYES
from paradigms.calibrating import CalibratingParadigm, Witness
from paradigms.presenter import Aborted, Presenter, message
from paradigms.scene import BACKGROUND, WHITE, Shape

INSTRUCTIONS = (
    "Sit still, with your jaw loose, and look at the cross.\n\n"
    "When the screen says so, close your eyes and relax for {:g} seconds. "
    "Open them when you hear a tone or the screen lights up."
)
WAKE_SECONDS = 3.0

_OPEN = (Shape("cross", "cross", size=(0.14, 0.14)),)
_CLOSED = message("Close your eyes.")
# Bright enough to be seen through the eyelids.
_WAKE = (Shape("light", "box", WHITE, size=(4, 1)), Shape("wake", "text", BACKGROUND, text="Open your eyes."))


class Alpha(CalibratingParadigm):
    """Guide a person through open and closed eyes, to find their alpha peak and threshold."""

    placement = OCCIPITAL

    name: Name = option("alpha-cues", "name of the Markers stream")
    seconds: float = option(20.0, "how long the eyes stay open, and then closed", ge=6.5, le=600)
    rounds: int = option(1, "how often", ge=1, le=100)
    sound: bool = option(True, "play a tone when the eyes are to open")

    def run(self, context: Context) -> dict[str, object]:
        make_display = self.display_maker(context)
        witness = None
        if self.stream:
            from lslsuite.switches.alpha_calibration import calibrate, cued_traces

            witness = Witness(self, context)
        with self.presenter(context, make_display, self.sound) as presenter:
            try:
                if witness:
                    witness.attend(presenter)
                self.introduce(context, presenter, INSTRUCTIONS.format(self.seconds))
                self.guide(presenter, context.progress)
                found = witness and witness.verdict(presenter, lambda *run: calibrate(*cued_traces(*run), AlphaRule()))
                presenter.flip((), ["end"])
            except Aborted:
                presenter.flip((), ["abort"])
                return {"completed": False}
        return {"completed": True, **(found or {})}

    def guide(self, presenter: Presenter, progress: Callable[[float, float], None]) -> None:
        presenter.display.prepare((*_OPEN, *_WAKE))
        presenter.flip((), [self.opening("alpha")])
        for done in range(self.rounds):
            progress(done, self.rounds)
            presenter.whole(_OPEN, self.seconds, [event(EYES, state="open")])
            presenter.whole(_CLOSED, self.seconds, [event(EYES, state="closed")])
            presenter.beep()
            presenter.rest(_WAKE, WAKE_SECONDS, [event(EYES, state="opening")])
        progress(self.rounds, self.rounds)


if __name__ == "__main__":
    raise SystemExit(run_app(Alpha))
