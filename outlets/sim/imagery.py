"""Imagining the movement that a Graz cue asks for."""

import numpy as np

from lslsuite.markers import CUES, TRIAL_ENDS, cancels_trial, code
from lslsuite.simulation import MOTOR_SITES, REACTION_SECONDS, Behaviour, Body, Episodes, Stretch

RAMP_SECONDS = 0.15
PATIENCE_SECONDS = 6.0
"""How long imagery lasts where no marker ends the trial."""

_CHANGES = {"right": {"C3": -1}, "left": {"C4": -1}, "foot": {"Cz": -1}, "tongue": {"C3": 1, "C4": 1}}
"""Imagery of a limb weakens the rhythms of its own area. That of the tongue strengthens those of both hands."""
_KINDS = list(_CHANGES)
_SIGNS = np.array([[change.get(site, 0) for site in MOTOR_SITES] for change in _CHANGES.values()])


class Imagery(Behaviour):
    def __init__(self, body: Body) -> None:
        super().__init__(body)
        self._episodes = Episodes(len(_KINDS), RAMP_SECONDS)

    def see(self, marker: str, time: float) -> bool:
        cue = CUES.get(code(marker), code(marker))
        if cue in _KINDS:
            self._episodes.begin(time + REACTION_SECONDS, PATIENCE_SECONDS, _KINDS.index(cue))
        elif code(marker) in TRIAL_ENDS or cancels_trial(marker):
            self._episodes.end(time + REACTION_SECONDS)
        return cue in _KINDS

    def act(self, stretch: Stretch) -> None:
        stretch.motor *= 1 + self.body.traits.strength * self._episodes.effort(stretch.times) @ _SIGNS
