"""What is known of imagery before any trial: where on the head it shows, and that the hands mirror each other."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.electrodes import montage

STRIP = frozenset(f"{row}{place}" for row in ("FC", "C", "CP") for place in "z123456")
_REACH_METRES = 0.035
_FLOOR = 0.25


@dataclass(frozen=True)
class SitePrior:
    """A prior on the weights of a tangent matrix, whose rows and columns still stand for electrodes."""

    columns: Array
    """The channels to use: the sensorimotor strip, filled up to its size with the nearest others."""
    gains: Floats
    """How much each may matter."""
    mirror: Array | None = None
    """Each one's partner across the midline, or itself."""
    laterality: Floats | None = None
    """See ``laterality``."""

    def shape(self, matrices: Floats) -> Floats:
        """Scale matrices, shape (..., n, n), by the prior's standard deviation. The map is its own transpose."""
        scaled = matrices * np.outer(self.gains, self.gains)
        if self.mirror is not None:
            # What both hemispheres share is halved, and what tells them apart stays.
            scaled = 0.75 * scaled - 0.25 * scaled[..., self.mirror, :][..., self.mirror]
        return scaled


def no_prior(count: int) -> SitePrior:
    return SitePrior(np.arange(count), np.ones(count))


def site_prior(channels: Sequence[str], lateral: bool) -> SitePrior | None:
    """``lateral`` is for left against right; otherwise the foot area counts too. None where sites are unknown."""
    places = montage.positions()
    if sum(label in places for label in channels) < max(2, len(channels) / 2):
        return None

    ranked = sorted(channels, key=lambda label: (label not in STRIP, _distance(label, "C3", "Cz", "C4")))
    labels = [label for label in channels if label in ranked[: len(STRIP)]]
    columns = np.array([channels.index(label) for label in labels])
    floor = np.array([_FLOOR if label in STRIP else _FLOOR / 2 for label in labels])
    areas = ("C3", "C4") if lateral else ("C3", "Cz", "C4")
    gains = np.sqrt(floor + (1 - floor) * _nearness(labels, *areas))
    if not lateral:
        return SitePrior(columns, gains)
    mirror = np.array([labels.index(_partner(label) if _partner(label) in labels else label) for label in labels])
    return SitePrior(columns, gains, mirror, laterality(labels))


def laterality(labels: Sequence[str]) -> Floats:
    """Weights that give the power around C4 less that around C3."""
    return _nearness(labels, "C4") - _nearness(labels, "C3")


def _nearness(labels: Sequence[str], *sites: str) -> Floats:
    return np.array([math.exp(-0.5 * (_distance(label, *sites) / _REACH_METRES) ** 2) for label in labels])


def _distance(label: str, *sites: str) -> float:
    """To the nearest site. It is the same for both of a pair, although the template head is slightly asymmetric."""
    places = montage.positions()
    if label not in places:
        return 1.0
    own, mirrored = places[label], places.get(_partner(label), places[label])
    both = [np.linalg.norm(own - places[site]) + np.linalg.norm(mirrored - places[_partner(site)]) for site in sites]
    return float(min(both)) / 2


def _partner(label: str) -> str:
    return re.sub(r"\d+", lambda number: str(int(number[0]) + (1 if int(number[0]) % 2 else -1)), label)
