"""Showing scenes for set times, with markers stamped at the flip that shows them."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from lslsuite.markers import RESPONSE, event
from lslsuite.presentation.display import Display
from lslsuite.presentation.scene import BACKGROUND, Scene, Shape, message, scaled
from lslsuite.presentation.sound import Sound, Speaker
from lslsuite.presentation.translation import Translator

PAUSE_KEY, ABORT_KEY, CONTINUE_KEY = "p", "escape", "space"
PAUSED = "paused"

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


class Response(NamedTuple):
    key: str
    time: float
    """The LSL time of the flip after which it was found, so it is right to about a frame."""


@dataclass
class Presenter:
    """A scene may also be a function that gives one. It is called before each frame."""

    display: Display
    send: Callable[[str, float], None]
    stopping: Callable[[], bool]
    photodiode: bool = False
    speaker: Speaker | None = None
    progress: Callable[[float, float], None] = lambda done, total: None
    """Tells the runner how far the run has come."""
    unwatched: Callable[[], bool] = lambda: False
    """Whether nobody can be harmed by what is shown: there is no window, or the participant is simulated."""
    announce: Callable[[bool, str | None], None] = lambda presenting, activity: None
    """Tells the actuators whether the person is at their task, and the operator what the run waits for."""
    orders: Callable[[], list[str]] = list
    """The runner's ``start``, ``pause`` and ``continue``, which stand for keys."""
    translator: Translator = field(default_factory=lambda: Translator({}))
    each_frame: list[Callable[[], None]] = field(default_factory=list)
    """Called on every frame, paused or not: inlets must be drained all the time."""

    def __post_init__(self) -> None:
        self.time = math.nan
        """The LSL time of the latest flip, plus the display's declared lag."""
        self.frames = Frames()
        self.response_keys: Collection[str] = ()
        """The keys that are marked as ``response key=...`` and kept in ``responses``."""
        self.responses: list[Response] = []
        self._pause_cancels = self._presenting = False
        self._activity: str | None = None
        self._scale = 1.0
        self.prepare(tuple(_PATCH.values()))

    @property
    def window(self) -> Any:
        """PsychoPy's window, in units of height, or None in a headless run. Draw on it in a scene's function."""
        return self.display.window

    def fit(self, width: float) -> None:
        """Shrink every scene from now on, if the window is narrower than so many of its heights."""
        if width and self.window:
            self._scale = min(1.0, float(self.window.size[0] / self.window.size[1]) / width)

    def prepare(self, scene: Scene) -> None:
        """Build the stimuli ahead of time, so that their first frame is not late."""
        self.display.prepare(self._as_shown(scene))

    def flip(self, scene: Scene, markers: Sequence[str] = (), lit: bool = False) -> None:
        """One frame, whatever keys were pressed. ``lit`` turns the photodiode patch white."""
        if self.photodiode:
            scene = (*scene, _PATCH[lit])
        previous, self.time = self.time, self.display.flip(self._as_shown(scene))
        for marker in markers:
            self.send(marker, self.time)
        if not math.isnan(previous):
            self.frames.add(self.time - previous, self.display.period)
        for callback in self.each_frame:
            callback()

    def keys(self) -> list[str]:
        """Those pressed since the last call. Raises Aborted."""
        keys = self.display.pressed() + self._ordered_keys()
        if ABORT_KEY in keys or self.stopping():
            raise Aborted
        for key in keys:
            if key in self.response_keys:
                self.responses.append(Response(key, self.time))
                self.send(event(RESPONSE, key=key), self.time)
        return keys

    def show(
        self,
        scene: Scene | Callable[[], Scene],
        seconds: float,
        markers: Sequence[str] = (),
        *,
        lit: bool = False,
        until: Collection[str] = (),
    ) -> str | None:
        """Keep a scene up so that the next one flips ``seconds`` after it did, or until one of the keys, returned.

        The markers are stamped with its first flip. After a pause the scene starts again without them, except
        within ``pause_cancels``. Raises Aborted.
        """
        while True:
            try:
                return self._hold(scene, seconds, markers, lit, until)
            except Paused:
                if self._pause_cancels:
                    raise
                markers = ()
                self.pause()

    def show_unbroken(self, scene: Scene | Callable[[], Scene], seconds: float, markers: Sequence[str]) -> None:
        """Like ``show``, for a cued span that must be whole. After a pause it is given again, markers and all."""
        while True:
            try:
                self._hold(scene, seconds, markers, lit=True)
                return
            except Paused:
                self.pause()

    @contextmanager
    def pause_cancels(self) -> Iterator[None]:
        """Within this, the pause key raises Paused. Whoever catches that calls ``pause`` and starts again."""
        former, self._pause_cancels = self._pause_cancels, True
        try:
            yield
        finally:
            self._pause_cancels = former

    @contextmanager
    def presenting(self, presenting: bool, activity: str | None = None) -> Iterator[None]:
        """Actuators may move only within ``presenting(True)``. Put a break within ``presenting(False, "break")``."""
        was_presenting, former_activity = self._presenting, self._activity
        self._enter(presenting, activity)
        try:
            yield
        except BaseException as error:
            # Anything but a pause ends the run, and nothing may move again on the way out.
            was_presenting = was_presenting and isinstance(error, Paused)
            raise
        finally:
            self._enter(was_presenting, former_activity)

    def pause(self, markers: Sequence[str] = ()) -> None:
        """Wait for the experimenter. No key is a response meanwhile."""
        response_keys, self.response_keys = self.response_keys, ()
        words = message("Paused\n\nSpace continues. Esc ends the run.")
        with self.presenting(False, PAUSED):
            self._hold(words, math.inf, [*markers, "pause"], until=(CONTINUE_KEY, PAUSE_KEY))
        self.flip((), ["resume"])
        self.response_keys = response_keys

    def play(self, sound: Sound) -> None:
        """Start a sound. A headless run is silent."""
        if self.speaker:
            self.speaker.play(sound)

    def beep(self) -> None:
        if self.speaker:
            self.speaker.play(self.speaker.tone)

    def frames_marker(self, **fields: object) -> str:
        """The frame counts since ``frames`` was last replaced."""
        frames = self.frames
        return event("frames", **fields, shown=frames.shown, dropped=frames.dropped, longest=f"{frames.longest:.4f}")

    def _enter(self, presenting: bool, activity: str | None) -> None:
        self._presenting, self._activity = presenting, activity
        self.announce(presenting, activity)

    def _as_shown(self, scene: Scene) -> Scene:
        scene = self.translator.scene(scene)
        return scene if self._scale == 1 else tuple(scaled(shape, self._scale) for shape in scene)

    def _ordered_keys(self) -> list[str]:
        """An order that does not fit the moment is dropped, so that it cannot pass for a response or undo itself."""
        keys = {} if self._activity == PAUSED else {"pause": PAUSE_KEY}
        if self._activity:
            keys |= {"start": CONTINUE_KEY, "continue": CONTINUE_KEY}
        return [keys[order] for order in self.orders() if order in keys]

    def _hold(
        self,
        scene: Scene | Callable[[], Scene],
        seconds: float,
        markers: Sequence[str],
        lit: bool = False,
        until: Collection[str] = (),
    ) -> str | None:
        """Raises Paused or Aborted."""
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
