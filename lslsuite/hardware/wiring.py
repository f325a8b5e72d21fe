"""What a user says about the channels of an amplifier: their labels and their gains."""

import math
from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from lslsuite.core.arrays import Floats
from lslsuite.core.errors import UserError
from lslsuite.core.settings import Words
from lslsuite.electrodes.channels import numbered

UNUSED = "-"
"""In place of a label: the device sends the channel, but it is not published."""

LABELS_HELP = f"one for each channel; {UNUSED} leaves it out"
GAIN_HELP = "the amplifier's gain: one for all channels, or one for each"

GainWords = Annotated[Words, BeforeValidator(lambda gain: str(gain) if type(gain) in (int, float) else gain)]
"""Comma-separated gains; a session file may give a number or an array."""


def published_labels(labels: Sequence[str], channels: int) -> dict[int, str]:
    """The labels of the channels in use, by their place. Without labels, the channels are numbered."""
    if labels and len(labels) != channels:
        raise UserError(
            f"the number of labels ({len(labels)}) is not that of the channels ({channels}); give one for each, "
            f"with {UNUSED} for a channel to leave out"
        )
    used = {place: label for place, label in enumerate(labels or numbered(channels)) if label != UNUSED}
    names = {label.strip().casefold() for label in used.values() if label.strip() and label.isprintable()}
    if not used or len(names) < len(used):
        raise UserError("the labels must be printable and differ, and at least one must name a channel")
    return used


def channel_gains(values: Sequence[Any], channels: int) -> Floats:
    """One for each channel. A negative gain is that of an amplifier that inverts."""
    try:
        numbers = [float(value) for value in values]
    except ValueError:
        numbers = []
    if len(numbers) not in (1, channels) or not all(0 < abs(number) < math.inf for number in numbers):
        raise UserError(f"give one gain, or one for each channel ({channels}), as numbers other than 0")
    return np.full(channels, numbers)
