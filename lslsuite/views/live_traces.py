"""Scrolling traces with their markers."""

import math

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QLineF, QPointF, QRect, QRectF, Qt
from PyQt6.QtGui import QColor, QFontMetricsF, QPainter, QPaintEvent, QPen, QPixmap
from PyQt6.QtWidgets import QWidget

from lslsuite.core.arrays import Floats
from lslsuite.core.errors import one_line
from lslsuite.views.live_data import Signal
from lslsuite.views.live_markers import ROWS, Mark, place_labels
from lslsuite.views.live_style import AMBER, BLUE, CARD, DIM, INK, LINE, VERDICT_COLOURS, font

_GUTTER, _AXIS, _LABEL_ROW = 66, 18, 13
_REACH = 1.5
"""How many rows a trace may stray from its own."""
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class TracePlot(QWidget):
    """Each sample is drawn once, onto a picture that scrolls, so the work does not grow with the time span."""

    def __init__(self, span: float, scale: float) -> None:
        super().__init__()
        self.span, self.scale = span, scale
        self.notice = ""
        """Written across the plot."""
        self._labels: list[str] = []
        self._verdicts: list[str] = []
        self._rows: dict[Mark, int] = {}
        self._picture = QPixmap()
        self._drawn_for: object = None
        self._edge = 0.0
        """The time at the picture's right edge."""
        self._next = 0
        self._last: tuple[Floats, Floats] | None = None
        """The newest point of every trace, at which the next piece begins."""
        self.setFont(font(11))
        self.setMinimumSize(320, 200)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def advance(self, signal: Signal, channels: list[int], verdicts: list[str], marks: list[Mark], now: float) -> None:
        """A stream that stalls scrolls away, so that old data never looks live."""
        area = self._area()
        wanted = (signal, signal.edition, channels, self.span, self.scale, area, self.devicePixelRatioF())
        if wanted != self._drawn_for:
            self._drawn_for = wanted
            self._labels = [one_line(signal.labels[channel]) for channel in channels]
            self._start_afresh(signal, now)
            self.update()
        if verdicts != self._verdicts:
            self._verdicts = verdicts
            self.update()
        pixel_seconds = self.span / self._picture.width()
        self._scroll(int((now - self._edge) / pixel_seconds), pixel_seconds)
        traces = signal.traces(self._next, self._edge, pixel_seconds)
        self._next = traces.end
        if len(traces.times) and channels:
            self._draw(traces.times, traces.microvolts[:, channels], pixel_seconds)
        metrics, seconds = QFontMetricsF(font(11, bold=True)), self.span / area.width()
        self._rows = place_labels(marks, lambda text: (metrics.horizontalAdvance(text) + 6) * seconds, self._rows)
        self.update(QRect(area.left(), 0, area.width(), area.bottom() + 1))

    def clear(self) -> None:
        self._picture, self._drawn_for, self._labels, self._rows = QPixmap(), None, [], {}
        self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        painter, area = QPainter(self), self._area()
        painter.fillRect(self.rect(), QColor(CARD))
        painter.drawPixmap(area, self._picture)
        if event and event.rect().left() < area.left():
            self._paint_names(painter, area)
            self._paint_axis(painter, area)
        painter.setClipRect(QRect(area.left(), 0, area.width(), area.bottom()))
        self._paint_marks(painter, area)
        if self.notice:
            painter.setFont(font(16))
            painter.setPen(QColor(INK))
            box = painter.boundingRect(area, Qt.AlignmentFlag.AlignCenter, self.notice)
            painter.fillRect(box.adjusted(-16, -8, 16, 8), QColor(LINE))
            painter.drawText(area, Qt.AlignmentFlag.AlignCenter, self.notice)
        painter.end()

    def _area(self) -> QRect:
        return self.rect().adjusted(_GUTTER, (ROWS + 1) * _LABEL_ROW + 2, 0, -_AXIS)

    def _start_afresh(self, signal: Signal, now: float) -> None:
        self._picture = QPixmap(self._area().size() * self.devicePixelRatioF())
        self._picture.fill(QColor(CARD))
        self._edge, self._next, self._last, self._rows = now, signal.number_of(now - self.span), None, {}

    def _scroll(self, pixels: int, pixel_seconds: float) -> None:
        self._edge += pixels * pixel_seconds
        width, height = self._picture.width(), self._picture.height()
        pixels = min(pixels, width)
        self._picture.scroll(-pixels, 0, self._picture.rect())
        with QPainter(self._picture) as painter:
            painter.fillRect(width - pixels, 0, pixels, height, QColor(CARD))

    def _draw(self, times: Floats, microvolts: Floats, pixel_seconds: float) -> None:
        if self._last:
            times, microvolts = np.concatenate([self._last[0], times]), np.concatenate([self._last[1], microvolts])
        self._last = times[-1:], microvolts[-1:]
        count, width = len(self._labels), self._picture.width()
        x = np.maximum(width - 1 + (times - self._edge) / pixel_seconds, -width)
        y = (np.arange(count) + 1 - np.clip(microvolts / self.scale, -_REACH, _REACH)) / (count + 1)
        with QPainter(self._picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for verdict in set(self._verdicts):
                rows = y[:, np.array(self._verdicts) == verdict] * self._picture.height()
                painter.setPen(QPen(QColor(BLUE if verdict == "good" else VERDICT_COLOURS[verdict]), 0))
                painter.drawPath(pg.arrayToQPath(*joined(x, rows), connect="finite"))

    def _paint_names(self, painter: QPainter, area: QRect) -> None:
        """Names that would overprint stand in two columns, and beyond that only every so many is written."""
        pitch = area.height() / (len(self._labels) + 1)
        staggered = pitch < 11
        every = math.ceil(5 / pitch)
        painter.setFont(font(9 if staggered else 11))
        room = (_GUTTER - 4) // 2 if staggered else _GUTTER - 6
        for turn, number in enumerate(range(0, len(self._labels), every)):
            verdict = self._verdicts[number]
            painter.setPen(QColor(DIM if verdict == "good" else VERDICT_COLOURS[verdict]))
            box = QRectF(room * (staggered and turn % 2), area.top() + (number + 1) * pitch - 8, room, 16)
            name = painter.fontMetrics().elidedText(self._labels[number], Qt.TextElideMode.ElideRight, room)
            painter.drawText(box, _RIGHT, name)

    def _paint_axis(self, painter: QPainter, area: QRect) -> None:
        painter.setFont(self.font())
        painter.setPen(QColor(LINE))
        painter.drawLine(area.left(), area.bottom() + 1, area.right(), area.bottom() + 1)
        painter.setPen(QColor(DIM))
        step = next(step for step in (1, 2, 5, 10, 30, 60) if step / self.span * area.width() >= 50 or step == 60)
        for seconds in range(0, math.ceil(self.span), step):
            x = area.right() - seconds / self.span * area.width()
            painter.drawLine(QLineF(x, area.bottom() + 1, x, area.bottom() + 5))
            painter.drawText(QRectF(x - 53, area.bottom() + 3, 50, 14), _RIGHT, f"−{seconds} s" if seconds else "now")

    def _paint_marks(self, painter: QPainter, area: QRect) -> None:
        """A label hangs at the top of its line. Lines stop short of the labels in between."""
        for mark, row in self._rows.items():
            x = round(area.right() + (mark.time - self._edge) / self.span * area.width())
            colour = QColor(AMBER if mark.is_cue else DIM)
            painter.setPen(colour)
            if row >= 0:
                painter.setFont(font(11, bold=mark.is_cue))
                painter.drawLine(x, row * _LABEL_ROW + 1, x, (row + 1) * _LABEL_ROW - 1)
                painter.drawText(QPointF(x + 3, (row + 1) * _LABEL_ROW - 2), mark.label)
            colour.setAlpha(255 if mark.is_cue else 90)
            painter.setPen(colour)
            painter.drawLine(x, area.top(), x, area.bottom() if mark.label else area.top() + 6)


def joined(x: Floats, columns: Floats) -> tuple[Floats, Floats]:
    """Many curves as one, parted by NaN: one path draws far faster than many."""
    return np.tile(np.append(x, 0), columns.shape[1]), np.vstack([columns, np.full(columns.shape[1], np.nan)]).T.ravel()
