"""When the decisions on a flickering keyboard are enough to take a key."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from lslsuite.core.arrays import Floats

SHORTEST_SECONDS = 0.35
"""So that the language alone never types."""
GIVE_UP_SECONDS, GIVE_UP_ODDS = 2.1, 0.01
"""From then on, a trial starts afresh when a key against none is this unlikely, so that a gaze that returns counts."""

_TINY = 1e-300


class Verdict(NamedTuple):
    code: int | None
    """The index of the chosen code. None where the person looks at no key, or it stayed uncertain."""


@dataclass(frozen=True)
class StoppingRule:
    """A sequential test on the decisions of one trial, each of which holds all the evidence so far.

    ``prior`` is the probability of each code. A key is taken once it has the probability ``confidence`` among the
    keys. With ``odds``, the EEG must also be that many times likelier under the keys than under rest. By Wald's bound,
    a trial of looking away then types with a probability below ``1 / odds``, however sure the language is.
    """

    prior: Floats
    confidence: float
    odds: float | None = None
    longest: ClassVar[float] = 8.35
    """Just before the last decision of a cvep model. Without ``odds``, the likeliest key is then taken."""

    def judge(self, seconds: float, probabilities: Floats) -> Verdict | None:
        """None while the flicker should go on. ``probabilities`` has one for each code, and then that of rest."""
        joint = self.prior * np.maximum(probabilities[:-1], _TINY)
        best, last = int(joint.argmax()), seconds >= self.longest
        sure = seconds >= SHORTEST_SECONDS and joint[best] >= self.confidence * joint.sum()
        if self.odds is None:
            return Verdict(best) if sure or last else None
        odds = joint.sum() / max(probabilities[-1], _TINY)
        if sure and odds >= self.odds:
            return Verdict(best)
        looking_away = seconds >= GIVE_UP_SECONDS and odds < GIVE_UP_ODDS
        return Verdict(None) if looking_away or last else None
