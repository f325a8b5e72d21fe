"""The one module that draws with PsychoPy."""

import math
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import Any

import pyglet  # type: ignore[import-untyped]
from psychopy import colors, event, logging, visual
from psychopy.visual.backends import pygletbackend
from pyglet import gl

from lslsuite.core.errors import UserError
from lslsuite.presentation.display import MOUSE_KEY, FrameTimer, refresh_period
from lslsuite.presentation.scene import BACKGROUND, Scene, Shape, read_image

_ARROW = [(-0.5, 0.18), (0.1, 0.18), (0.1, 0.5), (0.5, 0), (0.1, -0.5), (0.1, -0.18), (-0.5, -0.18)]
_ARM = 0.035
_CROSS = [
    corner
    for x, y in ((1, 0), (0, 1), (-1, 0), (0, -1))
    for corner in (
        (x / 2 + y * _ARM, y / 2 - x * _ARM),
        (x / 2 - y * _ARM, y / 2 + x * _ARM),
        ((x - y) * _ARM, (x + y) * _ARM),
    )
]
_DISC = [(math.cos(step * math.tau / 48) / 2, math.sin(step * math.tau / 48) / 2) for step in range(48)]
_OUTLINES = {"arrow": _ARROW, "cross": _CROSS, "disc": _DISC}
_LINE_LENGTH = 1.15


class Window:
    """``size`` and ``position`` are in pixels, from the top left of the screen. It is centred without a position."""

    def __init__(
        self,
        title: str,
        fullscreen: bool,
        screen: int,
        clock: Callable[[], float],
        size: tuple[int, int] = (1024, 700),
        position: tuple[int, int] | None = None,
    ) -> None:
        logging.console.setLevel(logging.ERROR)
        _check_screen(screen)
        _avoid_missing_display_link()
        self._clock = clock
        self.window = visual.Window(
            size,
            pos=None if fullscreen else position,
            fullscr=fullscreen,
            screen=screen,
            units="height",
            color=BACKGROUND,
            checkTiming=False,
            title=title,
        )
        self.window.mouseVisible = not fullscreen
        self._clicks: list[str] = []
        # PsychoPy tells only whether a button is down now, and so misses a click between two frames.
        self.window.winHandle.push_handlers(on_mouse_press=lambda *_: self._clicks.append(MOUSE_KEY))
        self._stimuli: dict[tuple[str, str], _Stimulus] = {}
        self._timer: FrameTimer | None = None
        self._flipped_at = 0.0
        period = refresh_period(lambda: self.flip(()), clock)
        self.synchronised = period is not None
        self.period = period or 1 / 60
        if not self.synchronised:
            self._timer = FrameTimer(self.period, clock)

    def prepare(self, scene: Scene) -> None:
        self._draw(scene)
        self._draw(scene)  # A text is recorded when it is drawn for the second time.
        self.window.clearBuffer()

    def flip(self, scene: Scene) -> float:
        self._draw(scene)
        if self._timer:
            self._timer.wait()
        self.window.callOnFlip(self._stamp)
        self.window.flip()
        return self._flipped_at

    def pressed(self) -> list[str]:
        keys: list[str] = event.getKeys() + self._clicks
        self._clicks.clear()
        if getattr(self.window.winHandle, "has_exit", False):
            keys.append("escape")
        return keys

    def close(self) -> None:
        self.window.close()

    def _stamp(self) -> None:
        self._flipped_at = self._clock()

    def _draw(self, scene: Scene) -> None:
        width, height = self.window.size.tolist()
        for shape in scene:
            if shape.kind in ("box", "patch"):
                _draw_box(shape, width / height)
                continue
            if (shape.key, shape.kind) not in self._stimuli:
                self._stimuli[shape.key, shape.kind] = _Stimulus(self.window, shape.kind)
            self._stimuli[shape.key, shape.kind].draw(shape, (width, height))


