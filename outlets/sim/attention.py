"""Watching flashes: every one evokes a little, and one of the wanted key, or an oddball's target, a P300."""

import numpy as np

from lslsuite.markers import FLASH, TARGET, parse_event
from lslsuite.simulation import Behaviour, Body, Stretch
from lslsuite.spelling import SpellingLog, capitals, split_keys, wanted_key

VISUAL, N200, P300 = ("Oz", 4.0, 0.12, 0.02), ("Oz", -16.0, 0.2, 0.03), ("Pz", 24.0, 0.35, 0.07)
"""Site, microvolts at strength 1, latency and width in seconds."""
JITTER_SECONDS = 0.015

_OVER_SECONDS = 1.0


class Attention(Behaviour):
    """At a keyboard the participant goes by the keys that flash. Only a stimulus without keys is known by its class."""

    def __init__(self, body: Body) -> None:
        super().__init__(body)
        self._dice = body.dice("attention")
        self._log = SpellingLog()
        self._fields = {wave: wave[1] * body.under([wave[0]])[0] for wave in (VISUAL, N200, P300)}
        self._waves: list[tuple[tuple[str, float, float, float], float]] = []

    def see(self, marker: str, time: float) -> bool:
        self._log.take(marker)
        word, fields = parse_event(marker)
        if word != FLASH:
            return False
        self._waves = [(wave, onset) for wave, onset in self._waves if onset > time - _OVER_SECONDS]
        self._waves.append((VISUAL, time))
        if "keys" in fields:
            wanted = wanted_key(self._log, capitals(self.body.traits.says)) in split_keys(fields["keys"])
        else:
            wanted = fields.get("class") == TARGET
        if not wanted:
            return False
        onset = time + self._dice.normal(0, JITTER_SECONDS)
        self._waves += [(N200, onset), (P300, onset)]
        return True

    def act(self, stretch: Stretch) -> None:
        for wave, onset in self._waves:
            *_, latency, width = wave
            shape = np.exp(-0.5 * np.minimum(((stretch.times - onset - latency) / width) ** 2, 100))
            stretch.eeg += self.body.traits.strength * np.outer(shape, self._fields[wave])
