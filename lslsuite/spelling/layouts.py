"""The 6×6 keyboards. A key is one character, which it types, or one of the words below."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from string import ascii_uppercase
from typing import Literal

from lslsuite.spelling.language import Language

LayoutName = Literal["classic", "alphabetical", "frequency"]

SIDE = 6
SPACE, DELETE, ACCENT, NEW_LINE = "space", "delete", "accent", "line"
MORE, LETTERS = "more", "letters"
"""To the page of digits and signs, and back."""
PAUSE, SLOWER, FASTER, FINISH = "pause", "slower", "faster", "finish"
"""These leave the text alone: the paradigm acts on them."""
WORDS = tuple(f"word{number}" for number in range(1, 6))
"""Each takes one of the suggested words."""


@dataclass(frozen=True)
class Grid:
    keys: tuple[str, ...]
    """Row by row."""

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return [self.keys[start : start + SIDE] for start in range(0, len(self.keys), SIDE)]

    @property
    def columns(self) -> list[tuple[str, ...]]:
        return [self.keys[start::SIDE] for start in range(SIDE)]

    def place(self, key: str) -> tuple[int, int]:
        """Row and column, from 0."""
        return divmod(self.keys.index(key), SIDE)

    def steps(self, key: str) -> int:
        """The rows and then the keys that a scan lights, up to and with this key."""
        return sum(self.place(key)) + 2


CLASSIC = Grid((*ascii_uppercase, *"123456789", SPACE))
"""36 characters and nothing else, for copy spelling."""

SIGNS = Grid(
    (
        *(".", ",", "?", "!", NEW_LINE, LETTERS),
        *(SLOWER, FASTER, DELETE, SPACE, "-", "'"),
        *"012345",
        *"6789:/",
        *'¿¡()"@',
        *("+", "=", "%", "$", PAUSE, FINISH),
    )
)


def key_of(character: str) -> str:
    return {" ": SPACE, "\n": NEW_LINE}.get(character, character)


def character_of(key: str) -> str:
    """What a key types, or nothing."""
    return {SPACE: " ", NEW_LINE: "\n"}.get(key, key if len(key) == 1 else "")


def make_grid(layout: LayoutName, language: Language, completion: bool) -> Grid:
    """The first page of a keyboard. ``frequency`` puts the commonest letters where a scan comes first."""
    if layout == "classic":
        return CLASSIC
    mark = ACCENT if language.accents else "'"
    extras = WORDS if completion else (".", ",", "?", "!", NEW_LINE)
    if layout == "alphabetical":
        return Grid((*ascii_uppercase, SPACE, DELETE, mark, MORE, *extras, PAUSE))
    letters = sorted(ascii_uppercase, key=lambda letter: -language.characters[letter])
    # Suggestions stand under one another, to be read at a glance. They bring their own spaces.
    fixed = {(row, 0): key for row, key in enumerate(WORDS)} if completion else {}
    first = [*letters[:5], SPACE] if completion else [SPACE, *letters[:5]]
    ranked = [*first, *letters[5:9], DELETE, *letters[9:18], MORE, mark, *letters[18:], *(() if fixed else extras)]
    return _by_scan_time([*ranked, PAUSE], fixed)


def _by_scan_time(ranked: Sequence[str], fixed: dict[tuple[int, int], str]) -> Grid:
    places = list(product(range(SIDE), repeat=2))
    keys = fixed | dict(zip(sorted((place for place in places if place not in fixed), key=sum), ranked, strict=True))
    return Grid(tuple(keys[place] for place in places))
