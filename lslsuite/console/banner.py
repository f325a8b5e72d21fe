"""The line at the top that says what is going on, with the buttons that fit it."""

from collections.abc import Callable, Sequence

from PyQt6.QtWidgets import QSizePolicy

from lslsuite.console.widgets import button, restyle
from lslsuite.views.live_style import CARD, card, column, label, row

Action = tuple[str, Callable[[], object]]

CALM, WAITING, ALARMED, PLEASED = CARD, "#1b3358", "#54202a", "#173a28"
_MOST_BUTTONS = 3


class Banner:
    """Questions are asked here too, because a dialog would stand between the operator and STOP."""

    def __init__(self) -> None:
        self._title, self._hint = label(style="title"), label(wrap=True)
        self._title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._actions: Sequence[Action] = ()
        self._buttons = [button("", self._actor(number)) for number in range(_MOST_BUTTONS)]
        words = column(None, self._title, self._hint, None)
        words.setSpacing(2)
        self.card = card(row(words, *self._buttons, grow=words))
        self.card.setMinimumHeight(68)

    def show(self, title: str, hint: str, actions: Sequence[Action] = (), ground: str = CALM) -> None:
        """The first action stands out, unless all is calm."""
        self._title.setText(title)
        self._hint.setText(hint)
        self._actions = actions
        for number, widget in enumerate(self._buttons):
            text = actions[number][0] if number < len(actions) else ""
            if widget.text() != text:
                widget.setDown(False)  # A press that began on the former button is not meant for this one.
                widget.setText(text)
            widget.setVisible(bool(text))
        self._buttons[0].setObjectName("" if ground == CALM else "primary")
        restyle(self.card, f"QFrame#card {{ background: {ground} }}")

    def _actor(self, number: int) -> Callable[[], object]:
        return lambda: self._actions[number][1]()
