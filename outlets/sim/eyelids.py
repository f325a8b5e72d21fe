"""The shape of a blink, and the blinks that nobody asked for."""

import numpy as np

from lslsuite import Floats

BLINK_MICROVOLTS, BLINK_SECONDS = 120.0, 0.3


def blink(times: Floats, start: float, seconds: float = BLINK_SECONDS) -> Floats:
    """A bump from 0 to 1 and back."""
    result: Floats = np.sin(np.pi * np.clip((times - start) / seconds, 0, 1)) ** 2
    return result


class SpontaneousBlinks:
    """Blinks at random moments, whatever the cue."""

    def __init__(self, per_minute: float, random: np.random.Generator) -> None:
        self._random = random
        self._mean_pause = 60 / per_minute - BLINK_SECONDS if per_minute else np.inf
        self._next = self._pause()

    def shape(self, times: Floats) -> Floats:
        shape = np.zeros(len(times))
        while len(times) and self._next <= times[-1]:
            shape += blink(times, self._next)
            if self._next + BLINK_SECONDS > times[-1]:
                break
            self._next += BLINK_SECONDS + self._pause()
        return shape

    def _pause(self) -> float:
        return float(self._random.exponential() * self._mean_pause)
