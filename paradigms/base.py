"""The settings and the start-up that every paradigm shares."""

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager

from lslsuite import App, Context, UserError, option
from lslsuite.errors import one_line
from lslsuite.markers import event
from paradigms.presenter import ABORT_KEY, CONTINUE_KEY, Aborted, Presenter, message
from paradigms.scene import GREY, RED, Display, Headless, Shape
from paradigms.sound import Tone


class Paradigm(App):
    headless: bool = option(False, "run the timing and the markers without a window")
    fullscreen: bool = option(False, "fill the screen, which also gives the best timing")
    screen: int = option(0, "which screen, counted from 0", ge=0)
    auto_start: float | None = option(None, "show the instructions this long, not until Space", metavar="SECONDS", ge=0)
    photodiode: bool = option(False, "light a patch at the bottom right with each cue")
    display_lag: float = option(
        0.0, "measured delay from flip to light, stored in the stream", metavar="SECONDS", ge=0, le=1
    )
    wait: float = option(10.0, "how long to wait for a listener, and for input streams", metavar="SECONDS", ge=0)

    def display_maker(self, context: Context) -> Callable[[], Display]:
        """Load what draws, which takes seconds. The window opens only when the result is called."""
        if self.headless:
            return lambda: Headless(context.clock)
        with _explained():
            from paradigms.window import Window

        def open_window() -> Display:
            with _explained():
                return Window(f"lslsuite {self.name}", self.fullscreen, self.screen, context.clock)

        return open_window

    @contextmanager
    def presenter(
        self, context: Context, make_display: Callable[[], Display], sound: bool = False
    ) -> Iterator[Presenter]:
        """Open the Markers stream and the display. A run without a window has no ``sound`` either."""
        # XDF's offset_mean is subtracted from the stamps, and the light comes later than they say.
        meta = {"synchronization/offset_mean": -self.display_lag} if self.display_lag else {}
        outlet = context.markers_outlet(self.name, meta)
        with closing(make_display()) as display, ExitStack() as stack:
            presenter = Presenter(display, outlet.push, lambda: context.stopping, self.photodiode)
            if sound and not self.headless:
                presenter.beep = stack.enter_context(closing(Tone(context.status.notice))).play
            yield presenter

    def introduce(self, context: Context, presenter: Presenter, instructions: str) -> None:
        """Show the instructions until everyone listens and the experimenter starts. Raises Aborted."""
        display, scene = presenter.display, message(instructions)

        def idle() -> None:
            presenter.flip((*scene, _footer("Waiting for the other apps ...")))
            if ABORT_KEY in display.pressed():
                raise Aborted

        context.ready()
        heard = context.wait_for_listeners(self.wait, idle)
        seconds = self.auto_start if self.auto_start is not None else 0.0 if self.headless else math.inf
        keys = ("Space starts. " if seconds == math.inf else "") + "P pauses. Esc ends the run."
        scene += (_footer(keys),)
        if not heard:
            warning = "The markers had no listener just now. Is the recorder running?"
            scene += (Shape("warning", "text", RED, (0, 0.42), (0.03, 0.03), warning),)
        presenter.rest(scene, seconds, until=(CONTINUE_KEY,))
        facts = event(
            "display", window=int(not self.headless), hz=f"{1 / display.period:.1f}", vsync=int(display.synchronised)
        )
        presenter.flip((), [facts])


def _footer(text: str) -> Shape:
    return Shape("footer", "text", GREY, (0, -0.42), (0.03, 0.03), text)


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if isinstance(error, ModuleNotFoundError) and error.name == "psychopy":
            raise UserError(
                "a window needs PsychoPy: install lslsuite's `gui` extra on Python 3.11 or 3.12, or pass --headless"
            ) from error
        # PsychoPy and pyglet have no common exception for a missing display, driver or library.
        raise UserError(
            f"cannot open a window ({type(error).__name__}: {one_line(error)[:160]}); "
            "it needs a display with OpenGL (Debian: libgl1, libglu1-mesa), or pass --headless"
        ) from error
