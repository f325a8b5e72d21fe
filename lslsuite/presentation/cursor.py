"""A cursor that the Decisions stream steers: sideways for the hands, down for the feet and up for the tongue."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

import numpy as np

from lslsuite.contracts.commands import MAX_AGE
from lslsuite.contracts.description import Description
from lslsuite.core.errors import UserError, listing
from lslsuite.streams.inlet import Samples


class Cursor:
    """Moves towards the likeliest class at ``speed * share * lead``, between -1 and 1 on each axis.

    ``lead`` is its probability less the runner-up's. ``share`` is the part of the decision's window that lies after
    the cue: what came before says nothing of it. ``position`` counts to the right, and ``height`` upwards.
    """

    DIRECTIONS: ClassVar[Mapping[str, tuple[int, int]]] = {
        "left": (-1, 0),
        "right": (1, 0),
        "foot": (0, -1),
        "tongue": (0, 1),
    }

    def __init__(self, speed: float, classes: Sequence[str] = ("left", "right")) -> None:
        self.position = self.height = 0.0
        self._speed, self._classes = speed, classes
        self._directions = np.array([self.DIRECTIONS[label] for label in classes])
        self._cued_at = 0.0
        self._stamp, self._lean, self._window, self._step = -np.inf, np.full(2, np.nan), 0.0, 0.0

    def columns(self, source: Description) -> list[int]:
        """Where the probability of each class stands in a Decisions stream. ``feet`` serves for ``foot``."""
        labels = [channel.label.casefold() for channel in source.channels]
        names = ["foot" if label == "feet" else label for label in labels]
        if not set(self._classes) <= set(names) or source.format == "string":
            raise UserError(
                f"the cursor needs the classes {' and '.join(self._classes)}, "
                f"but {source} has {listing(labels) or 'no labels'}; "
                "train with those names, as in --events T1=left,T2=right"
            )
        return [names.index(label) for label in self._classes]

    def take(self, samples: Samples | None) -> None:
        """Keep only the newest decision."""
        if samples is not None:
            probabilities = samples.values[-1, self.columns(samples.source)]
            # NaN sorts last, so that a rejected window gives no lead.
            second, first = np.argsort(probabilities)[-2:]
            lead = float(probabilities[first]) - float(probabilities[second])
            self._lean = self._directions[first] * (min(lead, 1.0) if np.isfinite(lead) else np.nan)
            self._stamp = samples.stamps[-1]
            self._window = samples.source.number("decoder/window")
            self._step = samples.source.number("decoder/step")

    def nearest(self) -> str | None:
        """The class in whose direction the cursor has gone furthest, if there is one."""
        ways = self._directions @ (self.position, self.height)
        second, first = np.argsort(ways)[-2:]
        return self._classes[first] if ways[first] > max(ways[second], 0) else None

    def disturbed(self, now: float) -> bool:
        """Whether the decoder is there, but rejects the signal."""
        return bool(np.isnan(self._lean).any() and now - self._stamp <= MAX_AGE + self._step)

    def centre(self, cued_at: float) -> None:
        self.position, self.height, self._cued_at = 0.0, 0.0, cued_at

    def move(self, now: float, seconds: float) -> bool:
        """Advance by one frame. Returns False, and stands still, without a fresh decision."""
        if not -MAX_AGE <= now - self._stamp <= MAX_AGE + self._step or np.isnan(self._lean).any():
            return False
        share = np.clip((self._stamp - self._cued_at) / max(self._window, 1e-9), 0, 1)
        step = self._speed * share * self._lean * seconds
        self.position, self.height = np.clip(np.add((self.position, self.height), step), -1, 1).tolist()
        return True
