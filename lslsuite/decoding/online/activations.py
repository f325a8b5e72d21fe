"""Judging commands as their user does."""

import numpy as np

from lslsuite.core.arrays import Array, Floats

SAME_ACTIVATION_SECONDS = 1.0


def count_activations(stamps: Floats) -> int:
    """A command is repeated while its evidence lasts. An activation is one that follows a second without any."""
    return int(np.sum(np.abs(np.diff(stamps, prepend=-np.inf)) > SAME_ACTIVATION_SECONDS))


def scoring_span(window: tuple[float, float]) -> tuple[float, float]:
    """The seconds after a cue in which commands count for its trial: a third of a window around its window's end."""
    reach = (window[1] - window[0]) / 3
    return window[1] - reach, window[1] + reach


def trial_outcome(delays: Floats, are_right: Array, window: tuple[float, float]) -> str:
    """``right``, ``wrong`` or ``none``, by most of the commands. ``delays`` are their seconds after the cue."""
    start, end = scoring_span(window)
    counted = are_right[(delays >= start) & (delays <= end)]
    if not len(counted):
        return "none"
    return "right" if counted.mean() > 0.5 else "wrong"
