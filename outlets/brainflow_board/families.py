"""What BrainFlow's description of a board leaves out, read from its drivers and from OpenBCI's firmware."""

from dataclasses import dataclass
from fnmatch import fnmatchcase

from outlets.brainflow_board.numbering import Packages


@dataclass(frozen=True)
class Family:
    manufacturer: str = ""
    packages: Packages | None = None
    """None where the package number does not count the device's samples, or is not known to."""
    microvolts: float = 1.0
    """In one unit of BrainFlow's values."""
    radio_rate: int | None = None
    """The only rate of the converter that the board's radio carries."""


_BYTE = Packages(wrap=256)
_RISING = Packages()

# The first pattern that fits a board's name holds.
_FAMILIES = {
    "synthetic": Family(packages=_BYTE),
    "cyton": Family("OpenBCI", _BYTE, radio_rate=250),
    # A sample is two radio packets. Where the first is lost, BrainFlow repeats its number and channels 9 to 16.
    "cyton-daisy": Family("OpenBCI", Packages(wrap=256, step=2, stale_repeats=True), radio_rate=250),
    "cyton*-wifi": Family("OpenBCI", _BYTE),
    "ganglion-wifi": Family("OpenBCI", _RISING),
    # The hundreds tell how the package is compressed.
    "ganglion*": Family("OpenBCI", Packages(wrap=100, samples=2)),
    "galea*": Family("OpenBCI", _RISING),
    # The Athena and the Explore number packets that carry other sensors too.
    "muse-s-athena": Family("InteraXon"),
    "explore-*": Family("Mentalab"),
    "muse-*": Family("InteraXon", Packages(wrap=65536, samples=12)),
    "ant-neuro-ee-*": Family("ANT Neuro", _RISING, microvolts=1e6),
    "unicorn": Family("g.tec", _RISING),
    "crown": Family("Neurosity", _RISING),
    "notion-*": Family("Neurosity", _RISING),
    "enophone": Family("Enophone", _RISING),
    "freeeeg*": Family("NeuroIDSS", _RISING),
    "ironbci-32": Family("PiEEG", _RISING),
    "pieeg": Family("PiEEG"),
    "neuropawn-*": Family("NeuroPawn", _RISING),
    "brainbit*": Family("NeuroMD"),
    "callibri-*": Family("NeuroMD"),
    "brainalive": Family("BrainAlive"),
}


def family_of(board: str) -> Family:
    return next((family for pattern, family in _FAMILIES.items() if fnmatchcase(board, pattern)), Family())
