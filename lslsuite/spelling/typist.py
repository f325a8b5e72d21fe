"""The key that someone who never errs would take next, for the simulated participant and for counting steps."""

from collections.abc import Mapping, Sequence

from lslsuite.spelling.entry import CLOSING_SIGNS, TextEntry, word_so_far
from lslsuite.spelling.language import plain
from lslsuite.spelling.layouts import ACCENT, DELETE, FINISH, LETTERS, MORE, SIGNS, key_of
from lslsuite.spelling.log import SpellingLog


def next_key(goal: str, text: str, keys: Sequence[str], words: Mapping[str, str]) -> str:
    """The key of this page that leads from ``text`` to ``goal``, which is in capitals, and then to ``finish``."""
    wanted = _wanted(goal, text, words)
    if wanted in keys:
        return wanted
    return MORE if wanted in SIGNS.keys and MORE in keys else LETTERS


def wanted_key(log: SpellingLog, goal: str) -> str | None:
    """The target in copy spelling, the way to ``goal`` in free spelling, and None between selections."""
    if log.target is None and log.keys and goal:
        return next_key(goal, log.text, log.keys, log.words)
    return log.target


def scan_steps(goal: str, entry: TextEntry) -> int:
    """How many rows and keys a scan lights while ``goal`` is written. Raises ValueError where keys are lacking."""
    steps = 0
    for _ in range(8 * len(goal) + 1):
        if entry.text.removesuffix(" ") == goal.removesuffix(" "):
            return steps
        key = next_key(goal, entry.text, entry.grid.keys, entry.words)
        if key not in entry.grid.keys:
            break
        steps += entry.grid.steps(key)
        entry.press(key)
    raise ValueError(f"this keyboard cannot write '{goal}'")


def _wanted(goal: str, text: str, words: Mapping[str, str]) -> str:
    if text in (goal, goal + " "):
        return FINISH
    start = len(text) - len(word_so_far(text))
    if text.endswith(" ") and goal.startswith(text[:-1]) and goal[len(text) - 1] in CLOSING_SIGNS:
        return goal[len(text) - 1]
    if not goal.startswith(text[:start]) or not plain(goal).startswith(plain(text)):
        return DELETE
    for key, word in words.items():
        if goal.startswith(word, start) and goal[start + len(word) :].lstrip(CLOSING_SIGNS)[:1] in ("", " "):
            return key
    if not goal.startswith(text):
        return ACCENT if goal.startswith(text[:-1]) else DELETE
    return key_of(plain(goal[len(text)]))
