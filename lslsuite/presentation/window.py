"""The one module that draws with PsychoPy."""

import math
import statistics
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from psychopy import event, logging, visual

from lslsuite.presentation.display import MOUSE_KEY, FrameTimer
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
_SQUARE = [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)]
_DISC = [(math.cos(step * math.tau / 48) / 2, math.sin(step * math.tau / 48) / 2) for step in range(48)]
_OUTLINES = {"arrow": _ARROW, "cross": _CROSS, "box": _SQUARE, "patch": _SQUARE, "disc": _DISC}
_FASTEST_SCREEN = 250


class Window:
    """Builds each stimulus once and sets only what changed: PsychoPy leaks memory with every new text."""

    def __init__(self, title: str, fullscreen: bool, screen: int, clock: Callable[[], float]) -> None:
        logging.console.setLevel(logging.ERROR)
        self._clock = clock
        self.window = visual.Window(
            (1024, 700),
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
        self._stimuli: dict[tuple[str, str], tuple[Any, Shape]] = {}
        self._timer: FrameTimer | None = None
        self._flipped_at = 0.0
        self.period = statistics.median(b - a for a, b in pairwise([self.flip(()) for _ in range(40)][10:]))
        self.synchronised = self.period > 1 / _FASTEST_SCREEN
        if not self.synchronised:
            self.period = 1 / 60
            self._timer = FrameTimer(self.period, clock)

    def prepare(self, scene: Scene) -> None:
        for shape in scene:
            self._stimulus(shape).draw()
        self.window.clearBuffer()

    def flip(self, scene: Scene) -> float:
        for shape in scene:
            self._stimulus(shape).draw()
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

    def _stimulus(self, shape: Shape) -> Any:
        stimulus, shown = self._stimuli.get((shape.key, shape.kind)) or (self._build(shape), None)
        if shape != shown:
            wanted, current = self._attributes(shape), self._attributes(shown) if shown else {}
            for name, value in wanted.items():
                if current.get(name) is not value and current.get(name) != value:
                    setattr(stimulus, name, value)
            self._stimuli[shape.key, shape.kind] = (stimulus, shape)
        return stimulus

    def _build(self, shape: Shape) -> Any:
        if shape.kind == "text":
            return visual.TextStim(self.window, text="", wrapWidth=1.15, autoLog=False)
        if shape.kind == "image":
            return visual.ImageStim(self.window, interpolate=True, autoLog=False)
        return visual.ShapeStim(self.window, vertices=_OUTLINES[shape.kind], lineWidth=0, lineColor=None, autoLog=False)

    def _attributes(self, shape: Shape) -> dict[str, object]:
        if shape.kind == "text":
            return {"height": shape.size[1], "color": shape.colour, "pos": shape.position, "text": shape.text}
        if shape.kind == "image":
            return {"image": read_image(shape.text), "size": shape.size, "pos": shape.position}
        position = shape.position
        if shape.kind == "patch":
            width, height = self.window.size
            position = ((width / height - shape.size[0]) / 2, (shape.size[1] - 1) / 2)
        return {"size": shape.size, "fillColor": shape.colour, "pos": position}
