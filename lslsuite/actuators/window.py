"""The window of a simulated device, as a program: states come in as JSON lines, and typed keys go out."""

import json
import math
import os
import signal
import sys
import threading
from collections import deque
from typing import Any

from PyQt6.QtCore import QLineF, QPointF, QRectF, Qt, QTimer
from PyQt6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent, QPen, QPolygonF
from PyQt6.QtWidgets import QApplication, QWidget

from lslsuite.actuators.keys import ARM_HINT

BLUE, GREEN, RED, INK, GREY, PALE = map(QColor, ("#2b6cb0", "#2f855a", "#c53030", "#1c2430", "#8a94a3", "#e6eaf0"))
BANNER_PIXELS = 40
NARROWEST, WIDEST, MARGIN = 240, 560, 8
PARADIGM_PIXELS = 1024
"""The width of a paradigm's window, unless it is given another."""
TRAIL_POINTS, TRAIL_STEP = 5000, 0.02


class Window(QWidget):
    """Draws in a square from -1 to 1 with y upwards, between a banner and a caption."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.setWindowTitle(title)
        self._keep_in_sight()
        self.state: dict[str, Any] | None = None
        self._drawn: dict[str, Any] | None = None
        self._listening = threading.Thread(target=self._listen, daemon=True)
        self._listening.start()
        timer = QTimer(self)
        timer.timeout.connect(self._refresh)
        timer.start(40)

    def draw(self, painter: QPainter, pose: list[float]) -> str:
        """Returns the caption."""
        raise NotImplementedError

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event:
            os.write(1, event.text().encode())

    def paintEvent(self, event: QPaintEvent | None) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(self.rect(), QColor("white"))
        self._drawn = state = self.state
        if state:
            scale = min(self.width(), self.height() - 2 * BANNER_PIXELS) / 2
            painter.save()
            painter.translate(self.width() / 2, self.height() / 2)
            painter.scale(scale, -scale)
            caption = self.draw(painter, state["pose"])
            painter.restore()
            banner = "Armed. Any key here stops." if state["armed"] else f"Disarmed: {ARM_HINT}"
            self._band(painter, 0, banner, QColor("white"), GREEN if state["armed"] else RED)
            self._band(painter, self.height() - BANNER_PIXELS, f"Simulated. {caption}", INK, PALE)
        painter.end()

    def _keep_in_sight(self) -> None:
        """In front, in the corner that a paradigm's centred window leaves free, and without taking its keys."""
        self.setWindowFlag(Qt.WindowType.WindowStaysOnTopHint)
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        if screen := self.screen():
            desktop = screen.availableGeometry()
            width = min(max((desktop.width() - PARADIGM_PIXELS) // 2, NARROWEST), WIDEST)
            height = width + BANNER_PIXELS
            self.setGeometry(desktop.left() + MARGIN, desktop.bottom() - height - MARGIN, width - MARGIN, height)

    def _band(self, painter: QPainter, top: int, text: str, ink: QColor, ground: QColor) -> None:
        band = QRectF(0, top, self.width(), BANNER_PIXELS)
        painter.fillRect(band, ground)
        painter.setPen(ink)
        painter.drawText(band, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, text)

    def _listen(self) -> None:
        while line := sys.stdin.buffer.readline():
            self.state = json.loads(line)

    def _refresh(self) -> None:
        if not self._listening.is_alive():
            self.close()
        elif self.state != self._drawn:
            self.update()


class RobotWindow(Window):
    """From above, with the start in the middle. It zooms out to keep the path in view."""

    def __init__(self, title: str) -> None:
        super().__init__(title)
        self._trail = deque([QPointF(0, 0)], maxlen=TRAIL_POINTS)
        self._reach = 2.5

    def draw(self, painter: QPainter, pose: list[float]) -> str:
        x, y, heading, left, right = pose
        if QLineF(self._trail[-1], QPointF(x, y)).length() > TRAIL_STEP:
            self._trail.append(QPointF(x, y))
        self._reach = max(self._reach, abs(x) + 0.6, abs(y) + 0.6)
        grid = 10 ** math.floor(math.log10(self._reach / 1.5))
        painter.scale(1 / self._reach, 1 / self._reach)
        painter.setPen(_pen(PALE, 1))
        far = 3 * math.ceil(self._reach / grid) * grid
        for place in range(-far, far + 1, grid):
            painter.drawLines([QLineF(place, -far, place, far), QLineF(-far, place, far, place)])
        painter.setPen(_pen(GREY, 2))
        painter.drawPolyline(QPolygonF(self._trail))
        painter.translate(x, y)
        painter.rotate(heading)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(BLUE)
        corners = ((-0.3, -0.2), (0.15, -0.2), (0.38, 0), (0.15, 0.2), (-0.3, 0.2))
        painter.drawPolygon(QPolygonF(QPointF(*corner) for corner in corners))
        for side, speed in ((0.25, left), (-0.25, right)):
            painter.fillRect(QRectF(-0.15, side - 0.04, 0.3, 0.08), GREEN if speed else INK)
        return f"Grid {grid} m. Wheels: left {left:.0%}, right {right:.0%}."


class GripperWindow(Window):
    """The arm swings with its horizontal servo, and reaches out with its vertical one."""

    def draw(self, painter: QPainter, pose: list[float]) -> str:
        jaw, horizontal, vertical = pose
        length = 0.2 + 0.5 * vertical / 180
        painter.translate(0, -0.5)
        painter.fillRect(QRectF(-0.25, -0.12, 0.5, 0.12), GREY)
        painter.rotate(horizontal)
        painter.setPen(_pen(INK, 14))
        painter.drawLine(QLineF(0, 0, length, 0))
        painter.translate(length, 0)
        painter.setPen(_pen(BLUE, 10))
        for side in (1, -1):
            painter.save()
            painter.rotate(side * (180 - jaw) / 2.5)
            painter.drawPolyline(QPolygonF([QPointF(0, 0), QPointF(0.15, side * 0.09), QPointF(0.3, side * 0.02)]))
            painter.restore()
        return f"{'Closed' if jaw == 180 else 'Open'}. Horizontal {horizontal:.0f}°, vertical {vertical:.0f}°."


def _pen(colour: QColor, pixels: float) -> QPen:
    pen = QPen(colour, pixels, cap=Qt.PenCapStyle.RoundCap, join=Qt.PenJoinStyle.RoundJoin)
    pen.setCosmetic(True)
    return pen


def main(model: str, name: str) -> int:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The actuator ends this process, after it has stopped.
    application = QApplication([])
    window = {"robot": RobotWindow, "gripper": GripperWindow}[model](f"lslsuite {name}")
    window.show()
    return application.exec()


if __name__ == "__main__":
    os._exit(main(*sys.argv[1:]))  # A normal exit would wait for the thread that is blocked on the standard input.
