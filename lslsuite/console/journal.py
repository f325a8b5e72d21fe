"""What has happened so far, and the field for notes."""

import time
from collections.abc import Callable

from PyQt6.QtWidgets import QLineEdit

from lslsuite.console.widgets import reading_pane
from lslsuite.console.wording import for_console
from lslsuite.runner.events import Message, Verdict
from lslsuite.runner.orders import Order
from lslsuite.views.live_style import AMBER, DIM, GREEN, INK, card, coloured, font

_MOST_LINES = 2000


def verdict_colour(verdict: Verdict) -> str:
    return {True: GREEN, False: AMBER, None: INK}[verdict.above_chance]


class Journal:
    def __init__(self, tell: Callable[[Order], None]) -> None:
        self._tell = tell
        self._pane, self._note = reading_pane(), QLineEdit()
        self._pane.setFont(font(12))
        if document := self._pane.document():
            document.setMaximumBlockCount(_MOST_LINES)
        if bar := self._pane.verticalScrollBar():
            bar.rangeChanged.connect(lambda least, most: bar.setValue(most))
        self._note.setAccessibleName("Note")
        self._note.returnPressed.connect(self._send_note)
        self.card = card(self._pane, self._note, grow=self._pane)
        self.card.setFixedHeight(132)

    def clear(self) -> None:
        self._pane.clear()
        self._note.clear()

    def add(self, event: Message | Verdict) -> None:
        text = for_console(event.text)
        if isinstance(event, Verdict):
            words = f"<b>{coloured(text, verdict_colour(event))}</b>"
        else:
            words = coloured(text, AMBER if event.warning else INK)
        self._pane.append(f"{coloured(time.strftime('%H:%M:%S'), DIM)}&nbsp; {words}")

    def allow_notes(self, refusal: str | None) -> None:
        """A note that is half typed stays in the field."""
        self._note.setEnabled(refusal is None)
        self._note.setPlaceholderText(
            refusal or "Type a note and press Enter. It goes into the recording and the report."
        )

    def _send_note(self) -> None:
        if text := self._note.text().strip():
            self._tell(Order(order="note", text=text))
            self._note.clear()
