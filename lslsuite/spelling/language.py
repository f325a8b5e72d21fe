"""What a person is likely to type next, from the word frequencies that come with wordfreq. Text is in capitals."""

import unicodedata
from bisect import bisect_left
from collections import Counter
from collections.abc import Mapping
from functools import cache
from itertools import accumulate, islice
from string import ascii_uppercase
from typing import Literal

import numpy as np

LanguageCode = Literal["en", "es", "pt"]

ACCENTS: dict[str, tuple[str, ...]] = {
    "en": (),
    "es": ("AÁ", "EÉ", "IÍ", "OÓ", "UÚÜ", "NÑ"),
    "pt": ("AÃÁÂÀ", "EÉÊ", "IÍ", "OÓÕÔ", "UÚ", "CÇ"),
}
"""The forms of each letter that has several, the plain one first."""

UNKNOWN_WORDS = 0.05
"""The share of probability that is kept for names and other words that the list lacks."""


def plain(text: str) -> str:
    """Without accents."""
    if text.isascii():
        return text
    return "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))


def capitals(text: str) -> str:
    return unicodedata.normalize("NFC", text).upper()


class Language:
    """Words are looked up without their accents, so that plain letters lead to them."""

    def __init__(self, frequencies: Mapping[str, float], accents: tuple[str, ...] = ()) -> None:
        self.accents = accents
        alphabet = set(ascii_uppercase + ("".join(accents) or "'"))
        words = ((capitals(word), share) for word, share in frequencies.items())
        self._entries = sorted((plain(word), word, share) for word, share in words if set(word) <= alphabet)
        self._shares = np.array([share for _, _, share in self._entries])
        self._before = [0.0, *accumulate(share for _, _, share in self._entries)]
        counts: Counter[str] = Counter()
        for bare, _, share in self._entries:
            for character in bare + " ":
                counts[character] += round(share * 1e9)
        self.characters = {c: counts[c] / counts.total() for c in ascii_uppercase + " '"}
        """The share of each plain letter, the space and the apostrophe in running text."""

    def completions(self, prefix: str, count: int) -> list[str]:
        """The commonest words that begin so, but for the prefix itself and single letters."""
        start, end = self._span(plain(prefix))
        likely = (self._entries[place][1] for place in start + np.argsort(-self._shares[start:end], kind="stable"))
        return list(islice((word for word in likely if word != prefix and len(word) > 1), count))

    def next_characters(self, prefix: str) -> dict[str, float]:
        """The probability of each of ``characters`` after the beginning of a word. None that occurs is ruled out."""
        bare = plain(prefix)
        total = self._mass(bare)
        if not total:
            return dict(self.characters)
        known = {c: self._mass(bare + c) / total for c in self.characters}
        known[" "] = max(0.0, 1 - sum(known.values()))
        return {c: (1 - UNKNOWN_WORDS) * known[c] + UNKNOWN_WORDS * share for c, share in self.characters.items()}

    def word_probability(self, word: str, prefix: str) -> float:
        """That the word which begins with ``prefix`` is this one."""
        start, end = self._span(plain(word))
        share = sum(share for _, spelled, share in self._entries[start:end] if spelled == word)
        return (1 - UNKNOWN_WORDS) * share / self._mass(plain(prefix)) if share else 0.0

    def _span(self, bare: str) -> tuple[int, int]:
        return bisect_left(self._entries, (bare,)), bisect_left(self._entries, (bare + "\U0010ffff",))

    def _mass(self, bare: str) -> float:
        start, end = self._span(bare)
        return self._before[end] - self._before[start]


@cache
def load_language(code: LanguageCode) -> Language:
    """The words that occur at least once in a million. They are installed with wordfreq: no network is used."""
    from wordfreq import get_frequency_dict

    return Language(get_frequency_dict(code, wordlist="small"), ACCENTS[code])
