"""What `paradigm tasks` shows and says."""

import random

from lslsuite.cues import CLEAN, MUSCULAR, OCULAR
from paradigms.scene import BLUE, GREEN, GREY, RED, WHITE, Scene, Shape

INSTRUCTIONS = {
    "tasks": "Each trial names a task. Do it in your mind until the screen changes.\n\n"
    "Keep still and do not blink meanwhile. Blink when the screen is empty.",
    "artifacts": "These trials teach the computer what blinks and muscles look like.\n\n"
    "Do what the screen says until it changes.",
}
CROSS: Scene = (Shape("cross", "cross", size=(0.14, 0.14)),)

_ORDERS = {
    "right": "Imagine your right forefinger moving right",
    "left": "Imagine your right forefinger moving left",
    "cube": "Imagine the cube turning",
    "subtract": "Keep subtracting",
    "relax": "Relax",
    CLEAN: "Keep still, and do not blink",
    OCULAR: "Blink, again and again",
    MUSCULAR: "Clench your jaw",
}
_CAUSES = {OCULAR: "You blinked or moved your eyes.", MUSCULAR: "Your jaw or face was tense."}
_SIDE, _DEPTH = 0.2, 0.07
_CUBE = tuple(
    Shape(f"cube {step}", "box", GREY if step else WHITE, (shift - _DEPTH / 2, shift - _DEPTH / 2), (_SIDE, _SIDE))
    for step, shift in ((step, _DEPTH * step / 14) for step in range(14, -1, -1))
)
_PICTURES: dict[str, Scene] = {
    "right": (Shape("right", "arrow", size=(0.3, 0.16)),),
    "left": (Shape("left", "arrow", size=(-0.3, 0.16)),),
    "cube": _CUBE,
    "relax": (Shape("relax", "disc", BLUE, size=(0.2, 0.2)),),
}


def cue(label: str, dice: random.Random) -> Scene:
    """The words stand close to the picture, so that reading them moves the eyes little."""
    picture = _PICTURES.get(label, CROSS)
    if label == "subtract":
        start = f"{dice.randrange(200, 1000)} − {dice.choice((7, 13, 17))}"
        picture = (Shape("sum", "text", size=(0.1, 0.1), text=start),)
    return (*picture, Shape(f"order {label}", "text", position=(0, 0.19), text=_ORDERS[label]))


def outcome(cued: str, decoded: str | None) -> Scene:
    if decoded is None:
        return _verdict("No decision", "The signal was disturbed. Keep still.", GREY)
    return (
        _verdict("Well done", cued, GREEN) if decoded == cued else _verdict("Missed", f"It looked like: {decoded}", RED)
    )


def dropped(why: str) -> Scene:
    return _verdict("This trial does not count", _CAUSES.get(why, "The signal was disturbed."), GREY)


def _verdict(title: str, detail: str, colour: str) -> Scene:
    return (
        Shape("verdict", "text", colour, (0, 0.04), (0.07, 0.07), title),
        Shape("detail", "text", WHITE, (0, -0.06), text=detail),
    )
