"""The settings that every speller shares, and the task that they describe."""

import random
from collections.abc import Callable, Iterable
from itertools import count
from pathlib import Path

from lslsuite.apps.context import Context
from lslsuite.core.errors import UserError
from lslsuite.core.settings import option
from lslsuite.files.naming import save_text, unused
from lslsuite.presentation.paradigm import Paradigm
from lslsuite.spelling.entry import TextEntry
from lslsuite.spelling.language import LanguageCode, load_language
from lslsuite.spelling.layouts import LayoutName, character_of, make_grid
from lslsuite.spelling.task import SpellingTask, copy_targets

_SHOWN_CHARACTERS = 80
"""Of the text's end, for the operator."""


class SpellingParadigm(Paradigm):
    text: str | None = option(None, "copy this text (default: free spelling)", metavar="TEXT", min_length=1)
    layout: LayoutName | None = option(None, "the keyboard (default: classic to copy, else frequency)")
    language: LanguageCode = option("en", "language of the layout and the suggested words")
    completion: bool = option(True, "suggest words in free spelling")
    out: Path | None = option(
        None,
        "where free spelling is saved; a taken name gets a number (default: text.txt with the recordings)",
        metavar="FILE",
    )

    def task(self, context: Context, random_targets: random.Random | None = None) -> SpellingTask:
        """Copy spelling of ``text``, or else of endless random characters if dice are given; otherwise free."""
        copying = self.text is not None or random_targets is not None
        if self.layout == "classic" and not copying:
            raise UserError("the classic layout has no delete key, so it is for copying; choose another --layout")
        language = load_language(self.language)
        grid = make_grid(
            self.layout or ("classic" if copying else "frequency"), language, self.completion and not copying
        )
        targets: Iterable[str] | None = None
        if self.text is not None:
            targets = copy_targets(self.text, grid)
        elif random_targets:
            characters = [key for key in grid.keys if character_of(key)]
            targets = (random_targets.choice(characters) for _ in count())
        save = None if copying else self._saver(context)

        def on_change(text: str) -> None:
            context.status.text = text[-_SHOWN_CHARACTERS:]
            if save:
                save(text)

        return SpellingTask(TextEntry(grid, language), targets, on_change)

    def _saver(self, context: Context) -> Callable[[str], None]:
        """A disk that fails later must not take the keyboard away: the markers hold the text too."""
        wanted = self.out or context.folder
        path = unused(wanted / "text.txt" if self.out is None or wanted.is_dir() else wanted)
        save_text(path, "")
        context.status.notice(f"saving the text in {path}")

        def save(text: str) -> None:
            try:
                save_text(path, text)
                context.status.fault("text", None)
            except UserError as error:
                context.status.fault("text", str(error))

        return save
