"""Imagining the movement that a Graz cue asks for."""

from lslsuite.markers import CUES, TRIAL_ENDS, cancels_trial, code
from lslsuite.simulation import MOTOR_SITES, REACTION_SECONDS, Behaviour, Body, Episodes, Stretch

RAMP_SECONDS = 0.15
PATIENCE_SECONDS = 6.0
"""How long imagery lasts where no marker ends the trial."""

_AREAS = {"right": "C3", "left": "C4", "foot": "Cz"}
"""Imagery of a hand weakens the rhythms of the opposite hemisphere."""


class Imagery(Behaviour):
    def __init__(self, body: Body) -> None:
        super().__init__(body)
        self._episodes = Episodes(len(MOTOR_SITES), RAMP_SECONDS)

    def see(self, marker: str, time: float) -> bool:
        cue = CUES.get(code(marker), code(marker))
        if cue in _AREAS:
            self._episodes.begin(time + REACTION_SECONDS, PATIENCE_SECONDS, MOTOR_SITES.index(_AREAS[cue]))
        elif code(marker) in TRIAL_ENDS or cancels_trial(marker):
            self._episodes.end(time + REACTION_SECONDS)
        return cue in _AREAS

    def act(self, stretch: Stretch) -> None:
        stretch.motor *= 1 - self.body.traits.strength * self._episodes.effort(stretch.times)
