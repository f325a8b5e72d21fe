"""Choosing the one signal that a switch watches."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import UserError, listing
from lslsuite.core.settings import split_words
from lslsuite.dsp.derivations import Derivation, derive
from lslsuite.electrodes.channels import Electrodes, looks_like_volts, numbered
from lslsuite.switches.electrode_faults import Fault, FaultRules, UsualLevels

if TYPE_CHECKING:
    from lslsuite.switches.electrode_check import ElectrodeCheck


@dataclass(frozen=True)
class Placement:
    """Where a switch looks when no channel is named."""

    choices: tuple[str, ...]
    """The best first."""
    at_back: bool
    """Among channels without sites, the last pair and not the first one: caps are wired from front to back."""
    smallest_pop: float = 100.0
    """In microvolts. A smaller jump of an electrode cannot work the switch."""

    def check(
        self, labels: Sequence[str], channel: Derivation, rate: float, usual: UsualLevels | None = None
    ) -> "ElectrodeCheck":
        """For those of ``labels`` that make the channel."""
        from lslsuite.switches.electrode_check import ElectrodeCheck

        used = used_electrodes(channel)
        rules = FaultRules(tuple(labels[column] for column in used), channel.weights[0, used], self.smallest_pop)
        return ElectrodeCheck(rules, rate, usual)

    def choose(self, labels: Sequence[str], channels: str | None, source: str) -> Derivation:
        """One channel, the mean of those that are named."""
        if channels is not None:
            return _mean(labels, channels, source)
        if len(labels) == 1:
            return _mean(labels, labels[0], source)
        for choice in self.choices:
            try:
                return _mean(labels, choice, source)
            except UserError:
                continue
        if is_guess(labels):
            return _mean(labels, "-".join(labels[-2:]) if self.at_back else labels[0], source)
        raise UserError(
            f"{source} has none of the usual sites ({'; '.join(self.choices[:3])}); "
            f"choose from {listing(labels) or 'no electrodes'} with --channels"
        )


OCCIPITAL = Placement(
    ("O1-O2", "Oz", "O1", "O2", "POz", "PO7", "PO8", "PO3", "PO4", "Pz", "P3", "P4", "P7", "P8", "TP9", "TP10"), True
)
# A headband's reference is on the forehead, so its blinks are largest behind the ears.
FRONTAL = Placement(
    ("Fp1,Fp2", "Fpz", "Fp1", "Fp2", "AF3,AF4", "AFz", "Fz-Cz", "F3,F4", "Fz", "TP9,TP10", "AF7,AF8", "F7,F8"),
    False,
    smallest_pop=40.0,
)


def is_guess(labels: Sequence[str]) -> bool:
    """Whether there are several channels, and they are only numbered."""
    stems = {label.rstrip("0123456789") for label in labels}
    return len(labels) > 1 and (tuple(labels) == numbered(len(labels)) or (len(stems) == 1 and len(stems.pop()) != 1))


def _mean(labels: Sequence[str], channels: str, source: str) -> Derivation:
    named = derive(labels, [channels] if channels in labels else split_words(channels), source)
    return Derivation((",".join(named.labels),), np.mean(named.weights, axis=0, keepdims=True))


def used_electrodes(channel: Derivation) -> list[int]:
    return [int(column) for column in np.flatnonzero(channel.weights[0])]


def one_channel(channel: Derivation, data: Array, check: "ElectrodeCheck | None" = None) -> Floats:
    """Shape (samples,), without a copy of the electrodes that play no part. NaN where ``check`` withholds it."""
    used = used_electrodes(channel)
    electrodes = np.asarray(data[:, used], dtype=np.float64)
    signal = Derivation(channel.labels, channel.weights[:, used]).process(electrodes)[:, 0]
    return np.where(check.process(electrodes), np.nan, signal) if check else signal


class LiveChannel:
    """A stream's samples as one signal in microvolts. Where no unit is declared, the first that vary decide it."""

    def __init__(self, electrodes: Electrodes, channel: Derivation, check: "ElectrodeCheck | None" = None) -> None:
        self.channel = channel
        self.check = check
        self._electrodes = electrodes
        self._scale = 1.0 if electrodes.unit_known else None
        self._first = np.empty((0, 1))

    @property
    def fault(self) -> Fault | None:
        return self.check.fault if self.check else None

    def take(self, values: Array) -> Floats:
        data = self._electrodes.microvolts(values)
        if self._scale is None:
            signal = one_channel(self.channel, data)
            self._first = np.vstack([self._first[-1:], signal[np.isfinite(signal), np.newaxis]])
            if not len(self._first) or not np.ptp(self._first):
                return signal * np.nan
            self._scale = 1e6 if looks_like_volts(self._first) and np.abs(self._first).max() < 1 else 1.0
        return one_channel(self.channel, data * self._scale, self.check)
