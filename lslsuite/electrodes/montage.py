"""Where the electrodes of the 10-05 system sit, from MNE's template montage."""

from functools import cache
from typing import Any

from lslsuite.core.arrays import Floats

CENTRE = (0.0, -0.018, 0.0)
"""Of the sphere that best fits the template head."""


@cache
def template() -> Any:
    """MNE's montage of the 10-05 sites on a template head."""
    import mne

    renamed = "colin27_1005" in mne.channels.get_builtin_montages()  # As of MNE 1.13.
    return mne.channels.make_standard_montage("colin27_1005" if renamed else "standard_1005")


@cache
def positions() -> dict[str, Floats]:
    """Each site's position in metres: right, front, up."""
    return dict(template().get_positions()["ch_pos"])
