"""The look that the viewer and the console share."""

import html

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor, QFont, QPalette
from PyQt6.QtWidgets import QApplication, QBoxLayout, QFrame, QHBoxLayout, QLabel, QLayout, QVBoxLayout, QWidget

GROUND, CARD, RAISED, LINE = "#0f131a", "#181e28", "#252e3c", "#344053"
INK, DIM = "#e6eaf0", "#98a4b5"
BLUE, ACCENT, GREEN, AMBER, RED = "#9ecbff", "#2f6fd0", "#46c46e", "#f2c14e", "#ff7075"
VERDICT_COLOURS = {
    "good": GREEN,
    "poor contact": "#c792ea",
    "mains": AMBER,
    "noisy": "#f08a3c",
    "railed": "#e5484d",
    "flat": "#8a94a3",
    "missing": "#8a94a3",
}

_SHEET = f"""
QFrame#card {{ background: {CARD}; border-radius: 8px }}
QLabel#dim {{ color: {DIM} }}
QLabel#heading {{ color: {DIM}; font-size: 12px; font-weight: bold }}
QLabel#title {{ font-size: 18px; font-weight: bold }}
QPushButton {{ background: {RAISED}; border: 1px solid {LINE}; border-radius: 5px; padding: 6px 12px }}
QPushButton:hover {{ border-color: {DIM} }}
QPushButton:focus, QLineEdit:focus {{ border-color: {BLUE} }}
QPushButton#primary {{ background: {ACCENT}; color: white; font-weight: bold; padding: 9px 22px }}
QPushButton:disabled, QPushButton#primary:disabled {{ background: {CARD}; color: #5d6a7d; border-color: {RAISED} }}
QLineEdit {{ background: {GROUND}; border: 1px solid {LINE}; border-radius: 5px; padding: 5px }}
QListWidget, QTextEdit, QScrollArea {{ background: transparent; border: none; outline: none }}
QComboBox {{ background: {RAISED}; padding: 3px 6px }}
QComboBox:disabled {{ background: {CARD}; color: #5d6a7d }}
QScrollBar:vertical {{ background: {CARD}; width: 10px; margin-left: 4px }}
QScrollBar::handle:vertical {{ background: {LINE}; border-radius: 3px; min-height: 24px }}
QScrollBar::add-line, QScrollBar::sub-line, QScrollBar::add-page, QScrollBar::sub-page {{ background: none; height: 0 }}
QProgressBar {{ background: {LINE}; border: none; border-radius: 3px; max-height: 6px }}
QProgressBar::chunk {{ background: {BLUE}; border-radius: 3px }}
QToolTip {{ background: {RAISED}; color: {INK}; border: 1px solid {LINE} }}
"""


def dress(application: QApplication) -> None:
    """The same on every platform, and dark, as the room often is."""
    role, palette = QPalette.ColorRole, QPalette(QColor(RAISED), QColor(GROUND))
    colours = {role.Base: GROUND, role.Highlight: ACCENT, role.PlaceholderText: DIM, role.Link: BLUE}
    colours |= dict.fromkeys((role.WindowText, role.Text, role.ButtonText, role.HighlightedText), INK)
    for part, colour in colours.items():
        palette.setColor(part, QColor(colour))
    palette.setColor(QPalette.ColorGroup.Disabled, role.ButtonText, QColor(DIM))
    application.setStyle("Fusion")
    application.setPalette(palette)
    application.setFont(font(13))
    application.setStyleSheet(_SHEET)


def font(pixels: int, bold: bool = False) -> QFont:
    result = QFont(QApplication.font())
    result.setPixelSize(pixels)
    result.setBold(bold)
    return result


def label(text: str = "", style: str = "", wrap: bool = False) -> QLabel:
    """Plain text, whatever it holds. ``style`` is dim, heading or title."""
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setObjectName(style)
    widget.setWordWrap(wrap)
    return widget


def coloured(text: str, colour: str) -> str:
    """As rich text, in which the words stay words."""
    return f'<span style="color:{colour}">{html.escape(text)}</span>'


Part = QWidget | QLayout | None
"""None is the space that is left over."""


def row(*parts: Part, grow: Part = None) -> QBoxLayout:
    return _fill(QHBoxLayout(), parts, grow)


def column(*parts: Part, grow: Part = None) -> QBoxLayout:
    return _fill(QVBoxLayout(), parts, grow)


def card(*parts: Part, grow: Part = None) -> QFrame:
    frame, layout = QFrame(), column(*parts, grow=grow)
    frame.setObjectName("card")
    layout.setContentsMargins(12, 10, 12, 10)
    frame.setLayout(layout)
    return frame


def _fill(layout: QBoxLayout, parts: tuple[Part, ...], grow: Part) -> QBoxLayout:
    layout.setSpacing(8)
    layout.setContentsMargins(0, 0, 0, 0)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part, int(part is grow))
        else:
            layout.addWidget(part, int(part is grow))
    return layout
