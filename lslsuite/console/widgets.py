"""Small parts that several pages use."""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtCore import Qt, QUrl
from PyQt6.QtGui import QDesktopServices
from PyQt6.QtWidgets import QListWidget, QListWidgetItem, QPushButton, QTextEdit, QWidget

from lslsuite.views.live_style import ACCENT, DIM, RAISED, column, font, label


def button(text: str, act: Callable[[], object], primary: bool = False) -> QPushButton:
    """A click leaves it without the focus, so that a later Space does not press it again."""
    widget = QPushButton(text)
    widget.setObjectName("primary" if primary else "")
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    widget.clicked.connect(lambda: act())
    return widget


def reading_pane() -> QTextEdit:
    pane = QTextEdit()
    pane.setReadOnly(True)
    pane.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
    if document := pane.document():
        document.setDocumentMargin(0)
    return pane


def tint(widget: QWidget, colour: str) -> None:
    """Of its text. Setting a style sheet is slow, so an equal one is not set again."""
    restyle(widget, f"color: {colour}")


def restyle(widget: QWidget, sheet: str) -> None:
    if widget.styleSheet() != sheet:
        widget.setStyleSheet(sheet)


def open_outside(path: Path) -> bool:
    """In the browser, or the file manager."""
    return QDesktopServices.openUrl(QUrl.fromLocalFile(str(path.absolute())))


class Choices(QListWidget):
    """A list whose rows are widgets."""

    def __init__(self) -> None:
        super().__init__()
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setStyleSheet(
            f"QListWidget::item {{ border: 1px solid transparent; border-radius: 5px }}"
            f"QListWidget::item:hover {{ background: {RAISED} }}"
            f"QListWidget::item:selected {{ background: {RAISED}; border-color: {ACCENT} }}"
        )

    def add_row(self, row: QWidget, value: object = None) -> None:
        item = QListWidgetItem(self)
        item.setData(Qt.ItemDataRole.UserRole, value)
        self.setItemWidget(item, row)
        self._fit(item)

    def add(self, title: str, detail: str, value: object, colour: str = DIM) -> None:
        name, remark, row = label(title), label(detail, wrap=True), QWidget()
        name.setFont(font(13, bold=True))
        remark.setFont(font(12))
        tint(remark, colour)
        layout = column(name, remark)
        layout.setSpacing(1)
        layout.setContentsMargins(8, 5, 8, 5)
        row.setLayout(layout)
        row.setAccessibleName(title)
        self.add_row(row, value)

    def values(self) -> list[object]:
        return [item.data(Qt.ItemDataRole.UserRole) for item in self._items()]

    def chosen(self) -> object:
        return next((item.data(Qt.ItemDataRole.UserRole) for item in self.selectedItems()), None)

    def choose(self, value: object) -> None:
        self.setCurrentRow(self.values().index(value) if value in self.values() else -1)

    def updateGeometries(self) -> None:
        for item in self._items():
            self._fit(item)
        super().updateGeometries()

    def _items(self) -> list[QListWidgetItem]:
        return [item for number in range(self.count()) if (item := self.item(number))]

    def _fit(self, item: QListWidgetItem) -> None:
        """Wrapped text is as high as the width of the list makes it."""
        if (row := self.itemWidget(item)) and (viewport := self.viewport()):
            size = row.sizeHint()
            size.setWidth(viewport.width())
            if row.hasHeightForWidth():
                size.setHeight(row.heightForWidth(viewport.width() - 2))
            size.setHeight(size.height() + 2)
            if size != item.sizeHint():
                item.setSizeHint(size)
