"""The small live widgets: the electrode map, the spectrum and the decisions."""

import math

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF
from PyQt6.QtWidgets import QWidget

from lslsuite.core.arrays import Floats
from lslsuite.core.errors import one_line
from lslsuite.electrodes import montage
from lslsuite.views.live_data import Analysis
from lslsuite.views.live_feed import Decision
from lslsuite.views.live_style import AMBER, BLUE, CARD, DIM, GROUND, INK, LINE, RAISED, VERDICT_COLOURS, coloured, font
from lslsuite.views.live_traces import joined

_CENTRED = Qt.AlignmentFlag.AlignCenter
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class HeadMap(QWidget):
    """From above, nose up. A good electrode is a disc and any other a square, for those who cannot tell the colours."""

    def __init__(self) -> None:
        super().__init__()
        self._labels: tuple[str, ...] = ()
        self._verdicts: dict[str, str] = {}
        self._places, self._on_a_head, self._spacing = np.empty((0, 2)), True, 1.0
        self.setMinimumSize(110, 110)
        self.setMouseTracking(True)

    def show_verdicts(self, labels: tuple[str, ...], verdicts: dict[str, str]) -> None:
        if labels != self._labels:
            self._places, self._on_a_head = _places(labels)
            distances = np.linalg.norm(self._places[:, np.newaxis] - self._places, axis=2)
            nearest = np.where(distances > 0.01, distances, 1.0).min(axis=1, initial=1.0)
            self._spacing = float(np.percentile(nearest, 20)) if labels else 1.0
        if (labels, verdicts) != (self._labels, self._verdicts):
            self._labels, self._verdicts = labels, verdicts
            self.update()

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event and self._labels:
            distances = [(self._point(*place) - event.position()).manhattanLength() for place in self._places]
            label = self._labels[int(np.argmin(distances))]
            self.setToolTip(coloured(f"{one_line(label)}: {self._verdicts.get(label, 'not judged')}", INK))

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self._on_a_head:
                painter.setPen(QPen(QColor(LINE), 2))
                painter.drawEllipse(self._point(0, 0), 1.1 * self._unit(), 1.1 * self._unit())
                nose = (-0.12, 1.1), (0, 1.22), (0.12, 1.1)
                painter.drawPolyline(QPolygonF(self._point(*corner) for corner in nose))
            radius = min(max(0.5 * self._spacing * self._unit(), 2.5), 0.15 * self._unit(), 18.0)
            for label, place in zip(self._labels, self._places, strict=True):
                self._paint_electrode(painter, label, self._point(*place), radius)

    def _paint_electrode(self, painter: QPainter, label: str, centre: QPointF, radius: float) -> None:
        verdict = self._verdicts.get(label)
        box = QRectF(centre.x() - radius, centre.y() - radius, 2 * radius, 2 * radius)
        rounding = radius if verdict in (None, "good") else 2
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(VERDICT_COLOURS[verdict] if verdict else RAISED))
        painter.drawRoundedRect(box, rounding, rounding)
        painter.setPen(QColor(GROUND if verdict else DIM))
        painter.setFont(font(min(12, max(7, round(0.8 * radius)))))
        if radius >= 7 and painter.fontMetrics().horizontalAdvance(label) <= 2 * radius + 2:
            painter.drawText(box.adjusted(-2, 0, 2, 0), _CENTRED, one_line(label))

    def _unit(self) -> float:
        return min(self.width(), self.height()) / 2.48

    def _point(self, x: float, y: float) -> QPointF:
        return QPointF(self.width() / 2 + x * self._unit(), self.height() / 2 - y * self._unit())