class _Stimulus:
    """Is built once, and sets only what changed: PsychoPy leaks memory with every new text.

    A text that stays the same is replayed from an OpenGL display list, because a keyboard's worth of texts would
    take PsychoPy most of a frame.
    """

    def __init__(self, window: Any, kind: str) -> None:
        self._attributes: dict[str, object] = {}
        self._shown: tuple[Shape, tuple[int, int]] | None = None
        self._recorded = False
        self._display_list = 0
        if kind == "text":
            wrap = min(_LINE_LENGTH, 0.95 * window.size[0] / window.size[1])
            self._stimulus = visual.TextStim(window, text="", wrapWidth=wrap, autoLog=False)
            self._display_list = gl.glGenLists(1)
        elif kind == "image":
            self._stimulus = visual.ImageStim(window, interpolate=True, autoLog=False)
        else:
            outline = _OUTLINES[kind]
            self._stimulus = visual.ShapeStim(window, vertices=outline, lineWidth=0, lineColor=None, autoLog=False)

    def draw(self, shape: Shape, window_size: tuple[int, int]) -> None:
        if (shape, window_size) != self._shown:
            self._shown, self._recorded = (shape, window_size), False
            self._update(_attributes(shape))
            self._stimulus.draw()
        elif not self._display_list:
            self._stimulus.draw()
        else:
            if not self._recorded:
                gl.glNewList(self._display_list, gl.GL_COMPILE)
                self._stimulus.draw()
                gl.glEndList()
                self._recorded = True
            gl.glCallList(self._display_list)

    def _update(self, wanted: dict[str, object]) -> None:
        for name, value in wanted.items():
            current = self._attributes.get(name)
            if current is not value and current != value:
                setattr(self._stimulus, name, value)
        self._attributes = wanted


def _attributes(shape: Shape) -> dict[str, object]:
    if shape.kind == "text":
        return {"height": shape.size[1], "color": shape.colour, "pos": shape.position, "text": shape.text}
    if shape.kind == "image":
        return {"image": read_image(shape.text), "size": shape.size, "pos": shape.position}
    return {"size": shape.size, "fillColor": shape.colour, "pos": shape.position, "ori": shape.angle}


def _draw_box(shape: Shape, aspect: float) -> None:
    """Straight through OpenGL, where the window spans -1 to 1, so that a change of colour costs nothing."""
    (x, y), (width, height) = shape.position, shape.size
    if shape.kind == "patch":
        x, y = (aspect - width) / 2, (height - 1) / 2
    gl.glDisable(gl.GL_TEXTURE_2D)
    gl.glColor4f(*_rgba(shape.colour))
    gl.glRectf((2 * x - width) / aspect, 2 * y - height, (2 * x + width) / aspect, 2 * y + height)


@lru_cache(maxsize=4096)
def _rgba(colour: str) -> tuple[float, ...]:
    return tuple(map(float, colors.Color(colour).render("rgba1")))


def _check_screen(screen: int) -> None:
    """PsychoPy would quietly take the first. Under X, a number names a screen of the server or else a monitor."""
    count = len(pyglet.canvas.get_display().get_screens())
    if screen < count:
        return
    if sys.platform == "linux":
        from pyglet.canvas.xlib import NoSuchDisplayException  # type: ignore[import-untyped]

        with suppress(NoSuchDisplayException):
            pyglet.canvas.Display(x_screen=screen)
            return
    choice = "give --screen 0" if count == 1 else f"give --screen 0 to {count - 1}"
    raise UserError(f"there is no screen {screen}: this PC has {count}, counted from 0; {choice}")


def _avoid_missing_display_link() -> None:
    """Before macOS 14 a window has no display link, yet PsychoPy 2026.2 would wait for its signal at every flip.

    It waits whenever it could make the link's handler, so we take that away. Flips then wait for the refresh alone.
    """
    appkit = getattr(pygletbackend, "AppKit", None)
    if appkit and not appkit.NSWindow.instancesRespondToSelector_(b"displayLinkWithTarget:selector:"):
        pygletbackend.RefreshEventHandlerMacOS = None
