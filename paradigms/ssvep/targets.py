"""The flickering targets as scenes, and what a decoder makes of them."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from lslsuite import Scene, Shape, UserError, listing
from lslsuite.contracts import MAX_AGE, Description
from lslsuite.markers import REST, frequency_of
from lslsuite.presentation import BLUE, DIM, GREEN, GREY, RED, WHITE
from lslsuite.streams import Samples

SURE = 0.8
"""The probability at which a bar turns green. It is the decoder's usual threshold."""

_LEFT, _RIGHT, _UP, _DOWN = (-1, 0), (1, 0), (0, 1), (0, -1)
_PLACES = (_LEFT, _RIGHT, _UP, _DOWN, (-1, 1), (1, 1), (-1, -1), (1, -1))
_DIRECTIONS = {"left": _LEFT, "right": _RIGHT, "forward": _UP, "up": _UP, "backward": _DOWN, "down": _DOWN}
_WIDEST = 1.4
_MARGIN, _FRAME, _BAR = 0.05, 0.012, 0.016

MOST_TARGETS = len(_PLACES)


class Target(NamedTuple):
    hz: float
    label: str

    @property
    def name(self) -> str:
        """Its class."""
        return f"{self.hz:g}"


def grey(luminance: float, gamma: float) -> str:
    """The colour that gives this share of the screen's brightest light."""
    return "#" + f"{round(255 * luminance ** (1 / gamma)):02x}" * 3


class TargetBoard:
    """Up to eight squares around a cross, as far apart as the window allows. A direction has its own side."""

    def __init__(self, targets: list[Target], aspect: float, size: float, contrast: float, gamma: float) -> None:
        """``aspect`` is the window's width over its height."""
        self._contrast, self._gamma = contrast, gamma
        self._unit = unit = min(aspect, 1.0)
        self._side = side = size * unit
        reach_x, reach_y = ((extent - side) / 2 - _MARGIN * unit for extent in (min(aspect, _WIDEST), 1.0))
        self._positions = {target: (x * reach_x, y * reach_y) for target, (x, y) in _places(targets).items()}
        self._labels = tuple(map(self._label, targets))

    def scene(self, time: float, cued: Target | None) -> Scene:
        """At ``time`` seconds after the phase 0."""
        squares = []
        for target, position in self._positions.items():
            luminance = (1 + self._contrast * math.sin(math.tau * target.hz * time)) / 2
            squares.append(Shape(target.name, "box", grey(luminance, self._gamma), position, (self._side, self._side)))
        return (*self._cue(cued), *squares, *self._labels)

    def bars(self, probabilities: dict[Target, float] | None) -> Scene:
        """They are red and empty while there is no decision."""
        shapes, height, track = [], _BAR * self._unit, DIM if probabilities else RED
        for target, (x, y) in self._positions.items():
            position = (x, y - self._side / 2 - _FRAME * self._unit - height)
            shapes.append(Shape(f"track {target.name}", "box", track, position, (self._side, height)))
            if probabilities:
                colour = GREEN if probabilities[target] >= SURE else GREY
                width = self._side * probabilities[target]
                shapes.append(Shape(f"bar {target.name}", "box", colour, position, (width, height)))
        return tuple(shapes)

    def _cue(self, target: Target | None) -> Scene:
        unit = self._unit
        if target is None:
            return (Shape("cross", "cross", WHITE, size=(0.08 * unit, 0.08 * unit)),)
        position, side = self._positions[target], self._side + 2 * _FRAME * unit
        return (
            Shape("cue", "arrow", BLUE, size=(0.14 * unit, 0.08 * unit), angle=_angle(position)),
            Shape("frame", "box", BLUE, position, (side, side)),
        )

    def _label(self, target: Target) -> Shape:
        """Small, so that it holds the gaze and hides little of the flicker."""
        side, label = self._side, Shape(f"label {target.name}", "text", BLUE, self._positions[target])
        if direction := _DIRECTIONS.get(target.label.lower()):
            return replace(label, kind="arrow", size=(0.3 * side, 0.2 * side), angle=_angle(direction))
        height = side * min(0.2, 1.4 / len(target.label))
        return replace(label, size=(height, height), text=target.label)


class Feedback:
    """The newest decision of a Decisions stream, which must have a class for each target."""

    def __init__(self, targets: list[Target], source: Description | None, pull: Callable[[], Samples | None]) -> None:
        self._targets, self._pull = targets, pull
        self._newest: dict[Target, float] | None = None
        self._stamp, self._step = -math.inf, 0.0
        if source:
            self._columns(source)

    def update(self) -> None:
        """Call it on every frame."""
        if (samples := self._pull()) is not None:
            row = [float(samples.values[-1, column]) for column in self._columns(samples.source)]
            sound = all(0 <= probability <= 1 for probability in row)
            self._newest = dict(zip(self._targets, row, strict=True)) if sound else None
            self._stamp, self._step = samples.stamps[-1], samples.source.number("decoder/step")

    def probabilities(self, now: float) -> dict[Target, float] | None:
        """None where the decision is old, or its window was rejected."""
        return self._newest if abs(now - self._stamp) <= MAX_AGE + self._step else None

    def choice(self, now: float) -> str | None:
        """The class of the target whose bar is green, or else rest. None without a decision."""
        if (probabilities := self.probabilities(now)) is None:
            return None
        return next((target.name for target in self._targets if probabilities[target] >= SURE), REST)

    def _columns(self, source: Description) -> list[int]:
        labels = [channel.label for channel in source.channels]
        frequencies = [] if source.format == "string" else [frequency_of(label) for label in labels]
        if missing := [target.name for target in self._targets if target.hz not in frequencies]:
            raise UserError(
                f"{source} lacks the class {listing(missing)}: it has {listing(labels) or 'no labels'}; "
                "give the --targets with which its model was calibrated"
            )
        return [frequencies.index(target.hz) for target in self._targets]


def _places(targets: list[Target]) -> dict[Target, tuple[int, int]]:
    places: dict[Target, tuple[int, int]] = {}
    for target in sorted(targets, key=lambda target: target.label.lower() not in _DIRECTIONS):
        wanted = _DIRECTIONS.get(target.label.lower(), _PLACES[0])
        places[target] = next(place for place in (wanted, *_PLACES) if place not in places.values())
    return places


def _angle(towards: tuple[float, float]) -> float:
    """Clockwise from the right."""
    return -math.degrees(math.atan2(towards[1], towards[0]))
