"""The actuators' state, STOP, and arming."""

import time
from collections.abc import Callable

from PyQt6.QtCore import QEvent, QObject, QPoint, QRect, Qt, QTimer
from PyQt6.QtGui import QKeyEvent, QMouseEvent
from PyQt6.QtWidgets import QApplication, QLineEdit, QProgressBar, QPushButton

from lslsuite.console.widgets import tint
from lslsuite.core.errors import listing, one_line
from lslsuite.runner.events import State
from lslsuite.runner.orders import Order
from lslsuite.views.live_style import AMBER, DIM, GREEN, RED, card, column, font, label

HOLD_STEPS, STEP_MILLISECONDS = 20, 50
"""Arming counts steps of the event loop and not time, so a click during which the console hangs does not arm."""
CONFIRM_SECONDS = 1.5
_FRESH_SECONDS = 1.0
_MODIFIERS = {Qt.Key.Key_Shift, Qt.Key.Key_Control, Qt.Key.Key_Alt, Qt.Key.Key_AltGr, Qt.Key.Key_Meta}
_PRESSES = (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick)
_STOP_STYLE = """
QPushButton { background: #d62828; color: white; border: 3px solid #ffd23f; border-radius: 8px }
QPushButton:pressed { background: #8f1414 }
"""


class StopPanel(QObject):
    """It sees every key and click of the console before any widget does, so that an open menu cannot swallow a stop."""

    def __init__(self, tell: Callable[[Order], None]) -> None:
        super().__init__()
        self.may_move = False
        """Whether an actuator is armed, or was when the runner was last heard."""
        self._tell = tell
        self._stopped_at: float | None = None
        self._state, self._keys = label(wrap=True), label(style="dim", wrap=True)
        self._state.setFont(font(14, bold=True))
        self._keys.setFont(font(11))
        self._stop, self._twin = self._stop_button(), self._stop_button()
        self._stop.setFixedHeight(84)
        kind = Qt.WindowType
        self._twin.setWindowFlags(
            kind.Window | kind.FramelessWindowHint | kind.WindowStaysOnTopHint | kind.WindowDoesNotAcceptFocus
        )
        self._twin.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self._twin.setStyleSheet(_STOP_STYLE + "QPushButton { border-radius: 0 }")
        self._twin.setWindowTitle("lslsuite STOP")
        self._arm, self._held, self._holding = QPushButton("Hold to arm"), QProgressBar(), QTimer()
        self._arm.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._arm.pressed.connect(lambda: self._holding.start(STEP_MILLISECONDS))
        self._arm.released.connect(self._let_go)
        self._holding.timeout.connect(self._hold)
        self._held.setRange(0, HOLD_STEPS)
        self._held.setTextVisible(False)
        self._held.setFixedHeight(6)
        arming = column(self._arm, self._held)
        arming.setSpacing(2)
        self.card = card(self._stop, self._state, self._keys, arming)
        self.set_active(False)

    def set_active(self, active: bool) -> None:
        """For as long as a session with actuators runs."""
        self.card.setVisible(active)
        self.may_move, self._stopped_at = False, None
        self._twin.hide()
        self._let_go()
        application: QObject | None = QApplication.instance()
        if application is not None and active:
            application.installEventFilter(self)
        elif application is not None:
            application.removeEventFilter(self)

    def show_actuators(self, state: State, age: float) -> None:
        """``age`` is the seconds since the runner said so."""
        actuators = [app for app in state.apps if app.command.startswith("actuator")]
        self.may_move = any(app.armed for app in actuators)
        if not self.may_move:
            self._stopped_at = None
        stopping = None if self._stopped_at is None else time.monotonic() - self._stopped_at
        text, colour = describe(state, age, stopping)
        self._state.setText(text)
        tint(self._state, colour)
        # An order to a runner that hangs would arm at a time that nobody chose.
        can_arm = age < _FRESH_SECONDS and state.phase != "ending"
        self._arm.setEnabled(can_arm and any(app.armed is False for app in actuators))
        has_keys = self.card.isActiveWindow()
        keys = "Any key stops." if self.may_move else "Esc or Space stops."
        self._keys.setText(keys if has_keys else "Another window has the keyboard.")
        self._float(bool(actuators) and not has_keys)

    def stop(self) -> None:
        self._tell(Order(order="stop"))
        self._let_go()
        if self.may_move and self._stopped_at is None:
            self._stopped_at = time.monotonic()

    def eventFilter(self, receiver: QObject | None, event: QEvent | None) -> bool:
        if not (receiver and event and receiver.isWindowType()):
            return False
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and self._is_stop_key(event.key()):
            self.stop()
            return event.key() != Qt.Key.Key_Escape  # It may still close a menu.
        if isinstance(event, QMouseEvent) and self._is_press_on_stop(event):
            self.stop()
        return False

    def _is_press_on_stop(self, event: QMouseEvent) -> bool:
        return event.type() in _PRESSES and self._place().contains(event.globalPosition().toPoint())

    def _is_stop_key(self, key: int) -> bool:
        if self.may_move:
            return key not in _MODIFIERS
        is_typing = isinstance(QApplication.focusWidget(), QLineEdit)
        return key == Qt.Key.Key_Escape or (key == Qt.Key.Key_Space and not is_typing)

    def _stop_button(self) -> QPushButton:
        stop = QPushButton("STOP")
        stop.setFont(font(36, bold=True))
        stop.setStyleSheet(_STOP_STYLE)
        stop.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        stop.pressed.connect(self.stop)
        return stop

    def _place(self) -> QRect:
        return QRect(self._stop.mapToGlobal(QPoint()), self._stop.size())

    def _float(self, wanted: bool) -> None:
        """A twin of the button stays in front of whatever covers the console, such as the paradigm's window."""
        if wanted and self._twin.geometry() != self._place():
            self._twin.setGeometry(self._place())
        self._twin.setVisible(wanted)

    def _hold(self) -> None:
        self._held.setValue(self._held.value() + 1)
        if self._held.value() == HOLD_STEPS:
            self._let_go()
            self._stopped_at = None
            self._tell(Order(order="arm"))

    def _let_go(self) -> None:
        self._holding.stop()
        self._held.setValue(0)


def describe(state: State, age: float, stopping: float | None) -> tuple[str, str]:
    """The actuators' state and its colour. ``stopping`` is the seconds since a stop that is not yet confirmed."""
    actuators = [app for app in state.apps if app.command.startswith("actuator")]
    armed = [one_line(app.label) for app in actuators if app.armed]
    disarmed = [one_line(app.label) for app in actuators if app.armed is False]
    if not actuators:
        return "The next actuator starts disarmed" if state.latched else "No actuator runs now", DIM
    if state.phase == "ending" and age > _FRESH_SECONDS:  # The runner is silent while it waits for its apps to go.
        return "Shutting down", AMBER
    if stopping is not None:
        return ("Not confirmed: use the hardware stop", RED) if stopping > CONFIRM_SECONDS else ("Stopping", AMBER)
    if age > CONFIRM_SECONDS:
        return "Unknown: the runner is silent", RED
    if armed:
        return f"Armed: {listing(armed, 3)} can move", AMBER
    return (f"Disarmed: {listing(disarmed, 3)}", GREEN) if disarmed else ("Starting", DIM)
