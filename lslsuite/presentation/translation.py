"""What the participant reads, in their language. Each line of text is looked up as it is shown."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Literal

from lslsuite.core.errors import UserError
from lslsuite.files.text import read_text
from lslsuite.presentation.scene import Scene, Shape

Language = Literal["en", "es", "pt"]
BUILT_IN = Path(__file__).parent / "words"
FINISHED, WAITING = "Finished. Thank you.", "Relax. We will go on in a moment."
_GAP, _PART = "{}", r"((?:[^.]|\.\d)+?)"
_SENTENCE_END = re.compile(r"(?<=[.?!]) ")


class Translator:
    """``words`` maps a line or a sentence to its replacement. ``{}`` is a part that varies, and is looked up too."""

    def __init__(self, words: Mapping[str, str]) -> None:
        self._words = words
        # The longest first, so that "{} of {} trials are done." wins over "{} trials are done."
        self._patterns = [
            (re.compile(_PART.join(map(re.escape, line.split(_GAP)))), words[line].split(_GAP))
            for line in sorted(words, key=len, reverse=True)
            if _GAP in line
        ]
        self._shape = lru_cache(maxsize=1024)(self._translated)

    def scene(self, scene: Scene) -> Scene:
        return tuple(self._shape(shape) if shape.kind == "text" else shape for shape in scene) if self._words else scene

    def line(self, line: str) -> str:
        """As a whole, or else sentence by sentence. What has no entry stays as it is."""
        return self._look_up(line) or " ".join(self._look_up(part) or part for part in _SENTENCE_END.split(line))

    def _look_up(self, text: str) -> str | None:
        if text in self._words:
            return self._words[text]
        for pattern, pieces in self._patterns:
            if match := pattern.fullmatch(text):
                parts = [self._words.get(part, part) for part in match.groups()]
                return "".join(piece + part for piece, part in zip(pieces[:-1], parts, strict=False)) + pieces[-1]
        return None

    def _translated(self, shape: Shape) -> Shape:
        return replace(shape, text="\n".join(map(self.line, shape.text.split("\n"))))


def load_translator(language: Language, own_words: Path | None = None, more_follows: bool = False) -> Translator:
    """The user's own words win. They may name a line as it is in English, or as it is in the language.

    With ``more_follows``, the last screen does not say that all is finished.
    """
    words = {} if language == "en" else read_words(BUILT_IN / f"{language}.toml")
    own = read_words(own_words) if own_words else {}
    farewells = [FINISHED, words.get(FINISHED, FINISHED)]
    words = {line: own.get(text, text) for line, text in words.items()} | own
    if more_follows:
        words |= dict.fromkeys(farewells, words.get(WAITING, WAITING))
    return Translator(words)


def read_words(path: Path) -> dict[str, str]:
    example = 'write each line as "Finished. Thank you." = "All done!"'
    try:
        words = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise UserError(f"{path} is not valid TOML ({error}); {example}") from error
    for line, text in words.items():
        if not isinstance(text, str):
            raise UserError(f"{path}: '{line}' is not given a text; {example}")
        if text.count(_GAP) > line.count(_GAP):
            raise UserError(f"{path}: the text for '{line}' has more {_GAP} than that line; remove one")
    return words
