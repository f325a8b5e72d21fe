"""The settings and the start-up that every paradigm shares."""

import math
import random
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import pydantic

from lslsuite.apps.base import App
from lslsuite.apps.context import Context
from lslsuite.contracts.paradigms import FRAMES, PRESENTING, SECONDS
from lslsuite.core.errors import UserError, one_line
from lslsuite.core.settings import option
from lslsuite.markers import event
from lslsuite.presentation.display import Display, Headless
from lslsuite.presentation.photosensitivity import only_simulated_eeg
from lslsuite.presentation.presenter import ABORT_KEY, CONTINUE_KEY, Aborted, Presenter
from lslsuite.presentation.procedure import Procedure
from lslsuite.presentation.scene import GREY, RED, Shape, message
from lslsuite.presentation.sound import Speaker
from lslsuite.presentation.translation import Language, load_translator


class Paradigm(App):
    """A subclass has a ``name`` for its Markers stream, and ``procedure``."""

    restartable = False  # It would give its trials again.

    headless: bool = option(False, "run the timing and the markers without a window", means="headless")
    fullscreen: bool = option(False, "fill the screen, which also gives the best timing")
    screen: int = option(0, "which screen, counted from 0", means="screen", ge=0)
    language: Language = option("en", "the language of all that the participant reads", means="language")
    words: Path | None = option(None, "a TOML file with other words for any line", metavar="FILE", means="words")
    window_size: tuple[pydantic.PositiveInt, pydantic.PositiveInt] = option(
        (1024, 700), "width and height of the window", metavar="PIXELS"
    )
    window_position: tuple[int, int] | None = option(
        None, "its top left corner, from that of the screen (default: centred)", metavar="PIXELS"
    )
    more_follows: bool = option(False, "end with a word that the session goes on", means="more_follows")
    auto_start: float | None = option(None, "show the instructions this long, not until Space", metavar="SECONDS", ge=0)
    photodiode: bool = option(False, "light a patch at the bottom right with each cue")
    display_lag: float = option(
        0.0, "measured delay from flip to light, stored in the stream", metavar="SECONDS", ge=0, le=1
    )
    wait: float = option(10.0, "how long to wait for a listener, and for input streams", metavar="SECONDS", ge=0)

    def procedure(self, context: Context) -> Procedure:
        """Open any input streams, and return what is to be shown. The window opens only afterwards."""
        raise NotImplementedError(f"{type(self).__name__} needs a procedure method")

    def run(self, context: Context) -> Mapping[str, object]:
        def announce(presenting: bool, activity: str | None = None) -> None:
            context.status.activity = activity
            context.status.gauge(PRESENTING, int(presenting))
            context.status.beat()

        announce(False)
        if seconds := self.expected_seconds():
            context.status.gauge(SECONDS, round(seconds))
        translator = load_translator(self.language, self.words, self.more_follows)
        open_display = self.display_opener(context)
        procedure = self.procedure(context)
        # XDF's offset_mean is subtracted from the stamps, and the light comes later than they say.
        meta = {"synchronization/offset_mean": -self.display_lag} if self.display_lag else {}
        outlet = context.markers_outlet(self.name, meta)
        with ExitStack() as stack:
            display = stack.enter_context(closing(open_display()))
            speaker = None if self.headless else stack.enter_context(closing(Speaker(context.status.notice)))
            presenter = Presenter(
                display,
                lambda marker, lit_at: outlet.push(marker, lit_at - self.display_lag),
                stopping=lambda: context.stopping,
                photodiode=self.photodiode,
                speaker=speaker,
                progress=context.progress,
                unwatched=lambda: self.headless or (self.auto_start is not None and only_simulated_eeg(context)),
                announce=announce,
                orders=context.orders,
                translator=translator,
                each_frame=[lambda: context.status.count(FRAMES)],
            )
            return procedure.perform(presenter, lambda words: self._introduce(context, presenter, words))

    def display_opener(self, context: Context) -> Callable[[], Display]:
        """Load what draws, which takes seconds. The window opens only when the result is called."""

        def clock() -> float:
            """When a flip that is made now will show. EEG and decisions are matched with that, as in a recording."""
            return context.clock() + self.display_lag

        if self.headless:
            return lambda: Headless(clock)
        with _explained():
            from lslsuite.presentation.window import Window

        def open_window() -> Display:
            with _explained():
                title = f"lslsuite {self.name}"
                return Window(title, self.fullscreen, self.screen, clock, self.window_size, self.window_position)

        return open_window

    def _introduce(self, context: Context, presenter: Presenter, instructions: str) -> None:
        """Show the instructions until everyone listens and the experimenter starts. Raises Aborted."""
        display, scene = presenter.display, message(instructions)

        def idle() -> None:
            presenter.flip((*scene, _footer("Waiting for the other apps ...")))
            if ABORT_KEY in display.pressed():
                raise Aborted

        context.ready()
        heard = context.wait_for_listeners(self.wait, idle)
        seconds, keys, activity = self.auto_start or 0.0, "P pauses. Esc ends the run.", "instructions"
        if self.auto_start is None and not self.headless:
            seconds, keys, activity = math.inf, f"Space starts. {keys}", "waiting for Space"
        scene += (_footer(keys),)
        if not heard:
            warning = "The markers had no listener just now. Is the recorder running?"
            scene += (Shape("warning", "text", RED, (0, 0.42), (0.03, 0.03), warning),)
        with presenter.presenting(False, activity):
            presenter.show(scene, seconds, until=(CONTINUE_KEY,))
        facts = event(
            "display", window=int(not self.headless), hz=f"{1 / display.period:.1f}", vsync=int(display.synchronised)
        )
        presenter.flip((), [facts])


def chosen_seed(seed: int | None) -> int:
    """The seed that was given, or a new one to record."""
    return random.randrange(2**31) if seed is None else seed


def _footer(text: str) -> Shape:
    return Shape("footer", "text", GREY, (0, -0.42), (0.03, 0.03), text)


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except UserError:
        raise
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
