"""Telling a marker that is sent again and again, as on every frame of a cue, from a new one."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

_FRAME_SECONDS = 0.04
"""No paradigm shows two stimuli within this."""
_DROPPED_FRAMES_SECONDS = 0.11
_SLOW_LOOP_SECONDS = 0.55


class Repeats:
    """Follows markers as they come. Once one is being repeated, a few dropped frames do not make it new."""

    def __init__(self) -> None:
        self._latest: dict[str, tuple[float, int]] = {}

    def is_repeat(self, time: float, text: str) -> bool:
        self._latest = {key: last for key, last in self._latest.items() if time - last[0] < _DROPPED_FRAMES_SECONDS}
        before, count = self._latest.get(text, (time, 0))
        repeated = count > 2 or (count > 0 and time - before < _FRAME_SECONDS)
        self._latest[text] = time, count + 1 if repeated else 1
        return repeated


def find_repeats(times: Sequence[float], texts: Sequence[str]) -> list[bool]:
    """Of a whole run's cues. It also finds those of a slower loop, where cues of every kind come in long chains.

    The stimuli of an oddball do not: its rare kind comes singly.
    """
    chained = [False] + [
        text == earlier and time - before < _SLOW_LOOP_SECONDS
        for (before, earlier), (time, text) in pairwise(zip(times, texts, strict=True))
    ]
    by_text = defaultdict(list)
    for text, follows in zip(texts, chained, strict=False):
        by_text[text].append(follows)
    if len(by_text) > 1 and all(sum(follows) >= 0.74 * len(follows) for follows in by_text.values()):
        return chained
    repeats = Repeats()
    return [repeats.is_repeat(time, text) for time, text in zip(times, texts, strict=True)]
