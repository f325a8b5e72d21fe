"""The console's window, which turns between the start page and that of a session."""

import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from types import TracebackType

from PyQt6.QtCore import QSize, QTimer
from PyQt6.QtGui import QCloseEvent
from PyQt6.QtWidgets import QApplication, QStackedLayout, QWidget

from lslsuite.apps.stopping import Stop
from lslsuite.console.commands import Runner
from lslsuite.console.launch import Launch, Surroundings
from lslsuite.console.run_page import RunPage
from lslsuite.console.start_page import StartPage
from lslsuite.electrodes import montage
from lslsuite.runner.events import End, Event, Plan
from lslsuite.runner.orders import Order
from lslsuite.views.live_style import column, dress

SIZE = QSize(1340, 690)
"""It fits a screen of 1366 by 768 with a title bar and a task bar."""
_FRAME = QSize(16, 38)


class Console(QWidget):
    def __init__(self, source: str | None, surroundings: Surroundings) -> None:
        super().__init__()
        self.results: list[dict[str, object]] = []
        self._surroundings = surroundings
        self._launch: Launch | None = None
        self._runner = Runner(self._hear)
        self._start = StartPage(source, surroundings, self._run)
        self._session = RunPage(self._runner, self._go_to_start, self._resume)
        self._pages = QStackedLayout()
        self._pages.addWidget(self._start)
        self._pages.addWidget(self._session)
        layout = column(self._pages)
        layout.setContentsMargins(8, 8, 8, 8)
        self.setLayout(layout)
        self.setWindowTitle("lslsuite console")
        self.resize(SIZE)
        if screen := self.screen():
            self.resize(SIZE.boundedTo(screen.availableSize() - _FRAME))

    def closeEvent(self, event: QCloseEvent | None) -> None:
        if event and self._runner.running:
            event.ignore()
            self._session.ask_to_quit()

    def prepare(self) -> None:
        """What takes seconds, once the window shows. In a session it would pass for a freeze, and disarm."""
        self._start.look_again()
        import_module("lslsuite.dsp.filters")
        montage.positions()

    def survive(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        """As the hook for exceptions. PyQt would abort, and a flaw in a drawing is not to end somebody's session."""
        self._runner.tell(Order(order="stop", text="the console had an error"))
        sys.__excepthook__(kind, error, trace)

    def release(self) -> None:
        self._runner.close()
        self._start.withdraw_queries()
        self._session.release()

    def _run(self, launch: Launch) -> None:
        self._launch = launch
        self._start.withdraw_queries()
        self._session.begin(Path(launch.source).stem)
        self._pages.setCurrentWidget(self._session)
        self._session.setFocus()
        self._runner.start(launch.words(self._surroundings))

    def _resume(self, plan: Plan) -> None:
        if self._launch:
            self._run(self._launch.resumed(plan.participant, plan.session, Path(plan.folder)))

    def _go_to_start(self) -> None:
        self._start.look_again()
        self._pages.setCurrentWidget(self._start)

    def _hear(self, event: Event) -> None:
        if isinstance(event, End):
            self.results.append(event.result or {"completed": False, "error": event.error})
        self._session.hear(event)


def show_console(
    application: QApplication, source: str | None, surroundings: Surroundings, stop: Stop
) -> Sequence[dict[str, object]]:
    """Until the window is closed, or ``stop`` is requested. Returns the result of each session that was run."""
    dress(application)
    console = Console(source, surroundings)
    console.show()
    application.processEvents()
    console.prepare()
    watch = QTimer()
    watch.timeout.connect(lambda: application.exit() if stop.requested else None)
    watch.start(200)
    former_hook, sys.excepthook = sys.excepthook, console.survive
    try:
        application.exec()
    finally:
        sys.excepthook = former_hook
        console.hide()
        console.release()
    return console.results