class Spectrum(QWidget):
    """The median of the electrodes, in front of each of them."""

    def __init__(self) -> None:
        super().__init__()
        self._plot = pg.PlotWidget(self, background=CARD, enableMenu=False)
        self._plot.setMouseEnabled(False, False)
        self._plot.hideButtons()
        self._plot.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._plot.setRange(xRange=(0, 70), yRange=(-20, 40), padding=0.03)
        ticks = {"bottom": (range(0, 70, 20), "Hz"), "left": (range(-20, 120, 20), "dB")}
        for side, (values, unit) in ticks.items():
            axis = self._plot.getAxis(side)
            axis.setTicks([[(value, f"{value} {unit}") for value in values]])
            axis.setTickFont(font(10))
            axis.setPen(LINE)
            axis.setTextPen(DIM)
        self._plot.getAxis("left").setWidth(42)
        self._each = self._plot.plot(pen=LINE, connect="finite")
        self._median = self._plot.plot(pen=BLUE, antialias=True)
        self.setMinimumHeight(100)
        self.setToolTip("Decibels re 1 µV²/Hz, before the filter")

    def resizeEvent(self, event: object) -> None:
        self._plot.setGeometry(self.rect())

    def show_analysis(self, analysis: Analysis | None) -> None:
        if analysis is None:
            self._each.clear()
            self._median.clear()
        elif self.isVisible():
            self._each.setData(*joined(analysis.frequencies, analysis.levels))
            self._median.setData(analysis.frequencies, np.median(analysis.levels, axis=1))
            self._plot.setYRange(-20, max(40, 20 * math.ceil(analysis.levels.max(initial=0) / 20)), padding=0.06)


class DecisionBars(QWidget):
    """A bar for each class, and the command that came of them."""

    _MOST_BARS = 5
    _PITCH = 20

    def __init__(self) -> None:
        super().__init__()
        self._decision: Decision | None = None
        self.setFont(font(12))
        self.setFixedHeight(self._PITCH)

    def show_decision(self, decision: Decision | None) -> None:
        if decision != self._decision:
            self._decision = decision
            self.setFixedHeight(self._PITCH * (1 + min(len(decision.classes) if decision else 0, self._MOST_BARS)))
            self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        decision = self._decision
        with QPainter(self) as painter:
            caption, colour = _caption(decision)
            painter.setPen(QColor(colour))
            painter.drawText(QRectF(0, self.height() - self._PITCH, self.width(), self._PITCH), _LEFT, caption)
            if decision is None:
                return
            shares = np.zeros(len(decision.classes))
            shares[: len(decision.probabilities)] = np.clip(np.nan_to_num(decision.probabilities), 0, 1)
            likeliest = sorted(np.argsort(-shares, kind="stable")[: self._MOST_BARS])
            for number, index in enumerate(likeliest):
                top, length = number * self._PITCH, self.width() - 112
                name = painter.fontMetrics().elidedText(decision.classes[index], Qt.TextElideMode.ElideRight, 66)
                painter.setPen(QColor(INK))
                painter.drawText(QRectF(0, top, 68, self._PITCH), _LEFT, name)
                painter.fillRect(QRectF(70, top + 4, length, 12), QColor(RAISED))
                painter.fillRect(QRectF(70, top + 4, length * shares[index], 12), QColor(BLUE))
                if shares.any():
                    painter.drawText(QRectF(0, top, self.width(), self._PITCH), _RIGHT, f"{shares[index]:.0%}")


def _caption(decision: Decision | None) -> tuple[str, str]:
    if decision is None:
        return "No decoder is running", DIM
    if not decision.probabilities:
        return f"Nothing new from {decision.stream}", DIM
    if np.isnan(decision.probabilities).any():
        return "Rejected: an artifact or a fault", AMBER
    return (f"Last command: {decision.command}", INK) if decision.command else (f"From {decision.stream}", DIM)


def _places(labels: tuple[str, ...]) -> tuple[Floats, bool]:
    """Where to draw each electrode, and whether that is its place on a head. Without 10-05 names it is a grid."""
    sites = montage.positions()
    if all(label in sites for label in labels):
        x, y, z = (np.array([sites[label] for label in labels]).reshape(-1, 3) - montage.CENTRE).T
        from_top = np.minimum(np.arctan2(np.hypot(x, y), z) / 1.7, 1.05) / np.maximum(np.hypot(x, y), 1e-9)
        return np.column_stack([x * from_top, y * from_top]), True
    side = int(np.ceil(np.sqrt(len(labels))))
    rows, columns = np.divmod(np.arange(len(labels)), side)
    return np.column_stack([columns + 0.5 - side / 2, side / 2 - rows - 0.5]) * 2.2 / side, False
