"""`lslsuite paradigm alpha`: eyes open, closed, and open at an ordinary task, to calibrate the alpha switch."""

from collections.abc import Mapping

from lslsuite import Context, Name, Procedure, Shape, message, option, run_app
from lslsuite.markers import EYES, event
from lslsuite.presentation import BACKGROUND, WHITE
from lslsuite.switches import (
    OCCIPITAL,
    AlphaRule,
    CalibratingParadigm,
    CalibrationRecorder,
    false_activations_option,
    show_ordinary_task,
)

INSTRUCTIONS = (
    "Sit still, with your jaw loose, and look at the cross.\n\n"
    "When the screen says so, close your eyes and relax for {:g} seconds. "
    "Open them when you hear a tone or the screen lights up."
)
WAKE_SECONDS = 3.0
TASK_MULTIPLE = 4.5
"""Of ``seconds``, which gives 90 s by default."""

_OPEN = (Shape("cross", "cross", size=(0.14, 0.14)),)
_CLOSED = message("Close your eyes.")
# Bright enough to be seen through the eyelids.
_WAKE = (Shape("light", "box", WHITE, size=(4, 1)), Shape("wake", "text", BACKGROUND, text="Open your eyes."))


class Alpha(CalibratingParadigm):
    """Guide a person through open and closed eyes, to find their alpha peak, threshold and hold."""

    placement = OCCIPITAL

    name: Name = option("alpha-cues", "name of the Markers stream")
    seconds: float = option(20.0, "how long the eyes stay open, and then closed", ge=6.5, le=600)
    rounds: int = option(1, "how often", ge=1, le=100)
    task: float | None = option(
        None,
        f"how long the person then does an ordinary task (default: {TASK_MULTIPLE:g} times --seconds)",
        metavar="SECONDS",
        ge=0,
        le=3600,
    )
    false_activations: float = false_activations_option()
    sound: bool = option(True, "play a tone when the eyes are to open")

    @property
    def task_seconds(self) -> float:
        return TASK_MULTIPLE * self.seconds if self.task is None else self.task

    def expected_seconds(self) -> float:
        return self.rounds * (2 * self.seconds + WAKE_SECONDS) + self.task_seconds

    def procedure(self, context: Context) -> "EyesOpenAndClosed":
        return EyesOpenAndClosed(self, CalibrationRecorder(self, context) if self.stream else None)


class EyesOpenAndClosed(Procedure):
    width = 1.05

    def __init__(self, settings: Alpha, recorder: CalibrationRecorder | None = None) -> None:
        self.instructions = INSTRUCTIONS.format(settings.seconds)
        if settings.task_seconds:
            self.instructions += "\n\nAt the end there is an easy task, with your eyes open."
        self.settings, self.recorder = settings, recorder
        self._found: Mapping[str, object] = {}

    def prepare(self) -> None:
        self.presenter.prepare((*_OPEN, *_WAKE))
        if self.recorder:
            self.recorder.attend(self.presenter)

    def play(self) -> None:
        settings, presenter = self.settings, self.presenter
        presenter.flip((), [settings.opening("alpha", false_activations=settings.false_activations)])
        parts = settings.rounds + bool(settings.task_seconds)
        for done in range(settings.rounds):
            presenter.progress(done, parts)
            presenter.show_unbroken(_OPEN, settings.seconds, [event(EYES, state="open")])
            presenter.show_unbroken(_CLOSED, settings.seconds, [event(EYES, state="closed")])
            if settings.sound:
                presenter.beep()
            presenter.show(_WAKE, WAKE_SECONDS, [event(EYES, state="opening")])
        if settings.task_seconds:
            presenter.progress(settings.rounds, parts)
            show_ordinary_task(presenter, settings.task_seconds, event(EYES, state="task"))
        presenter.progress(parts, parts)
        if self.recorder:
            from lslsuite.switches import calibrate_cued_alpha

            self._found = self.recorder.verdict(
                presenter, lambda trace, events: calibrate_cued_alpha(trace, events, AlphaRule())
            )
        presenter.flip((), ["end"])

    def result(self) -> Mapping[str, object]:
        return self._found


if __name__ == "__main__":
    raise SystemExit(run_app(Alpha))
