"""The menus for the device, its port, the language and the participant's screen."""

import typing
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from PyQt6.QtWidgets import QApplication, QComboBox, QFileDialog, QFormLayout

from lslsuite.console.widgets import button
from lslsuite.contracts.description import EEG, Description
from lslsuite.core.errors import one_line
from lslsuite.hardware.serial_ports import list_ports
from lslsuite.presentation.translation import Language
from lslsuite.runner.devices import STREAM, known_boards
from lslsuite.study.record import Record
from lslsuite.views.live_style import card, label, row

_LANGUAGE_NAMES = {"en": "English", "es": "Español", "pt": "Português"}
_OUTLET_NAMES = {"sim": "The simulated participant", "emotiv": "Emotiv headset", "nidaq": "NI-DAQ card"}
_BOARD_KINDS = {"serial": "serial board", "brainflow": "BrainFlow"}
_PROFILES, _REPLAY = "serial", "replay"
_FROM_FILE = "A board's profile or a recording …"

Entry = tuple[str, object]


class SetupForm:
    def __init__(self, changed: Callable[[], None], look_again: Callable[[], None]) -> None:
        self._changed = changed
        self._boards: dict[str, list[str]] = {}
        self._streams: list[Entry] = []
        self._files: list[Entry] = []
        form = QFormLayout()
        form.setSpacing(8)
        self._device, self._port, self._language, self._screen = (
            self._menu(form, name) for name in ("Device", "Port", "Language", "Screen")
        )
        self._screen.setToolTip("The screen that the participant looks at")
        _refill(self._language, [(_LANGUAGE_NAMES.get(code, code), code) for code in typing.get_args(Language)])
        self.card = card(row(label("3  Set-up", "heading"), None, button("Look again", look_again)), form)
        self.leave_choices_to(None)

    def choices(self) -> dict[str, Any]:
        """As the fields of a launch."""
        return {
            "device": self._device.currentData(),
            "port": self._port.currentData() if self._port.isEnabled() else None,
            "language": self._language.currentData(),
            "screen": self._screen.currentData(),
        }

    def leave_choices_to(self, record: Record | None) -> None:
        """Name what holds where nothing is chosen: the session file, or the session that is resumed."""
        for menu, name in ((self._device, "device"), (self._language, "language"), (self._screen, "screen")):
            former = getattr(record, name, None)
            menu.setItemText(0, "As in the session file" if former is None else f"As before: {one_line(former)}")

    def list_hardware(self) -> None:
        self._boards = self._boards or known_boards()
        _refill(self._port, [(one_line(port), port.device) for port in list_ports()])
        own, screens = self.card.screen(), []
        for number, screen in enumerate(QApplication.screens()):
            remark = ", with this console" if screen is own else ""
            screens.append((f"{number}: {screen.size().width()} × {screen.size().height()}{remark}", number))
        _refill(self._screen, screens)
        self._list_devices()

    def list_streams(self, streams: list[dict[str, Any]]) -> None:
        """From the result of `lslsuite streams`."""
        self._streams = [
            (f"{one_line(s['name'])} (live, {s['channels']} × {s['rate']:g} Hz)", f"{STREAM}:{s['name']}")
            for s in streams
            if Description(s["name"], s["type"], s["rate"], s["channels"], s["format"]).kind == EEG
        ]
        self._list_devices()

    def _list_devices(self) -> None:
        plain = [outlet for outlet, boards in self._boards.items() if not boards and outlet != _REPLAY]
        groups: list[list[Entry]] = [self._streams, [(_OUTLET_NAMES.get(name, name), name) for name in plain]]
        groups.append([*self._files, (_FROM_FILE, _FROM_FILE)])
        for outlet, boards in sorted(self._boards.items(), key=lambda item: len(item[1])):
            groups.append(
                [(f"{board} ({_BOARD_KINDS.get(outlet, outlet)})", f"{outlet}:{board}") for board in sorted(boards)]
            )
        _refill(self._device, *groups)
        self._offer_port()

    def _offer_port(self) -> None:
        outlet = str(self._device.currentData()).partition(":")[0]
        self._port.setEnabled(bool(self._boards.get(outlet)))
        none = "None" if self._port.count() > 1 else "No serial port was found"
        self._port.setItemText(0, none if self._port.isEnabled() else "Only for a board")

    def _choose_file(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self.card, "A board's profile, or a recording to play")
        self._device.setCurrentIndex(0)
        if name:
            path = Path(name)
            self._files.append((path.name, f"{_PROFILES if path.suffix.lower() == '.toml' else _REPLAY}:{path}"))
            self._list_devices()
            self._device.setCurrentIndex(self._device.findData(self._files[-1][1]))

    def _note_choice(self) -> None:
        if self._device.currentData() == _FROM_FILE:
            self._choose_file()
        self._offer_port()
        self._changed()

    def _menu(self, form: QFormLayout, name: str) -> QComboBox:
        menu = QComboBox()
        menu.setAccessibleName(name)
        menu.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        menu.setMinimumContentsLength(20)
        menu.setMaxVisibleItems(20)
        menu.setStyleSheet("QComboBox { combobox-popup: 0 }")  # It scrolls, and does not fill the screen.
        menu.addItem("", None)
        menu.activated.connect(self._note_choice)
        form.addRow(label(name, "dim"), menu)
        return menu


def _refill(menu: QComboBox, *groups: Sequence[Entry]) -> None:
    """All but the first entry. A choice that has vanished stays, so that another is never taken in its place."""
    text, chosen = menu.currentText(), menu.currentData()
    while menu.count() > 1:
        menu.removeItem(1)
    for group in filter(None, groups):
        if len(groups) > 1:
            menu.insertSeparator(menu.count())
        for entry in group:
            menu.addItem(*entry)
    if chosen is not None and menu.findData(chosen) < 0:
        menu.addItem(text, chosen)
    menu.setCurrentIndex(0 if chosen is None else menu.findData(chosen))
