"""Scan steps a character, for each keyboard and language, of a typist who makes no errors.

The sentences in benchmarks/sentences are model-written, and had no part in building the keyboards.
"""

from pathlib import Path

from lslsuite.spelling.entry import TextEntry
from lslsuite.spelling.language import capitals, load_language
from lslsuite.spelling.layouts import make_grid
from lslsuite.spelling.typist import scan_steps

KEYBOARDS = (("alphabetical", False), ("frequency", False), ("alphabetical", True), ("frequency", True))


def steps_a_character(code, layout, completion):
    language = load_language(code)
    grid = make_grid(layout, language, completion)
    lines = capitals((Path(__file__).parent / "sentences" / f"{code}.txt").read_text(encoding="utf-8")).splitlines()
    return sum(scan_steps(line, TextEntry(grid, language)) for line in lines) / sum(map(len, lines))


if __name__ == "__main__":
    for code in ("en", "es", "pt"):
        found = [steps_a_character(code, *keyboard) for keyboard in KEYBOARDS]
        for (layout, completion), steps in zip(KEYBOARDS, found, strict=True):
            print(f"{code}  {layout + ' with words' * completion:24}{steps:5.2f}{1 - steps / found[0]:6.0%} fewer")
