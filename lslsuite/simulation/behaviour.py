"""The contract of one thing that the simulated participant does in answer to markers."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lslsuite.core import plugins
from lslsuite.core.arrays import Floats
from lslsuite.core.errors import UserError
from lslsuite.simulation import head
from lslsuite.simulation.traits import Traits

REACTION_SECONDS = 0.2
MOTOR_SITES = ("C3", "C4", "Cz")
_MEMORY_SECONDS = 10.0


class Body:
    """What every behaviour is built from."""

    def __init__(self, traits: Traits) -> None:
        self.traits = traits
        self.labels = head.sites(traits.channels)
        self.electrodes = head.directions(self.labels)

    def under(self, sites: Sequence[str]) -> Floats:
        """How a source under each site shows at the electrodes, shape (sites, channels): 1 right above it."""
        return head.lead_field(head.directions(sites), self.electrodes)

    def dice(self, purpose: str) -> np.random.Generator:
        """Random numbers of one purpose's own, so that a new behaviour leaves the EEG of a seed as it was."""
        return np.random.default_rng([self.traits.seed, zlib.crc32(purpose.encode())])


@dataclass
class Stretch:
    """The samples that are being made. Behaviours multiply the gains and add to the rest."""

    times: Floats
    """Seconds since the first sample, shape (samples,)."""
    motor: Floats
    """Gain of the mu and beta rhythms under each of ``MOTOR_SITES``, shape (samples, 3)."""
    alpha: Floats
    """Gain of the occipital alpha rhythms under O1 and O2, shape (samples, 2)."""
    blinking: Floats
    """Gain of the spontaneous blinks, shape (samples,)."""
    eyelids: Floats
    """Any other blinks: 1 at the peak of an ordinary one, shape (samples,)."""
    eeg: Floats
    """Any other signal, in microvolts, shape (samples, channels)."""


class Behaviour:
    """Register a subclass in ``lslsuite.behaviours``. It must give the same EEG however the samples are taken."""

    def __init__(self, body: Body) -> None:
        self.body = body

    def see(self, marker: str, time: float) -> bool:
        """React to a marker that appeared at ``time``, on the clock of ``Stretch.times``. True if it was a cue."""
        raise NotImplementedError

    def act(self, stretch: Stretch) -> None:
        raise NotImplementedError


def load_behaviours(body: Body) -> list[Behaviour]:
    """One of each that is installed."""
    behaviours = []
    for name in plugins.names("behaviour"):
        cls = plugins.load("behaviour", name)
        if not (isinstance(cls, type) and issubclass(cls, Behaviour)):
            raise UserError(
                f"the behaviour '{name}' is not a subclass of lslsuite.simulation.Behaviour; tell its author"
            )
        behaviours.append(cls(body))
    return behaviours


class Episodes:
    """Spells of one kind of effort at a time, which fade in and out."""

    def __init__(self, kinds: int, ramp: float) -> None:
        self._kinds = kinds
        self._ramp = ramp
        self._spells: list[tuple[float, float, int]] = []

    def begin(self, time: float, seconds: float, kind: int = 0) -> None:
        self.end(time)
        self._spells.append((time, time + seconds, kind))

    def end(self, time: float) -> None:
        self._spells = [
            (start, min(end, time), kind)
            for start, end, kind in self._spells
            if start < time and end > time - _MEMORY_SECONDS
        ]

    def effort(self, times: Floats) -> Floats:
        """From 0 to 1, shape (samples, kinds)."""
        effort = np.zeros((len(times), self._kinds))
        for start, end, kind in self._spells:
            effort[:, kind] += np.clip((times - start) / self._ramp, 0, 1)
            effort[:, kind] -= np.clip((times - end) / self._ramp, 0, 1)
        return effort
