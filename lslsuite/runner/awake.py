"""The time for which the runner has been watching. It must not blame others for a silence that it slept through."""

import time
from collections.abc import Callable

PAUSE_SECONDS = 2.0
"""The runner looks many times a second, so a longer interval is a pause of its own."""


class AwakeClock:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._looked_at = self._woke_at = clock()
        self._paused = 0.0

    def now(self) -> float:
        """A clock that stands still while the runner does."""
        now = self._clock()
        if now - self._looked_at > PAUSE_SECONDS:
            self._paused += now - self._looked_at
            self._woke_at = now
        self._looked_at = now
        return now - self._paused

    def witnessed(self, seconds: float) -> float:
        """How much of the last ``seconds`` has passed since the latest pause."""
        self.now()
        return min(seconds, self._looked_at - self._woke_at)
