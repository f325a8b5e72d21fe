"""What the levels of a switch's electrodes say is wrong with them, and the cure."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from lslsuite.core.arrays import Array, Floats

if TYPE_CHECKING:
    from lslsuite.switches.electrode_levels import ElectrodeLevels

DEAD_MICROVOLTS, DEAD_EEG_MICROVOLTS = 1.6, 0.85
"""In all, and below the mains. An amplifier alone gives about 1 in all, and the difference of two about 1.4."""
POP_RISE = 8.0
UNEQUAL_RATIO = 2.5
"""Twins, such as O1 and O2, see about the same."""
LOUDEST_USUAL_HISS = 80.0
"""Microvolts, for an electrode without a twin to compare with."""
WEAK_SHARE, WEAKER_SHARE, WEAKER_RATIO = 0.45, 0.7, 2.2
"""An electrode is weak at the first share of its usual level, or at the second where another has not fallen with it."""
BRIDGED_SHARE = 0.35
NOISE_RISE, HISS_MICROVOLTS, MAINS_MICROVOLTS = 4.0, 15.0, 50.0
"""Noise is this many times its usual level, and at least so large."""
MIDDLE_RISE = 2.0
"""A loose electrode's hiss reaches down into the middle band, which that of a tense muscle hardly does."""
LOPSIDED_RATIO = 3.5
"""Electrodes that are averaged see the same blink, so what one of them shows alone is its own."""

_GEL = "back on with fresh gel or saline"
CURES = {
    "dead": "is flat or dead; check its lead and the amplifier",
    "bridged": "is bridged; wipe away the gel or sweat between the two electrodes",
    "noisy": f"is noisy; press it {_GEL}, and relax the face",
    "humming": f"picks up much mains; press it {_GEL}",
    "weak": f"is much weaker than it was; press it {_GEL}. If it is sound, calibrate or start again",
    "unequal": f"is much weaker than its twin on the other side; press both {_GEL}, or use other --channels",
    "popping": f"jumps; press it {_GEL}, and keep its lead still",
}
"""Where several show at once, the first counts: a dead electrode is also weak, and so seems a noisy one's partner."""
KINDS = tuple(CURES)

_SITE = re.compile(r"(Fp|AF|F|FC|FT|C|T|CP|TP|P|PO|O)(\d+)")


class Fault(NamedTuple):
    label: str
    kind: str

    def __str__(self) -> str:
        return f"{self.label} {CURES[self.kind]}"


@dataclass(frozen=True)
class UsualLevels:
    """What sound electrodes gave, one value a label. The levels are those of ``ElectrodeLevels``."""

    labels: tuple[str, ...]
    rate: float
    lasting: Floats
    """The lower quartile, which holds even through a restless start. The others are medians."""
    eeg: Floats
    middle: Floats
    hiss: Floats
    mains: Floats


class FaultRules:
    """For the electrodes that ``weights`` combine. Each method gives flags of shape (samples, kinds, labels)."""

    def __init__(self, labels: tuple[str, ...], weights: Floats, smallest_pop: float) -> None:
        self._is_pair = len(labels) == 2 and weights[0] * weights[1] < 0
        self._is_mean = len(labels) > 1 and bool((weights > 0).all())
        self._are_twins = _are_twins(labels)
        self.labels = (*labels, "-".join(labels)) if self._is_pair else labels
        """The electrodes, and then a pair's difference."""
        self._electrodes = np.arange(len(self.labels)) < len(labels)
        self._smallest_pop = smallest_pop

    def columns(self, data: Floats) -> Floats:
        """One for each label."""
        return np.column_stack([data, data[:, 0] - data[:, 1]]) if self._is_pair else data

    def at_any_time(self, levels: "ElectrodeLevels") -> Array:
        electrodes = self._electrodes
        silent = (levels.total < DEAD_MICROVOLTS) | (levels.lasting < DEAD_EEG_MICROVOLTS)
        sudden = levels.jump > np.maximum(self._smallest_pop, POP_RISE * levels.before_jump)
        return _table(dead=silent & electrodes, bridged=silent & ~electrodes, popping=sudden & electrodes)

    def while_learning(self, levels: "ElectrodeLevels") -> Array:
        stronger = levels.lasting[:, self._electrodes].max(axis=1, keepdims=True)
        quieter = levels.hiss[:, self._electrodes].min(axis=1, keepdims=True)
        loudest = np.maximum(HISS_MICROVOLTS, NOISE_RISE * quieter) if self._are_twins else LOUDEST_USUAL_HISS
        return _table(
            noisy=self._electrodes & (levels.hiss > loudest),
            unequal=self._electrodes & self._are_twins & (levels.lasting < stronger / UNEQUAL_RATIO),
        )

    def beside(self, usual: UsualLevels, levels: "ElectrodeLevels") -> Array:
        electrodes, share = self._electrodes, levels.lasting / usual.lasting
        strongest = share[:, electrodes].max(axis=1, keepdims=True)
        weak = electrodes & ((share < WEAK_SHARE) | (share < np.minimum(WEAKER_SHARE, strongest / WEAKER_RATIO)))
        hissing = levels.hiss > np.maximum(HISS_MICROVOLTS, NOISE_RISE * usual.hiss)
        noisy = hissing & (levels.middle > MIDDLE_RISE * usual.middle)
        if self._is_pair and self._are_twins:
            # Alpha lifts both, and the switch depends on their staying alike. The one that changed more is named.
            weakest = share[:, electrodes].min(axis=1, keepdims=True)
            apart, risen = strongest > UNEQUAL_RATIO * weakest, strongest * weakest > 1
            noisy |= apart & risen & (share == strongest)
            weak |= apart & ~risen & (share == weakest)
        if self._is_mean:
            rise = levels.eeg / usual.eeg
            noisy |= rise > LOPSIDED_RATIO * np.maximum(1.0, rise.min(axis=1, keepdims=True))
        return _table(
            weak=weak,
            bridged=~electrodes & (share < BRIDGED_SHARE) & ~weak.any(axis=1, keepdims=True),
            noisy=electrodes & noisy,
            humming=electrodes & (levels.mains > np.maximum(MAINS_MICROVOLTS, NOISE_RISE * usual.mains)),
        )


def _are_twins(labels: tuple[str, ...]) -> bool:
    """Whether they are two sites that mirror each other, such as O1 and O2."""
    sites = [site for label in labels if (site := _SITE.fullmatch(label))]
    if len(labels) != 2 or len(sites) != 2:
        return False
    left, right = sorted(int(site[2]) for site in sites)
    return sites[0][1] == sites[1][1] and left % 2 == 1 and right == left + 1


def _table(**kinds: Array) -> Array:
    """Flags of shape (samples, labels) for some kinds, as one array with every kind."""
    none = np.zeros_like(next(iter(kinds.values())))
    return np.stack([kinds.get(kind, none) for kind in KINDS], axis=1)
