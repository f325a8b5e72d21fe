"""Showing scenes for set times, with markers stamped at the flip that shows them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from lslsuite.markers import event
from paradigms.scene import BACKGROUND, Display, Scene, Shape

PAUSE_KEY, ABORT_KEY, CONTINUE_KEY = "p", "escape", "space"

_PATCH = {
    lit: Shape("photodiode", "patch", "#ffffff" if lit else BACKGROUND, size=(0.08, 0.08)) for lit in (False, True)
}


class Paused(Exception):
    """The pause key was pressed."""


class Aborted(Exception):
    """The abort key was pressed, the window closed, or the app told to stop."""


@dataclass
class Frames:
    """How well the display kept up."""

    shown: int = 0
    dropped: int = 0
    longest: float = 0.0

    def add(self, interval: float, period: float) -> None:
        self.shown += 1
        self.dropped += max(0, round(interval / period) - 1)
        self.longest = max(self.longest, interval)


@dataclass
class Presenter:
    display: Display
    send: Callable[[str, float], None]
    stopping: Callable[[], bool]
    photodiode: bool = False
    each_frame: list[Callable[[], None]] = field(default_factory=list)
    """Called on every frame, paused or not: inlets must be drained all the time."""
    beep: Callable[[], None] = lambda: None

    def __post_init__(self) -> None:
        self.time = math.nan
        """The LSL time of the latest flip."""
        self.frames = Frames()
        self.display.prepare(tuple(_PATCH.values()))

    def flip(self, scene: Scene, markers: Sequence[str] = (), lit: bool = False) -> None:
        """One frame, whatever keys were pressed. ``lit`` turns the photodiode patch white."""
        previous, self.time = (self.time, self.display.flip((*scene, _PATCH[lit]) if self.photodiode else scene))
        for marker in markers:
            self.send(marker, self.time)
        if not math.isnan(previous):
            self.frames.add(self.time - previous, self.display.period)
        for callback in self.each_frame:
            callback()

    def keys(self) -> list[str]:
        """Those pressed since the last call. Raises Aborted."""
        keys = self.display.pressed()
        if ABORT_KEY in keys or self.stopping():
            raise Aborted
        return keys

    def show(
        self,
        scene: Scene | Callable[[], Scene],
        seconds: float,
        markers: Sequence[str] = (),
        *,
        lit: bool = False,
        until: Sequence[str] = (),
    ) -> str | None:
        """Keep a scene up so that the next one flips ``seconds`` after it did, or until one of the keys, returned.

        Raises Paused or Aborted.
        """
        self.flip(scene() if callable(scene) else scene, markers, lit)
        end = self.time + seconds
        while True:
            keys = self.keys()
            if found := next((key for key in keys if key in until), None):
                return found
            if PAUSE_KEY in keys:
                raise Paused
            if self.time + 1.5 * self.display.period > end:
                return None
            self.flip(scene() if callable(scene) else scene, (), lit)

    def pause(self, markers: Sequence[str] = ()) -> None:
        """Wait for the experimenter."""
        self.show(
            message("Paused\n\nSpace continues. Esc ends the run."),
            math.inf,
            [*markers, "pause"],
            until=(CONTINUE_KEY, PAUSE_KEY),
        )
        self.flip((), ["resume"])

    def rest(
        self, scene: Scene | Callable[[], Scene], seconds: float, markers: Sequence[str] = (), until: Sequence[str] = ()
    ) -> None:
        """Like ``show``, for times when a pause spoils nothing. The scene starts again after it."""
        while True:
            try:
                self.show(scene, seconds, markers, until=until)
                return
            except Paused:
                markers = ()
                self.pause()

    def whole(self, scene: Scene | Callable[[], Scene], seconds: float, markers: Sequence[str]) -> None:
        """Like ``show``, for a cued span that must be unbroken. After a pause it is given again, markers and all."""
        while True:
            try:
                self.show(scene, seconds, markers, lit=True)
                return
            except Paused:
                self.pause()

    def frames_marker(self, **fields: object) -> str:
        """The frame counts since ``frames`` was last replaced."""
        frames = self.frames
        return event("frames", **fields, shown=frames.shown, dropped=frames.dropped, longest=f"{frames.longest:.4f}")


def message(text: str) -> Scene:
    return (Shape("message", "text", text=text),)
