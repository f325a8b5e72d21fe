"""The course of a spelling run, whatever chooses the keys.

send(task.opening("scan"))
while not task.done:
    send(task.prompt())
    send(task.select(*choose(task.entry.grid)))
return task.log.scores()
"""

from collections.abc import Callable, Iterable

from lslsuite.core.errors import UserError, listing
from lslsuite.markers import event
from lslsuite.spelling.entry import TextEntry
from lslsuite.spelling.language import capitals, plain
from lslsuite.spelling.layouts import FINISH, Grid, character_of, key_of
from lslsuite.spelling.log import OFFER, SELECT, SPELLING, WANTED_KEY, SpellingLog, join_keys


def copy_targets(text: str, grid: Grid) -> list[str]:
    """The keys that spell a text, without its accents."""
    keys = [key_of(character) for character in plain(capitals(text))]
    if missing := [f"'{character_of(key)}'" for key in dict.fromkeys(keys) if key not in grid.keys]:
        raise UserError(f"the keyboard has no {listing(missing)}; leave that out of the text to copy")
    return keys


class SpellingTask:
    """With ``targets``, each gets one selection and errors stay. Without, the person writes until ``finish``.

    ``opening``, ``prompt`` and ``select`` each return the marker to send. ``save`` gets the text at every change.
    """

    def __init__(
        self, entry: TextEntry, targets: Iterable[str] | None = None, save: Callable[[str], None] | None = None
    ) -> None:
        self.entry = entry
        self.log = SpellingLog()
        self.copying = targets is not None
        self._targets = iter(targets or ())
        self._save = save
        self.target = next(self._targets, None)
        self.done = self.copying and self.target is None

    def opening(self, method: str, **facts: object) -> str:
        mode = "copy" if self.copying else "free"
        return self._logged(event(SPELLING, method=method, mode=mode, choices=len(self.entry.grid.keys), **facts))

    def prompt(self) -> str:
        if self.copying:
            return self._logged(event(WANTED_KEY, key=self.target))
        return self._logged(event(OFFER, keys=join_keys(self.entry.grid.keys), **self.entry.words))

    def select(self, key: str, seconds: float, **facts: object) -> str:
        """``seconds`` is how long the choice took, without pauses and the showing of the target."""
        before = self.entry.text
        if self.copying:
            facts = {"target": self.target, **facts}
            self.entry.text += character_of(key) or "*"
            self.target = next(self._targets, None)
            self.done = self.target is None
        else:
            self.entry.press(key)
            self.done = key == FINISH
        text = self.entry.text
        if self._save and text != before:
            self._save(text)
        kept = next(length for length in range(len(before), -1, -1) if text.startswith(before[:length]))
        change = {"erased": len(before) - kept, "added": text[kept:]}
        return self._logged(event(SELECT, key=key, **facts, seconds=f"{seconds:.3f}", **change))

    def _logged(self, marker: str) -> str:
        self.log.take(marker)
        return marker
