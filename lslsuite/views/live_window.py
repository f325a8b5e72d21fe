"""The live widgets as one set, and the viewer's window around them. The console lays out the same set."""

import math
from collections.abc import Sequence

from PyQt6.QtCore import QBuffer, Qt
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import QSizePolicy, QWidget

from lslsuite.acquisition.quality import CURES
from lslsuite.core.errors import counted, listing, one_line
from lslsuite.views.live_controls import Controls
from lslsuite.views.live_data import Band
from lslsuite.views.live_feed import Feed
from lslsuite.views.live_gauges import DecisionBars, HeadMap, Spectrum
from lslsuite.views.live_style import DIM, GREEN, VERDICT_COLOURS, card, coloured, column, font, label, row
from lslsuite.views.live_traces import TracePlot

FRAME_SECONDS = 0.05
ANALYSIS_SECONDS = 0.5


class Monitor:
    """Four cards that show a feed."""

    def __init__(self, scale: float, span: float, band: Band, channels: Sequence[str] = ()) -> None:
        self.controls = Controls(scale, span, band, channels)
        self.gives_cures = True
        self._plot, self._head = TracePlot(span, scale), HeadMap()
        self._spectrum, self._bars = Spectrum(), DecisionBars()
        self._health, self._advice = label(style="dim"), label(wrap=True)
        self._health.setFont(font(11))
        self._health.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._advice.setFont(font(12))
        self._advice.setTextFormat(Qt.TextFormat.RichText)
        self.traces = card(self.controls, self._plot, self._health, grow=self._plot)
        self.electrodes = card(label("Electrodes", "heading"), self._head, self._advice, grow=self._head)
        self.spectrum = card(label("Spectrum", "heading"), self._spectrum, grow=self._spectrum)
        self.decisions = card(label("Decisions", "heading"), self._bars)
        self._analysed_at = -math.inf

    def clear(self) -> None:
        """Before another feed."""
        self._plot.clear()
        self._head.show_verdicts((), {})
        self._spectrum.show_analysis(None)
        self._advice.clear()
        self._health.clear()

    def refresh(self, feed: Feed, now: float) -> None:
        """Call every ``FRAME_SECONDS``."""
        signal, controls, plot = feed.signal, self.controls, self._plot
        if now - self._analysed_at >= ANALYSIS_SECONDS:
            self._analysed_at = now
            self._spectrum.show_analysis(feed.analyse(now))
            self._head.show_verdicts(signal.labels if signal else (), feed.verdicts)
            self._advice.setText(_advice(feed.verdicts, self.gives_cures))
            self._health.setText(_health(feed, now))
        self._bars.show_decision(feed.decision(now))
        if signal is None or not signal.labels:
            plot.notice = "No channel of this stream is an electrode" if signal else "Waiting for EEG"
            plot.update()
            return
        if signal.band != controls.band:
            feed.set_band(controls.band)
        channels = controls.channels(signal.labels, feed.verdicts)
        verdicts = [feed.verdicts.get(signal.labels[channel], "good") for channel in channels]
        plot.span, plot.scale = controls.span, controls.scale
        plot.notice = "" if channels else "No channel is of that kind"
        if not feed.is_live(now):
            plot.notice = "No EEG is coming"
        plot.advance(signal, channels, verdicts, feed.marks(now - plot.span), now)


class LiveWindow(QWidget):
    def __init__(self, monitor: Monitor) -> None:
        super().__init__()
        self._monitor = monitor
        self._faults = label(wrap=True)
        self._faults.setStyleSheet(f"color: {VERDICT_COLOURS['mains']}")
        monitor.spectrum.setFixedHeight(170)
        gauges = monitor.electrodes, monitor.spectrum, monitor.decisions
        for gauge in gauges:
            gauge.setFixedWidth(310)
        cards = row(monitor.traces, column(*gauges, grow=monitor.electrodes), grow=monitor.traces)
        layout = column(self._faults, cards, grow=cards)
        layout.setContentsMargins(8, 8, 8, 8)
        self.setLayout(layout)
        self.show_faults([])
        self.setWindowTitle("lslsuite view")
        self.resize(1024, 700)
        self.show()
        self.setFocus()

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event and event.key() == Qt.Key.Key_Escape:
            self.close()
        elif event:
            self._monitor.controls.zoom({"+": 1, "=": 1, "-": -1}.get(event.text(), 0))

    def show_faults(self, faults: list[str]) -> None:
        self._faults.setText(one_line("; ".join(faults)))
        self._faults.setVisible(bool(faults))

    def png(self) -> bytes:
        buffer = QBuffer()
        self.grab().save(buffer, "PNG")
        return buffer.data().data()


def _advice(verdicts: dict[str, str], with_cures: bool) -> str:
    """As rich text: a line for each kind of trouble."""
    lines = []
    for verdict, cure in CURES.items():
        if bad := [one_line(name) for name, found in verdicts.items() if found == verdict]:
            line = coloured(f"{listing(bad, 5)}: {verdict}", VERDICT_COLOURS[verdict])
            lines.append(line + coloured(f" – {cure.partition('; ')[2]}", DIM) if with_cures else line)
    if not verdicts:
        return coloured("Not judged without a signal", DIM)
    return "<br>".join(lines) or coloured(f"No fault in {counted(len(verdicts), 'electrode')}", GREEN)


def _health(feed: Feed, now: float) -> str:
    if (signal := feed.signal) is None:
        return ""
    source, rate = signal.source, signal.measured_rate()
    facts = [
        f"{source.name} (simulated)" if source.simulated else source.name,
        f"{rate:.1f} Hz measured, {source.rate:g} declared" if rate else "",
        f"lag {1000 * (signal.lag(now) or 0.0):,.0f} ms",
        counted(signal.gaps, "gap"),
        f"on {source.host}",
    ]
    return one_line("  ·  ".join(filter(None, facts)))
