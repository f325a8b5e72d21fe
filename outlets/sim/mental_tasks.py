"""Doing the five mental tasks, and blinking or clenching the jaw on cue. The tasks' signatures are invented."""

import math

import numpy as np

from lslsuite.markers import ARTIFACTS, MUSCULAR, OCULAR, cancels_trial, ends_trial, named_class
from lslsuite.simulation import REACTION_SECONDS, Behaviour, Body, Episodes, Stretch, directions
from outlets.sim.eyelids import blink

RHYTHMS = {
    "right": ("C3", 14.0),
    "left": ("C4", 14.0),
    "cube": ("P4", 10.0),
    "subtract": ("F3", 6.0),
}
"""Where each task raises a rhythm, and at how many Hz. Relaxing is the same as having no cue."""

RHYTHM_MICROVOLTS, RAMP_SECONDS, PATIENCE_SECONDS = 44.0, 0.15, 10.0
VIGOUR = (0.6, 1.3)
"""A trial's effort lies between these."""
SLIPS = 0.15
"""The share of the task trials in which the participant does not hold back their blinks."""
CUED_BLINK, BLINK_PAUSES = 2.0, (0.5, 0.9)
MUSCLE_MICROVOLTS = 4.0
"""Per root hertz, over the jaw muscles."""

_KINDS = (*RHYTHMS, "relax", *ARTIFACTS)


class MentalTasks(Behaviour):
    """Everything scales with the strength, so that at 0 the EEG says nothing of the cue."""

    def __init__(self, body: Body) -> None:
        super().__init__(body)
        self._dice, self._muscle_dice = body.dice("tasks"), body.dice("muscle")
        self._episodes, self._holding = Episodes(len(_KINDS), RAMP_SECONDS), Episodes(1, RAMP_SECONDS)
        self._vigour = np.ones(len(_KINDS))
        self._blinks: list[float] = []
        self._fields = RHYTHM_MICROVOLTS * body.under([site for site, _ in RHYTHMS.values()])
        self._hertz = np.array([hertz for _, hertz in RHYTHMS.values()])
        nearness = (body.electrodes @ directions(["F7", "F8", "T7", "T8"]).T).max(axis=1)
        self._muscles = MUSCLE_MICROVOLTS * math.sqrt(body.traits.rate / 2) * np.exp(1.5 * (nearness - 1))

    def see(self, marker: str, time: float) -> bool:
        label, start = named_class(marker), time + REACTION_SECONDS
        if label is None or label not in _KINDS:
            if ends_trial(marker) or cancels_trial(marker):
                self._episodes.end(start)
                self._holding.end(start)
                self._blinks = [moment for moment in self._blinks if moment < start]
            return False
        self._episodes.begin(start, PATIENCE_SECONDS, _KINDS.index(label))
        self._vigour[_KINDS.index(label)] = self._dice.uniform(*VIGOUR)
        if self._dice.random() >= SLIPS or label in ARTIFACTS:
            self._holding.begin(time, PATIENCE_SECONDS)
        pauses = self._dice.uniform(*BLINK_PAUSES, round(PATIENCE_SECONDS / BLINK_PAUSES[1]))
        self._blinks = list(start + np.cumsum(pauses) - BLINK_PAUSES[0]) if label == OCULAR else []
        return True

    def act(self, stretch: Stretch) -> None:
        times, strength = stretch.times, self.body.traits.strength
        stretch.blinking *= 1 - self._holding.effort(times)[:, 0]
        for moment in self._blinks:
            stretch.eyelids += 2 * strength * CUED_BLINK * blink(times, moment)
        effort = strength * self._vigour * self._episodes.effort(times)
        if not effort.any():
            return
        turns = 2 * math.pi * times[:, np.newaxis]
        waves = (1 + 0.3 * np.sin(0.43 * turns)) * np.sin(turns * self._hertz + np.sin(0.71 * turns))
        stretch.eeg += (effort[:, : len(RHYTHMS)] * waves) @ self._fields
        clench = 2 * effort[:, _KINDS.index(MUSCULAR)]
        tense = clench > 1e-9
        noise = self._muscle_dice.standard_normal((int(tense.sum()), len(self._muscles)))
        stretch.eeg[tense] += clench[tense, np.newaxis] * noise * self._muscles
