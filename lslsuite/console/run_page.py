"""The page of a session: fitting the cap, the stages, and how it ended."""

import shutil
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QSizePolicy, QWidget

from lslsuite.console import banner, wording
from lslsuite.console.commands import Runner
from lslsuite.console.ending import Ending
from lslsuite.console.journal import Journal, verdict_colour
from lslsuite.console.stage_list import StageList
from lslsuite.console.stop_panel import StopPanel
from lslsuite.console.streams import SessionStreams
from lslsuite.console.widgets import button, tint
from lslsuite.core.errors import one_line
from lslsuite.doctor.computer import LOW_SPACE_BYTES
from lslsuite.runner.events import AppState, End, Event, Message, Plan, State, Verdict
from lslsuite.runner.orders import Order
from lslsuite.streams.clock import now
from lslsuite.views.live_controls import SPANS
from lslsuite.views.live_feed import Feed
from lslsuite.views.live_style import AMBER, DIM, GREEN, INK, RED, card, coloured, column, font, label, row
from lslsuite.views.live_window import FRAME_SECONDS, Monitor

SILENCE_SECONDS = 40.0
"""The runner may be silent for nearly as long while it waits for apps that will not end."""
_LEFT_PIXELS, _RIGHT_PIXELS = 232, 262
_NO_STATE = State(phase="starting", stages=[])


