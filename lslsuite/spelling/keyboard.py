"""How a speller looks: the text above a 6×6 keyboard. Every label is built once, and lighting a key changes none."""

from collections.abc import Mapping

from lslsuite.presentation.scene import BLUE, GREY, WHITE, Scene, Shape
from lslsuite.spelling import layouts
from lslsuite.spelling.entry import TextEntry
from lslsuite.spelling.layouts import SIDE, WORDS, Grid

FACE = "#1c1c1c"

_LABELS = {
    "en": {},
    "es": {"space": "espacio", "delete": "borrar", "accent": "tilde", "line": "línea", "letters": "letras"}
    | {"pause": "pausa", "slower": "más lento", "faster": "más rápido", "finish": "terminar"},
    "pt": {"space": "espaço", "delete": "apagar", "accent": "acento", "line": "linha", "letters": "letras"}
    | {"pause": "pausa", "slower": "mais lento", "faster": "mais rápido", "finish": "terminar"},
}
_WIDTH, _HEIGHT, _GAP, _TOP = 0.205, 0.115, 0.008, 0.2
_LETTER, _WORD, _LETTERS_A_KEY = 0.062, 0.032, 8
_LINE_LENGTH = 30


def key_label(key: str, language: str = "en") -> str:
    return "123 .?" if key == layouts.MORE else _LABELS[language].get(key, key)


def centre(grid: Grid, key: str) -> tuple[float, float]:
    row, column = grid.place(key)
    return (column - (SIDE - 1) / 2) * _WIDTH, _TOP - row * _HEIGHT


def key_shapes(grid: Grid, words: Mapping[str, str], lit: Mapping[str, str], language: str = "en") -> Scene:
    """``lit`` gives the colour of the face of some keys."""
    faces, labels = [], []
    for number, key in enumerate(grid.keys):
        position = centre(grid, key)
        faces.append(Shape(f"face {number}", "box", lit.get(key, FACE), position, (_WIDTH - _GAP, _HEIGHT - _GAP)))
        if text := words.get(key, "") if key in WORDS else key_label(key, language):
            height = _LETTER if len(key) == 1 else _WORD * min(1, _LETTERS_A_KEY / len(text))
            labels.append(Shape(f"key {key} {number}", "text", WHITE, position, (height, height), text))
    return (*faces, *labels)


def heading(text: str, note: str = "", colour: str = BLUE) -> Scene:
    """The end of what was written, under a line such as the target."""
    line = text.replace("\n", " ¶ ")
    line = line if len(line) <= _LINE_LENGTH else "…" + line[-_LINE_LENGTH:]
    written = Shape("written", "text", WHITE if text else GREY, (0, 0.33), (0.045, 0.045), line + "|")
    return (written, Shape("note", "text", colour, (0, 0.43), (0.045, 0.045), note)) if note else (written,)


def keyboard_scene(entry: TextEntry, lit: Mapping[str, str], note: str = "", language: str = "en") -> Scene:
    return (*key_shapes(entry.grid, entry.words, lit, language), *heading(entry.text, note))
