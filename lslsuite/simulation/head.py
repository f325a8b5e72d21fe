"""How sources in a spherical head show at real electrode sites."""

from collections.abc import Sequence

import numpy as np

from lslsuite.core.arrays import Floats
from lslsuite.core.errors import suggest
from lslsuite.core.settings import split_words
from lslsuite.electrodes import montage
from lslsuite.electrodes.channels import canonical

CAPS = {
    name: tuple(sites.split())
    for name, sites in {
        "10-20": "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2",
        "epoc": "AF3 F7 F3 FC5 T7 P7 O1 O2 P8 T8 FC6 F4 F8 AF4",
        "motor": "FC3 FCz FC4 C5 C3 C1 Cz C2 C4 C6 CP3 CPz CP4",
    }.items()
}

_SOURCE_RADIUS = 0.6


def sites(channels: str) -> tuple[str, ...]:
    """The sites of a cap, or those named. Raises ValueError for an unknown one."""
    if channels.lower() in CAPS:
        return CAPS[channels.lower()]
    labels, known = tuple(dict.fromkeys(map(canonical, split_words(channels)))), montage.positions()
    for label in labels or [""]:
        if label not in known:
            raise ValueError(f"'{label}' is neither a cap nor a 10-05 site; {suggest(label, [*CAPS, *known])}")
    return labels


def directions(labels: Sequence[str]) -> Floats:
    """Unit vectors from the head's centre to each site, shape (sites, 3)."""
    return unit_vectors(np.array([montage.positions()[label] for label in labels]) - montage.CENTRE)


def unit_vectors(vectors: Floats) -> Floats:
    result: Floats = vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
    return result


def lead_field(sources: Floats, electrodes: Floats) -> Floats:
    """The potential of radial dipoles, shape (sources, electrodes), as a share of that right above each.

    At an angle a from a dipole at radius r it goes as ``(cos a - r) / (1 + r² - 2 r cos a)^1.5``.
    """
    cosine, r = sources @ electrodes.T, _SOURCE_RADIUS
    result: Floats = (cosine - r) / (1 + r**2 - 2 * r * cosine) ** 1.5 * (1 - r) ** 2
    return result
