"""Choosing among liblsl's estimates of a source's clock offset."""

from typing import NamedTuple

DRIFT = 1e-4
"""How fast two PCs' clocks may part, in seconds a second."""


class OffsetEstimate(NamedTuple):
    offset: float
    round_trip: float
    """The true offset lies within half of this. NaN where it is unknown."""


class BestOffset:
    """liblsl gives its latest estimate, although a busy PC or network makes some wrong by milliseconds.

    An earlier one is kept while it is the more certain, drift included, and the new one does not rule it out.
    """

    def __init__(self) -> None:
        self._best: OffsetEstimate | None = None
        self._taken_at = 0.0

    def process(self, estimate: OffsetEstimate, now: float) -> float:
        """liblsl repeats an estimate until it has another, which makes it no younger."""
        if best := self._best:
            doubt, new_doubt = best.round_trip / 2 + DRIFT * (now - self._taken_at), estimate.round_trip / 2
            if estimate == best or (doubt < new_doubt and abs(estimate.offset - best.offset) <= doubt + new_doubt):
                return best.offset
        self._best, self._taken_at = estimate, now
        return estimate.offset
