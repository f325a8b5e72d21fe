"""The false activations a minute that a person accepts, from which both calibrations work."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from lslsuite.core.settings import option
from lslsuite.markers import parse_event

if TYPE_CHECKING:
    from lslsuite.files.recording import Event

FALSE_ACTIVATIONS = 0.5


def false_activations_option(default: float | None = FALSE_ACTIVATIONS) -> Any:
    words = "how many are acceptable; the calibration keeps to it"
    if default is None:
        words += f" (default: what the paradigm was told, or {FALSE_ACTIVATIONS:g})"
    return option(default, words, metavar="PER_MINUTE", gt=0, le=60)


def recorded_rate(events: "Sequence[Event]") -> float | None:
    """What the paradigm was told. None in a recording of release 0.1.0, which keeps the threshold that it had."""
    for word, fields in (parse_event(event.text) for event in events):
        if word == "start":
            try:
                rate = float(fields["false_activations"])
            except (KeyError, ValueError):
                continue
            if 0 < rate < math.inf:
                return rate
    return None
