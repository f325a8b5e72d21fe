"""Something ordinary to do with open eyes, so that a calibration sees what the switch must keep quiet through."""

import random
import string

from lslsuite.presentation.presenter import Presenter
from lslsuite.presentation.scene import BLUE, GREY, WHITE, Scene, Shape

STEP_SECONDS, LETTERS, SPACING = 1.5, 6, 0.17
_REQUEST = Shape(
    "task",
    "text",
    position=(0.0, 0.25),
    text="Follow the light, and count the vowels that it passes.\nBlink and sit as you normally do.",
)


def show_ordinary_task(presenter: Presenter, seconds: float, marker: str) -> None:
    """A light walks along rows of letters, as in the speller. The count is not asked for. Raises Aborted."""
    began = presenter.time
    presenter.show_unbroken(lambda: _scene(int((presenter.time - began) / STEP_SECONDS)), seconds, [marker])


def _scene(step: int) -> Scene:
    row, lit = divmod(step, LETTERS)
    places = [((place - (LETTERS - 1) / 2) * SPACING, 0.0) for place in range(LETTERS)]
    letters = random.Random(row).sample(string.ascii_uppercase, LETTERS)
    return (
        _REQUEST,
        Shape("task-light", "box", BLUE, places[lit], (0.14, 0.14)),
        *(
            Shape(f"task-{place}", "text", WHITE if place == lit else GREY, places[place], (0.08, 0.08), letter)
            for place, letter in enumerate(letters)
        ),
    )
