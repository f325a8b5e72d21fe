"""Flickering every key with its own code, in step with the clock on any screen."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from lslsuite.core.errors import UserError
from lslsuite.markers import FLASH, class_event, event
from lslsuite.markers.codes import BIT_RATE, CODE_KEYS, CODES, gold_codes
from lslsuite.presentation.presenter import Presenter
from lslsuite.presentation.scene import Scene
from lslsuite.spelling.log import join_keys

LIT = "#c8c8c8"
"""Darker than the labels, which must stay readable."""

_SLOWEST_SCREEN = 58.0


class Flicker:
    """Each frame shows the bit that is due at its middle.

    So any screen of 60 Hz or more shows the same codes, and a dropped frame spoils only its own bits: counting frames
    would delay all the bits after it.
    """

    def __init__(self, presenter: Presenter) -> None:
        if (hertz := 1 / presenter.display.period) < _SLOWEST_SCREEN:
            raise UserError(
                f"the screen refreshes at {hertz:.0f} Hz, and the codes need {BIT_RATE} Hz or more; "
                "raise its refresh rate in the system's display settings, or choose another --screen"
            )
        self._presenter = presenter
        self.began = 0.0
        """The LSL time of the trial's first flip."""
        self.wrong_seconds = 0.0
        """For how long dropped frames have shown the wrong bits in this trial."""

    def frames(
        self, keys: Sequence[str], paint: Callable[[Mapping[str, str]], Scene], attended: str | None = None
    ) -> Iterator[float]:
        """Yields the seconds shown so far after each frame, without end. Raises Paused or Aborted.

        ``attended`` labels the trial for training. The photodiode's patch follows the first key.
        """
        presenter, period, codes = self._presenter, self._presenter.display.period, gold_codes()
        layout = {CODE_KEYS: join_keys(keys)}
        marker = class_event(FLASH, CODES[keys.index(attended)], **layout) if attended else event(FLASH, **layout)

        def show(bit: int, markers: Sequence[str] = ()) -> None:
            lit = {key: LIT for key, code in zip(keys, codes, strict=False) if code[bit % len(code)]}
            presenter.show(paint(lit), 0.0, markers, lit=keys[0] in lit)

        show(0, [marker])
        self.began, self.wrong_seconds = presenter.time, 0.0
        while True:
            previous = presenter.time
            due = previous + period - self.began
            yield due
            show(int((due + period / 2) * BIT_RATE))
            if presenter.time - previous > 1.5 * period:
                # The frame before stayed too long, and this one was drawn for an earlier time.
                self.wrong_seconds += presenter.time - previous
