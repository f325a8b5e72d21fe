"""The menus above the traces: scale, time span, filter and channels."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QComboBox, QLineEdit, QWidget

from lslsuite.electrodes.channels import canonical
from lslsuite.views.live_data import Band
from lslsuite.views.live_style import label, row

SCALES = (10.0, 25.0, 50.0, 100.0, 200.0, 400.0, 1000.0, 5000.0)
SPANS = (2.0, 4.0, 8.0, 15.0, 30.0)
BANDS = ((1.0, 40.0), (0.1, 30.0), (8.0, 30.0), (8.0, 13.0), (1.0, 100.0))
_ALL, _FAULTY, _NAMED = "All", "Faulty", "By name"
_PAGE = 16


class Controls(QWidget):
    def __init__(self, scale: float, span: float, band: Band, names: Sequence[str]) -> None:
        super().__init__()
        self._labels: tuple[str, ...] = ()
        self._scale = self._menu("Scale", sorted({*SCALES, scale}), scale, lambda value: f"{value:g} µV")
        self._scale.setToolTip("Microvolts from one trace to the next")
        self._span = self._menu("Span", sorted({*SPANS, span}), span, lambda value: f"{value:g} s")
        self._band = self._menu("Filter", list(dict.fromkeys([*BANDS, band, None])), band, _band_text)
        self._band.setToolTip("Only for the traces: what is recorded and decoded is not filtered by it")
        self._channels = self._menu("Channels", [_ALL, _FAULTY, _NAMED], _NAMED if names else _ALL, str)
        self._names = QLineEdit(" ".join(names))
        self._names.setPlaceholderText("C3 Cz C4")
        self._names.setMinimumWidth(60)
        menus = self._scale, self._span, self._band, self._channels
        named = (part for menu in menus for part in (label(menu.accessibleName(), "dim"), menu))
        self.setLayout(row(*named, self._names, None, grow=self._names))
        self._names.setVisible(bool(names))
        self._channels.activated.connect(self._offer_names)

    @property
    def scale(self) -> float:
        return float(self._scale.currentData())

    @property
    def span(self) -> float:
        return float(self._span.currentData())

    @property
    def band(self) -> Band:
        band: Band = self._band.currentData()
        return band

    def zoom(self, steps: int) -> None:
        """Positive steps make the traces larger."""
        self._scale.setCurrentIndex(min(max(self._scale.currentIndex() - steps, 0), self._scale.count() - 1))

    def channels(self, labels: tuple[str, ...], verdicts: Mapping[str, str]) -> list[int]:
        """The numbers of those that are to be shown."""
        if labels != self._labels:
            self._offer_pages(labels)
        choice = self._channels.currentData()
        if isinstance(choice, range):
            return list(choice)
        if choice == _FAULTY:
            return [number for number, name in enumerate(labels) if verdicts.get(name, "good") != "good"]
        wanted = {canonical(word).casefold() for word in self._names.text().replace(",", " ").split()}
        if choice == _NAMED and wanted:
            return [number for number, name in enumerate(labels) if name.casefold() in wanted]
        return list(range(len(labels)))

    def _offer_pages(self, labels: tuple[str, ...]) -> None:
        self._labels = labels
        if isinstance(self._channels.currentData(), range):
            self._channels.setCurrentIndex(0)
        while isinstance(self._channels.itemData(self._channels.count() - 1), range):
            self._channels.removeItem(self._channels.count() - 1)
        for first in range(0, len(labels), _PAGE) if len(labels) > 1.5 * _PAGE else ():
            page = range(first, min(first + _PAGE, len(labels)))
            self._channels.addItem(f"{page[0] + 1}–{page[-1] + 1}", page)

    def _offer_names(self) -> None:
        self._names.setVisible(self._channels.currentData() == _NAMED)
        if self._names.isVisible():
            self._names.setFocus()

    def _menu(self, name: str, values: Sequence[Any], chosen: object, text: Callable[[Any], str]) -> QComboBox:
        menu = QComboBox()
        menu.setAccessibleName(name)
        menu.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for value in values:
            menu.addItem(text(value), value)
        menu.setCurrentIndex(values.index(chosen))
        return menu


def _band_text(band: Band) -> str:
    return f"{band[0]:g}–{band[1]:g} Hz" if band else "None"
