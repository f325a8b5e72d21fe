"""The live viewer's window, on pyqtgraph."""

import html
from typing import Any

import numpy as np
import pyqtgraph as pg
from PyQt6 import QtCore, QtGui, QtWidgets

from lslsuite.core.arrays import Floats
from lslsuite.core.errors import listing, one_line
from lslsuite.electrodes import montage
from lslsuite.views.live_data import Analysis, Recent, Signal

_COLOURS = {
    "good": "#46c46e",
    "poor contact": "#c792ea",
    "mains": "#f2c14e",
    "noisy": "#f08a3c",
    "railed": "#e5484d",
    "flat": "#8a94a3",
    "missing": "#8a94a3",
}
_TRACE, _MARKER = "#9ecbff", "#f2c14e"
_MOST_MARKERS = 40


class LiveWindow(QtWidgets.QWidget):
    """Builds its items once for each source, and then only moves them."""

    def __init__(self, span: float, scale: float) -> None:
        super().__init__()
        self._span, self._scale = span, scale
        self._health = QtWidgets.QLabel("Waiting for data ...")
        self._health.setTextFormat(QtCore.Qt.TextFormat.PlainText)
        self._health.setWordWrap(True)
        plots = pg.GraphicsLayoutWidget()
        plots.setBackground("#14181f")
        self._traces = plots.addPlot(row=0, col=0, rowspan=3, labels={"bottom": "seconds"})
        self._head = plots.addPlot(row=0, col=1, title="Electrodes")
        self._spectrum = plots.addPlot(
            row=1, col=1, title="Spectrum", labels={"bottom": "Hz", "left": "dB re 1 µV²/Hz"}
        )
        self._decisions = plots.addPlot(row=2, col=1)
        grid = plots.ci.layout
        grid.setColumnFixedWidth(1, 350)
        grid.setRowFixedHeight(0, 320)
        grid.setRowFixedHeight(2, 130)
        for plot in (self._traces, self._head, self._spectrum, self._decisions):
            plot.setMouseEnabled(False, False)
            plot.setMenuEnabled(False)
            plot.hideButtons()
        self._head.setAspectLocked()
        self._head.showAxes(False)
        self._bars = pg.BarGraphItem(x0=0, y=[0], height=0.6, width=[0], brush=_TRACE, pen=pg.mkPen(None))
        self._decisions.addItem(self._bars)
        self._decisions.setXRange(0, 1, padding=0.02)
        self._decisions.invertY()
        layout = QtWidgets.QVBoxLayout(self)
        layout.addWidget(self._health)
        layout.addWidget(plots, stretch=1)
        self.setStyleSheet("background: #14181f; color: #e6eaf0")
        self.setWindowTitle("lslsuite view")
        self.resize(1024, 700)
        self.show()

    def keyPressEvent(self, event: QtGui.QKeyEvent | None) -> None:
        if event and event.key() == QtCore.Qt.Key.Key_Escape:
            self.close()
        elif event:
            self._scale *= {"+": 0.5, "=": 0.5, "-": 2.0}.get(event.text(), 1.0)

    def show_source(self, signal: Signal) -> None:
        self._labels = labels = signal.labels
        for plot in (self._traces, self._head, self._spectrum):
            plot.clear()
        self._traces.getAxis("left").setTicks([[(-row, one_line(label)) for row, label in enumerate(labels)]])
        self._traces.setRange(xRange=(-self._span, 0), yRange=(-len(labels), 1.5), padding=0)
        self._curves = self._traces.plot(pen=_TRACE, connect="finite")
        self._lines = self._traces.plot(pen=_MARKER, connect="pairs")
        self._texts = [pg.TextItem(color=_MARKER) for _ in range(_MOST_MARKERS)]
        for text in self._texts:
            self._traces.addItem(text)
        self._spectra = self._spectrum.plot(pen="#4a5568", connect="finite")
        self._median = self._spectrum.plot(pen=_TRACE)
        self._places, on_a_head = _places(labels)
        if on_a_head:
            turn = np.linspace(0, 2 * np.pi, 90)
            self._head.plot(1.1 * np.cos(turn), 1.1 * np.sin(turn), pen="#8a94a3")
            self._head.plot([-0.12, 0, 0.12], [1.09, 1.24, 1.09], pen="#8a94a3")
        self._head.setRange(xRange=(-1.2, 1.2), yRange=(-1.2, 1.25), padding=0)
        self._dots = pg.ScatterPlotItem(size=27 if len(labels) <= 32 else 14, pen=None)
        self._head.addItem(self._dots)
        for label, place in zip(labels if len(labels) <= 32 else (), self._places, strict=False):
            text = pg.TextItem(one_line(label)[:5], color="black", anchor=(0.5, 0.5))
            text.setFont(QtGui.QFont(self.font().family(), 7))
            text.setPos(*place)
            self._head.addItem(text)

    def show_traces(self, signal: Signal, markers: list[tuple[float, str]], now: float) -> None:
        """A stream that stalls scrolls away, so that old data never looks live."""
        stamps, data = signal.traces()
        rows = np.clip(data / self._scale, -2, 2) - np.arange(data.shape[1])
        self._curves.setData(*_joined(stamps - now, rows))
        self._traces.setTitle(f"{self._scale:g} µV between traces (+ and - change it)")
        markers = sorted(markers)[-_MOST_MARKERS:]
        self._lines.setData(
            np.repeat([time - now for time, _ in markers], 2), np.tile([-len(self._labels), 1.5], len(markers))
        )
        level, before = 0, -np.inf
        for number, item in enumerate(self._texts):
            item.setVisible(number < len(markers))
            if number < len(markers):
                time, text = markers[number]
                level, before = (level + 1) % 3 if time - before < 0.08 * self._span else 0, time
                item.setText(one_line(text).partition(" ")[0][:16])
                item.setAnchor((0, -0.7 * level))
                item.setPos(time - now, 1.5)

    def show_analysis(self, analysis: Analysis, verdicts: dict[str, str]) -> None:
        self._spectra.setData(*_joined(analysis.frequencies, analysis.levels))
        self._median.setData(analysis.frequencies, np.median(analysis.levels, axis=1))
        self._spectrum.setYRange(-20, max(30, analysis.levels.max(initial=0)))
        self._dots.setData(pos=self._places, brush=[_COLOURS[verdicts[label]] for label in self._labels])
        found = [f'<span style="color:{colour}">{v}</span>' for v, colour in _COLOURS.items() if v in verdicts.values()]
        self._head.setTitle("Electrodes: " + ", ".join(found))
        self._bad = [f"{label} {verdict}" for label, verdict in verdicts.items() if verdict != "good"]

    def show_decisions(self, streams: list[Recent], since: float) -> None:
        stream = next((s for s in streams if not s.gone and s.source.format != "string"), None)
        latest: Any = stream.since(since)[-1:] if stream else []
        values = np.array(latest[0][1] if latest else [], dtype=float)
        state = "rejected" if np.isnan(values).any() else ""
        if not latest:
            state = "stale" if stream else "none"
        self._decisions.setTitle(html.escape(f"Decisions: {state or (stream and one_line(stream.source.name))}"))
        labels = [one_line(channel.label) for channel in stream.source.channels] if stream else []
        self._decisions.getAxis("left").setTicks([list(enumerate(labels))])
        self._decisions.setYRange(-0.5, max(len(labels), len(values), 1) - 0.5)
        widths = np.zeros(1) if state else values
        self._bars.setOpts(y=np.arange(len(widths)), width=widths)

    def show_health(self, signal: Signal, now: float, faults: list[str]) -> None:
        rate, lag = signal.measured_rate(), signal.lag(now) or 0.0
        facts = [
            f"{signal.source}{', simulated' if signal.source.simulated else ''}",
            f"{rate:.1f} Hz measured, {signal.source.rate:g} declared" if rate else "",
            f"lag {1000 * lag:,.0f} ms",
            f"{signal.gaps} gaps",
        ]
        self._health.setText(one_line("   |   ".join(filter(None, [*facts, listing(self._bad, 6), *faults]))))

    def png(self) -> bytes:
        buffer = QtCore.QBuffer()
        self.grab().save(buffer, "PNG")
        return buffer.data().data()


def _joined(x: Floats, columns: Floats) -> tuple[Floats, Floats]:
    """Many curves as one, parted by NaN: one item draws far faster than many."""
    return np.tile(np.append(x, 0), columns.shape[1]), np.vstack([columns, np.full(columns.shape[1], np.nan)]).T.ravel()


def _places(labels: tuple[str, ...]) -> tuple[Floats, bool]:
    """Where to draw each electrode, and whether that is its place on a head. Without 10-05 names it is a grid."""
    sites = montage.positions()
    if all(label in sites for label in labels):
        x, y, z = (np.array([sites[label] for label in labels]) - montage.CENTRE).T
        from_top = np.minimum(np.arctan2(np.hypot(x, y), z) / 1.7, 1.05) / np.maximum(np.hypot(x, y), 1e-9)
        return np.column_stack([x * from_top, y * from_top]), True
    side = int(np.ceil(np.sqrt(len(labels))))
    rows, columns = np.divmod(np.arange(len(labels)), side)
    return np.column_stack([columns + 0.5 - side / 2, side / 2 - rows - 0.5]) * 2.2 / side, False
