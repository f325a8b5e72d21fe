"""A light that flashes as near to a frequency as the screen's frames allow, and what it really did."""

import math
from itertools import pairwise

from lslsuite.switches.cues import STROBE_HZ
from paradigms.presenter import Presenter
from paradigms.scene import BACKGROUND, RED, WHITE, Scene, Shape

YES_KEY, NO_KEY = "y", "n"
WARNING = (
    "WARNING: FLASHING LIGHT\n\n"
    f"A light that flashes {STROBE_HZ:g} times a second can cause a seizure in a person with photosensitive epilepsy, "
    "also in one who has never had any. Do not use it if anyone in the room has epilepsy, has it in the family, or "
    "is unsure. P or Esc stops it at once.\n\n"
    "Y: everyone has read this and agrees.\nN: go on without flashing."
)
_LONGEST_FRAME = 0.5


def confirm(presenter: Presenter) -> bool:
    """Only the key itself agrees: no setting and no time-out does. Raises Aborted."""
    scene = (Shape("message", "text", RED, text=WARNING),)
    presenter.keys()
    return presenter.show(scene, math.inf, until=(YES_KEY, NO_KEY, "p")) == YES_KEY


class Strobe:
    """Call ``frame`` for each scene. The phase follows the flips' own times, so a late frame costs no rate."""

    def __init__(self, presenter: Presenter) -> None:
        self._presenter = presenter
        self._flips: list[tuple[float, bool]] = []
        self._lit: bool | None = None
        presenter.each_frame.append(self._note)

    def frame(self) -> Scene:
        self._lit = (self._presenter.time + self._presenter.display.period) * STROBE_HZ % 1 < 0.5
        return (Shape("strobe", "box", WHITE if self._lit else BACKGROUND, size=(0.3, 0.3)),)

    def measured(self) -> dict[str, float]:
        """The mean frequency from one flash to the next, and the lowest and highest. Pauses are left out."""
        onsets = [time for (_, before), (time, lit) in pairwise(self._flips) if lit and not before]
        cycles = [later - earlier for earlier, later in pairwise(onsets) if later - earlier < _LONGEST_FRAME]
        if not cycles:
            return {"hz": 0.0}
        rates = {"hz": len(cycles) / sum(cycles), "lowest": 1 / max(cycles), "highest": 1 / min(cycles)}
        return {key: round(rate, 2) for key, rate in rates.items()}

    def _note(self) -> None:
        if self._lit is not None:
            self._flips.append((self._presenter.time, self._lit))
        self._lit = None
