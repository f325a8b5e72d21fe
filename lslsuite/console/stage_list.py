"""The stages with their progress, and the buttons that repeat, skip and mark them."""

from collections.abc import Callable

from PyQt6.QtCore import QSize
from PyQt6.QtWidgets import QProgressBar, QSizePolicy, QWidget

from lslsuite.console import wording
from lslsuite.console.widgets import Choices, button, tint
from lslsuite.runner.events import StageView, State
from lslsuite.runner.orders import Order
from lslsuite.runner.session import LIVE_KINDS
from lslsuite.views.live_style import AMBER, BLUE, DIM, GREEN, INK, RED, card, column, font, label, row

Confirm = Callable[[str, str, str, Order], None]
"""Takes the question, what follows from it, the word on its button, and the order."""

_LOOKS = {
    "pending": ("○", DIM),
    "running": ("●", BLUE),
    "done": ("✓", GREEN),
    "skipped": ("–", DIM),
    "stopped": ("■", AMBER),
    "failed": ("×", RED),
}
_ROW_PIXELS, _MOST_ROWS = 38, 7


class StageList:
    """The buttons act on the stage that was clicked, or else on the present one."""

    def __init__(self, tell: Callable[[Order], None], confirm: Confirm) -> None:
        self._tell, self._confirm = tell, confirm
        self._state: State | None = None
        self._rows: list[_Row] = []
        self._list, self._left = Choices(), label(style="dim")
        self._left.setFont(font(12))
        self._repeat, self._skip = button("Repeat", self._ask_to_repeat), button("Skip", self._ask_to_skip)
        self._mark = button("Mark as bad", self._toggle_mark)
        self._mark.setToolTip("Nothing is trained on a recording that is marked as bad. It is kept all the same.")
        self._buttons = QWidget()
        self._buttons.setLayout(column(row(self._repeat, self._skip), self._mark))
        self.card = card(row(label("Stages", "heading"), None, self._left), self._list, self._buttons)

    def show(self, state: State, running: bool = True) -> None:
        if len(state.stages) != len(self._rows):
            self._list.clear()
            self._rows = [_Row() for _ in state.stages]
            for number, stage_row in enumerate(self._rows):
                self._list.add_row(stage_row, number)
            self._list.setFixedHeight((_ROW_PIXELS + 2) * min(len(self._rows), _MOST_ROWS))
        if self._state is None or self._state.stage != state.stage:
            self._list.choose(state.stage)
        self._state = state
        for number, (stage_row, stage) in enumerate(zip(self._rows, state.stages, strict=True)):
            stage_row.show_stage(stage, state if running and number == state.stage else None)
        left = _seconds_left(state)
        self._left.setText(f"{wording.length(left)} left" if left and running else "")
        self._buttons.setVisible(running)
        index = self._chosen()
        chosen = state.stages[index] if index is not None and state.phase in ("running", "asking") else None
        begun = chosen is not None and chosen.state != "pending"
        self._repeat.setEnabled(begun)
        self._skip.setEnabled(chosen is not None and chosen.state == "running" and chosen.kind != "train")
        self._mark.setEnabled(chosen is not None and begun and chosen.kind in LIVE_KINDS and chosen.state != "skipped")
        self._mark.setText("Mark as good" if chosen and chosen.bad else "Mark as bad")

    def _chosen(self) -> int | None:
        chosen = self._list.chosen()
        if isinstance(chosen, int):
            return chosen
        return self._state.stage if self._state else None

    def _ask_to_repeat(self) -> None:
        if self._state and (number := self._chosen()) is not None:
            name = self._state.stages[number].name
            hint = "The session goes on from there. What was recorded is kept."
            self._confirm(f"Repeat {name}?", hint, "Repeat it", Order(order="repeat", stage=number))

    def _ask_to_skip(self) -> None:
        if self._state and self._state.stage is not None:
            name = self._state.stages[self._state.stage].name
            self._confirm(f"Skip the rest of {name}?", "What was recorded is kept.", "Skip it", Order(order="skip"))

    def _toggle_mark(self) -> None:
        if self._state and (number := self._chosen()) is not None:
            self._tell(Order(order="good" if self._state.stages[number].bad else "bad", stage=number))


class _Row(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._sign, self._name, self._remark, self._bar = label(), label(), label(), QProgressBar()
        self._sign.setFixedWidth(14)
        self._name.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self._remark.setFont(font(12))
        self._bar.setTextVisible(False)
        layout = column(row(self._sign, self._name, self._remark, grow=self._name), self._bar)
        layout.setSpacing(3)
        layout.setContentsMargins(6, 4, 6, 5)
        self.setLayout(layout)
        self.setFixedHeight(_ROW_PIXELS)

    def sizeHint(self) -> QSize:
        return self.minimumSize()

    def show_stage(self, stage: StageView, present: State | None) -> None:
        """``present`` is given for the stage that is under way."""
        sign, colour = _LOOKS[stage.state]
        remark: str = stage.state
        if stage.state in ("pending", "running"):
            remark = wording.length(stage.seconds) if stage.seconds else ""
        if present and stage.state == "running" and present.seconds_left is not None:
            remark = wording.clock(present.seconds_left)
        self.setAccessibleName(stage.name)
        self._sign.setText(sign)
        self._name.setText(stage.name)
        self._remark.setText("bad" if stage.bad else remark)
        tint(self._sign, colour)
        tint(self._name, DIM if stage.state in ("pending", "skipped") else INK)
        tint(self._remark, AMBER if stage.bad else DIM)
        share = present.progress if present and stage.state == "running" else None
        self._bar.setVisible(share is not None)
        self._bar.setValue(round(100 * (share or 0)))


def _seconds_left(state: State) -> float:
    """Of the stages whose length is known."""
    total = 0.0
    for number, stage in enumerate(state.stages):
        if number == state.stage and stage.state == "running" and state.seconds_left is not None:
            total += state.seconds_left
        elif stage.state in ("pending", "running"):
            total += stage.seconds or 0.0
    return total
