"""Telling from the times of blinks whether they were meant."""

from collections import deque
from itertools import pairwise

LONGEST_PAUSE = 2.0
"""Seconds from the second blink of two pairs to the third."""
PATTERN_SECONDS = {"double": 0.55, "two-pairs": 2.3}
"""How long each typically takes, up to the command."""


class BlinkPattern:
    """``double`` is two blinks that begin ``within`` so many seconds. ``two-pairs`` is that twice, with a pause.

    Spontaneous blinks come singly, in pairs and in flurries, but seldom as a pair, a pause and another pair.
    """

    def __init__(self, kind: str, within: float) -> None:
        self._within = within
        self._starts: deque[float] = deque(maxlen=4 if kind == "two-pairs" else 2)

    def completed_by(self, time: float) -> bool:
        """Call it as each blink begins. No blink counts for two patterns."""
        self._starts.append(time)
        if len(self._starts) != self._starts.maxlen:
            return False
        gaps = [later - earlier for earlier, later in pairwise(self._starts)]
        quick = all(gap <= self._within for gap in gaps[::2])
        paused = all(self._within < gap <= max(LONGEST_PAUSE, 2 * self._within) for gap in gaps[1::2])
        if quick and paused:
            self._starts.clear()
        return quick and paused