class RunPage(QWidget):
    def __init__(self, runner: Runner, leave: Callable[[], None], resume: Callable[[Plan], None]) -> None:
        super().__init__()
        self._runner, self._tell, self._leave, self._resume = runner, runner.tell, leave, resume
        self._name = ""
        self._plan: Plan | None = None
        self._state, self._heard_at = _NO_STATE, 0.0
        self._verdicts: list[Verdict] = []
        self._streams: SessionStreams | None = None
        self._feed: Feed | None = None
        self._closing: list[threading.Thread] = []
        self._confirming: tuple[str, str, str, Order] | None = None
        self._frames, self._ticks = QTimer(self), QTimer(self)
        self._frames.timeout.connect(self._draw)
        self._ticks.timeout.connect(self._refresh)
        self._build()

    def begin(self, name: str) -> None:
        self._plan, self._state, self._heard_at, self._confirming = None, _NO_STATE, time.monotonic(), None
        self._name, self._verdicts = name, []
        self._title.setText(name)
        self._journal.clear()
        self._monitor.clear()
        self._show_live(True)
        self._ticks.start(500)
        self._refresh()

    def hear(self, event: Event) -> None:
        if isinstance(event, End):
            self._end(event)
            return
        if isinstance(event, Plan):
            self._take_plan(event)
        elif isinstance(event, State):
            if event.stage != self._state.stage and self._confirming and self._confirming[3].order != "quit":
                self._confirming = None  # It was about the stage before.
            self._state, self._heard_at = event, time.monotonic()
            if self._streams:
                self._streams.expect(event.streams)
        elif isinstance(event, Message | Verdict):
            self._journal.add(event)
        if isinstance(event, Verdict):
            self._verdicts.append(event)
        self._refresh()

    def ask_to_quit(self) -> None:
        hint = "What was recorded is kept, and the session can be resumed."
        self._confirm("End the session?", hint, "End it", Order(order="quit"))

    def release(self) -> None:
        """Let go of the streams, before the process ends."""
        self._stop_watching()
        for thread in self._closing:
            thread.join()

    def _build(self) -> None:
        self._title, self._recording, self._disk = label(), label(), label()
        self._title.setFont(font(14, bold=True))
        self._title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._quit = button("End session", self.ask_to_quit)
        header = row(self._title, self._recording, self._disk, self._quit, grow=self._title)
        header.setSpacing(16)
        header.setContentsMargins(4, 0, 0, 0)
        self._stages, self._apps = StageList(self._tell, self._confirm), label(wrap=True)
        self._apps.setFont(font(12))
        self._apps.setTextFormat(Qt.TextFormat.RichText)
        self._apps_card = card(label("Apps", "heading"), self._apps)
        self._banner, self._journal, self._ending = banner.Banner(), Journal(self._tell), Ending()
        self._faults, self._verdict = label(wrap=True), label(wrap=True)
        self._faults.setStyleSheet(f"background: #43350f; color: {AMBER}; border-radius: 8px; padding: 7px 10px")
        self._verdict.setFont(font(12))
        self._verdict_card = card(label("Latest verdict", "heading"), self._verdict)
        self._stop = StopPanel(self._tell)
        self._monitor = monitor = Monitor(100.0, 8.0, (1.0, 40.0))
        monitor.spectrum.setFixedHeight(140)
        left, self._right = QWidget(), QWidget()
        left.setLayout(column(self._stages.card, self._verdict_card, self._apps_card, None))
        left.setFixedWidth(_LEFT_PIXELS)
        left.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Ignored)
        gauges = self._stop.card, monitor.electrodes, monitor.spectrum, monitor.decisions
        self._right.setLayout(column(*gauges, grow=monitor.electrodes))
        body = column(monitor.traces, self._ending.card)
        middle = column(self._banner.card, self._faults, body, self._journal.card, grow=body)
        columns = row(left, middle, self._right, grow=middle)
        self.setLayout(column(header, columns, grow=columns))
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)

    def _take_plan(self, plan: Plan) -> None:
        self._plan, self._state = plan, State(phase="starting", stages=plan.stages)
        facts = [self._name, f"participant {plan.participant}", f"session {plan.session}"]
        self._title.setText("  ·  ".join([*facts, "simulated EEG"] if plan.simulated else facts))
        self._stop.set_active(plan.has_actuators)
        self._streams = SessionStreams(plan.rig)
        self._feed = Feed(self._streams, max(SPANS), self._monitor.controls.band)
        self._frames.start(round(1000 * FRAME_SECONDS))

    def _draw(self) -> None:
        if self._streams and self._feed:
            for samples in self._streams.pull():
                self._feed.add(samples, now())
            self._monitor.refresh(self._feed, now())

    def _refresh(self) -> None:
        state = self._state
        self._show_banner()
        self._stages.show(state)
        if self._plan and self._plan.has_actuators:
            self._stop.show_actuators(state, time.monotonic() - self._heard_at)
        self._journal.allow_notes("While an actuator is armed, every key is STOP." if self._stop.may_move else None)
        faults = [wording.for_console(f"{app.label}: {fault}") for app in state.apps for fault in app.faults]
        self._faults.setText("\n".join(faults[:3]))
        self._faults.setVisible(bool(faults))
        self._show_apps(state.apps)
        self._show_storage()
        self._verdict_card.setVisible(bool(self._verdicts))
        if scored := [verdict for verdict in self._verdicts if verdict.above_chance is not None] or self._verdicts:
            self._verdict.setText(one_line(scored[-1].text))
            tint(self._verdict, verdict_colour(scored[-1]))
        fitting, decoding = state.phase == "fitting", bool(self._feed and self._feed.decision(now()))
        self._right.setFixedWidth(max(_RIGHT_PIXELS, self.width() // 3 - 40) if fitting else _RIGHT_PIXELS)
        self._monitor.gives_cures = fitting
        self._monitor.decisions.setVisible(decoding)
        self._monitor.spectrum.setVisible(self._stop.card.isHidden())

    def _show_banner(self) -> None:
        if time.monotonic() - self._heard_at > SILENCE_SECONDS:
            hint = "If it is ended by force, the apps still close their files, and the session can be resumed."
            self._banner.show("The runner does not answer", hint, [("End it", self._runner.kill)], banner.ALARMED)
            return
        if self._confirming:
            question, hint, word, order = self._confirming
            answers = (word, partial(self._answer, order)), ("Cancel", partial(self._answer, None))
            self._banner.show(question, hint, answers, banner.WAITING)
            return
        prompt = wording.prompt(self._state)
        actions = [(text, partial(self._tell, Order(order=word))) for text, word in prompt.orders]
        self._banner.show(prompt.title, one_line(prompt.hint), actions, banner.WAITING if prompt.waits else banner.CALM)

    def _show_apps(self, apps: list[AppState]) -> None:
        lines = []
        for app in apps:
            colour = AMBER if app.faults else GREEN if app.state == "running" else DIM
            where = f" on {app.host}" if app.host else ""
            name = coloured(one_line(app.label + where), INK)
            lines.append(f"{coloured('●', colour)} {name} {coloured(one_line(app.state), DIM)}")
        self._apps.setText("<br>".join(lines))
        self._apps_card.setVisible(bool(lines))

    def _show_storage(self) -> None:
        state = self._state
        written = "" if state.recorded_bytes is None else f", {wording.size(state.recorded_bytes)}"
        self._recording.setText(f"● Recording{written}" if state.recording else "Not recording")
        tint(self._recording, RED if state.recording else DIM)
        try:
            free = shutil.disk_usage(self._plan.folder if self._plan else Path()).free
        except OSError:
            self._disk.clear()
            return
        self._disk.setText(f"{wording.size(free)} free")
        tint(self._disk, AMBER if free < LOW_SPACE_BYTES else DIM)

    def _confirm(self, question: str, hint: str, word: str, order: Order) -> None:
        self._confirming = question, hint, word, order
        self._show_banner()

    def _answer(self, order: Order | None) -> None:
        self._confirming = None
        if order:
            self._tell(order)
        self._show_banner()

    def _end(self, end: End) -> None:
        self._stop_watching()
        self._show_live(False)
        self._stages.show(self._state, running=False)
        self._show_apps([])
        self._journal.allow_notes("The session has ended.")
        self._recording.clear()
        actions: list[banner.Action] = [("Back to the start", self._leave)]
        if self._plan and not (end.result and end.result["completed"]):
            actions.insert(0, ("Resume", partial(self._resume, self._plan)))
        self._ending.show(end, self._plan, self._verdicts, self._banner, actions)

    def _show_live(self, live: bool) -> None:
        for widget in (self._monitor.traces, self._right, self._quit):
            widget.setVisible(live)
        for widget in (self._faults, self._verdict_card):
            widget.hide()
        self._ending.card.setVisible(not live)

    def _stop_watching(self) -> None:
        self._frames.stop()
        self._ticks.stop()
        self._stop.set_active(False)
        if self._streams:
            self._closing.append(self._streams.close())
        self._streams = self._feed = None
