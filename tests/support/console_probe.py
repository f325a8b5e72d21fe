"""`lslsuite console` as it is, plus a timer that tells a test what is on the screen and where.

The test creates the file `look`, and gets `seen.json`. Clicks and keys come through the X server.
"""

import json
import sys
import time
from pathlib import Path

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QApplication, QComboBox, QLabel, QLineEdit, QPushButton, QTextEdit

from lslsuite.cli.main import main

TICK_MILLISECONDS = 50
ticks = []


def describe(widget):
    text = ""
    if isinstance(widget, QLabel | QPushButton | QLineEdit):
        text = widget.text()
    elif isinstance(widget, QTextEdit):
        text = widget.toPlainText()
    elif isinstance(widget, QComboBox):
        text = "\n".join(widget.itemText(number) for number in range(widget.count()))
    centre, corner = widget.mapToGlobal(widget.rect().center()), widget.mapToGlobal(widget.rect().bottomRight())
    return {
        "name": widget.accessibleName() or (text if isinstance(widget, QPushButton) else ""),
        "text": text,
        "enabled": widget.isEnabled(),
        "centre": (centre.x(), centre.y()),
        "corner": (corner.x(), corner.y()) if widget.isWindow() else None,
    }


def answer():
    ticks.append(time.monotonic())
    if Path("look").exists():
        widgets = [describe(widget) for widget in QApplication.allWidgets() if widget.isVisible()]
        Path("seen.json").write_text(json.dumps({"widgets": widgets, "ticks": ticks}))
        Path("look").unlink()
        ticks.clear()


if __name__ == "__main__":
    application, timer = QApplication([]), QTimer()
    timer.setTimerType(Qt.TimerType.PreciseTimer)
    timer.timeout.connect(answer)
    timer.start(TICK_MILLISECONDS)
    sys.exit(main(["console", *sys.argv[1:]]))
