"""A cursor that the Decisions stream steers to the left or right."""

import numpy as np

from lslsuite.contracts.commands import MAX_AGE
from lslsuite.contracts.description import Description
from lslsuite.core.errors import UserError, listing
from lslsuite.streams.inlet import Samples


def side_columns(source: Description) -> tuple[int, int]:
    """Where the probabilities of left and right stand in a Decisions stream."""
    labels = [channel.label.casefold() for channel in source.channels]
    if "left" not in labels or "right" not in labels or source.format == "string":
        raise UserError(
            f"the cursor needs the classes left and right, but {source} has {listing(labels) or 'no labels'}; "
            "train with those names, as in --events T1=left,T2=right"
        )
    return labels.index("left"), labels.index("right")


class Cursor:
    """Moves at ``speed * share * (P(right) - P(left))``, between -1 and 1.

    ``share`` is the part of the decision's window that lies after the cue: what came before says nothing of it.
    """

    def __init__(self, speed: float) -> None:
        self.position = 0.0
        self._speed = speed
        self._cued_at = 0.0
        self._stamp, self._lean, self._window, self._step = -np.inf, np.nan, 0.0, 0.0

    def take(self, samples: Samples | None) -> None:
        """Keep only the newest decision."""
        if samples is not None:
            left, right = side_columns(samples.source)
            self._stamp = samples.stamps[-1]
            self._lean = float(samples.values[-1, right] - samples.values[-1, left])
            self._window = samples.source.number("decoder/window")
            self._step = samples.source.number("decoder/step")

    def disturbed(self, now: float) -> bool:
        """Whether the decoder is there, but rejects the signal."""
        return bool(np.isnan(self._lean) and now - self._stamp <= MAX_AGE + self._step)

    def centre(self, cued_at: float) -> None:
        self.position, self._cued_at = 0.0, cued_at

    def move(self, now: float, seconds: float) -> bool:
        """Advance by one frame. Returns False, and stands still, without a fresh decision."""
        if not -MAX_AGE <= now - self._stamp <= MAX_AGE + self._step or not np.isfinite(self._lean):
            return False
        share = np.clip((self._stamp - self._cued_at) / max(self._window, 1e-9), 0, 1)
        step = self._speed * share * np.clip(self._lean, -1, 1) * seconds
        self.position = float(np.clip(self.position + step, -1, 1))
        return True
