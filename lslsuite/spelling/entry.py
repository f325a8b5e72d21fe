"""The text that keys make, the words on offer, and the key that is likely next."""

import re

from lslsuite.spelling.language import Language
from lslsuite.spelling.layouts import ACCENT, DELETE, LETTERS, MORE, SIGNS, WORDS, Grid, character_of

UNFORESEEN = 0.2
"""The share of the prior that all keys get alike, so that the language never puts one out of reach."""

_WORD_SO_FAR = re.compile(r"(?:[^\W\d_](?:[^\W\d_]|')*)?\Z")
_LONGEST_WORD = 60
CLOSING_SIGNS = ".,?!"


def word_so_far(text: str) -> str:
    match = _WORD_SO_FAR.search(text[-_LONGEST_WORD:])
    return match[0] if match else ""


class TextEntry:
    """``delete`` takes back the last change, a whole suggested word too. A closing sign goes before a last space."""

    def __init__(self, grid: Grid, language: Language) -> None:
        self.text = ""
        self.grid = grid
        """The page that is shown."""
        self._letters = grid
        self._language = language
        self._history: list[str] = []
        self.words = self._suggest()
        """The word of each suggestion key that has one."""

    def press(self, key: str) -> None:
        if key == DELETE:
            self.text = self._history.pop() if self._history else ""
        elif (text := self._after(key)) != self.text:
            self._history.append(self.text)
            self.text = text
        if key == MORE:
            self.grid = SIGNS
        elif key == LETTERS or (character_of(key) and not key.isdigit()):
            self.grid = self._letters
        self.words = self._suggest()

    def prior(self) -> dict[str, float]:
        """The probability of each key of the page, in the order of ``grid.keys``."""
        prefix, keys = word_so_far(self.text), self.grid.keys
        characters = self._language.next_characters(prefix) if self.grid is self._letters else {}
        weights = {key: characters.get(character_of(key), 0.0) for key in keys}
        weights |= {key: self._language.word_probability(word, prefix) for key, word in self.words.items()}
        if not (total := sum(weights.values())):
            return dict.fromkeys(keys, 1 / len(keys))
        return {key: (1 - UNFORESEEN) * weight / total + UNFORESEEN / len(keys) for key, weight in weights.items()}

    def _after(self, key: str) -> str:
        text = self.text
        if key in self.words:
            return text.removesuffix(word_so_far(text)) + self.words[key] + " "
        if key == ACCENT:
            forms = next((forms for forms in self._language.accents if text and text[-1] in forms), None)
            return text[:-1] + forms[(forms.index(text[-1]) + 1) % len(forms)] if forms else text
        if key in CLOSING_SIGNS and text.endswith(" "):
            return text[:-1] + key + " "
        return text + character_of(key)

    def _suggest(self) -> dict[str, str]:
        keys = [key for key in WORDS if key in self.grid.keys]
        return dict(zip(keys, self._language.completions(word_so_far(self.text), len(keys)), strict=False))
