"""Looking at a flickering target: the back of the head follows its frequency."""

import math

import numpy as np

from lslsuite.markers import cancels_trial, ends_trial, frequency_of, named_class
from lslsuite.simulation import Behaviour, Body, Episodes, Stretch

WAVES = (("Oz", 12.0), ("POz", 4.0))
"""The site of the fundamental and of its second harmonic, and their amplitudes in microvolts at strength 1."""
GAZE_SECONDS, RAMP_SECONDS = 0.3, 0.2
PATIENCE_SECONDS = 60.0
"""How long the gaze stays where no marker ends the trial."""


class Gaze(Behaviour):
    """It answers any cue whose class is a frequency. As with lights outside the PC, the phase ignores the cue."""

    def __init__(self, body: Body) -> None:
        super().__init__(body)
        self._fields = [body.traits.strength * microvolts * body.under([site])[0] for site, microvolts in WAVES]
        self._looks: dict[float, Episodes] = {}

    def see(self, marker: str, time: float) -> bool:
        label = named_class(marker)
        if label or ends_trial(marker) or cancels_trial(marker):
            for look in self._looks.values():
                look.end(time + GAZE_SECONDS)
        if not (frequency := frequency_of(label or "")):
            return False
        self._looks.setdefault(frequency, Episodes(1, RAMP_SECONDS)).begin(time + GAZE_SECONDS, PATIENCE_SECONDS)
        return True

    def act(self, stretch: Stretch) -> None:
        for frequency, look in self._looks.items():
            effort = look.effort(stretch.times)[:, 0]
            for multiple, field in enumerate(self._fields, 1):
                if multiple * frequency < self.body.traits.rate / 2:
                    stretch.eeg += np.outer(effort * np.sin(math.tau * multiple * frequency * stretch.times), field)
