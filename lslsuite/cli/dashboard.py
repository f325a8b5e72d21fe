"""The runner in a terminal: a live table, and typed orders. Where the output is no terminal, a line for each change."""

import time
from collections.abc import Callable
from typing import Self

from rich.box import SIMPLE_HEAD
from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from lslsuite.actuators.keys import HINT, Terminal
from lslsuite.core.errors import one_line
from lslsuite.runner.events import AppState, Event, Message, Plan, Question, State, Verdict
from lslsuite.runner.keyboard import HELP, Keyboard
from lslsuite.runner.orders import Order

_PROMPTS = {
    "fitting": "Type go and press Enter once the cap fits. `lslsuite view` in another terminal shows the EEG",
    "asking": "Type yes or no, and press Enter",
}


class TerminalDashboard:
    frozen = False
    """The runner reads the keys itself, and its actuators notice if it does not."""

    def __init__(self) -> None:
        self.on_stop: Callable[[str], None] = lambda reason: None
        self._console = Console(stderr=True, highlight=False)
        self._live = Live(console=self._console, auto_refresh=False, transient=True, redirect_stdout=False)
        self._terminal, self._keyboard = Terminal(), Keyboard()
        self.attended = self._terminal.present
        self._told: set[str] = set()
        self._state: State | None = None

    def __enter__(self) -> Self:
        if self._console.is_terminal:
            self._live.start()
        return self

    def __exit__(self, *error: object) -> None:
        self._live.stop()
        self._terminal.close()

    def orders(self, actuators: bool) -> list[Order]:
        keys = self._terminal.read()
        orders = self._keyboard.process(keys, time.monotonic(), actuators)
        if keys:
            self._draw()
        return orders

    def show(self, event: Event) -> None:
        match event:
            case Plan():
                self._introduce(event)
            case Message():
                self._print(
                    f"warning: {event.text}" if event.warning else event.text, "yellow" if event.warning else ""
                )
            case Verdict():
                self._print(event.text, {True: "green", False: "yellow", None: ""}[event.above_chance])
            case Question():
                self._print(event.text, "bold")
            case State():
                news = self._news(event)
                for line in sorted(news - self._told):
                    self._print(line)
                self._told, self._state = news, event
                self._draw()

    def _introduce(self, plan: Plan) -> None:
        who = "simulated participant" if plan.simulated else "participant"
        self._print(f"Session {plan.session} of the {who} {plan.participant}", "bold")
        if plan.has_actuators:
            self._print(
                f"{HINT}." if self.attended else "There is no terminal, so the emergency stop is `lslsuite stop`."
            )

    def _print(self, text: str, style: str = "") -> None:
        self._console.print(Text(one_line(text), style), soft_wrap=True)

    def _news(self, state: State) -> set[str]:
        """The lines that should have been printed for the session as it is now, where there is no table."""
        if self._console.is_terminal:
            return set()
        lines = {f"{_PROMPTS[state.phase]}."} if state.phase in _PROMPTS else set()
        if state.text:
            lines.add(f"text: {state.text}")
        for app in state.apps:
            if app.state not in ("starting", "working", "stopped", "failed"):
                quarters = int(4 * app.progress[0] / app.progress[1]) if app.progress and app.progress[1] else 0
                words = f"{25 * quarters}%" if quarters and app.state == "running" else app.state
                lines.add(f"{app.label} ({app.command}): {words}")
        return lines

    def _draw(self) -> None:
        if (state := self._state) is None or not self._console.is_terminal:
            return
        parts: list[RenderableType] = [Text(f"\n{_title(state)}   (Ctrl+C stops)", "bold"), _app_table(state)]
        if state.streams:
            parts += ["", _stream_table(state)]
        if state.text is not None:
            parts.append(Text(f"\nSpelled: {one_line(state.text)[-200:]}", "bold"))
        if self.attended:
            moving = any(app.command.startswith("actuator") for app in state.apps)
            hint = Text(HINT, "bold red") if moving else Text(_PROMPTS.get(state.phase, HELP), "dim")
            parts += ["", hint, Text(f"> {self._keyboard.line}")]
        self._live.update(Group(*parts), refresh=True)


def _minutes(seconds: float) -> str:
    return "{}:{:02d}".format(*divmod(int(seconds), 60))


def _title(state: State) -> str:
    if state.stage is None:
        return "Starting"
    title = (
        f"Stage {state.stage + 1} of {len(state.stages)}: {state.stages[state.stage].name}   {_minutes(state.elapsed)}"
    )
    return title if state.seconds_left is None else f"{title}, about {_minutes(state.seconds_left)} left"


def _state(app: AppState) -> Text:
    if app.faults:
        return Text(one_line(app.state), "yellow")
    return Text(one_line(app.state), {"running": "green", "starting": "", "working": ""}.get(app.state, "bold cyan"))


def _app_table(state: State) -> Table:
    table = Table("app", "command", "state", "progress", "", box=SIMPLE_HEAD, show_edge=False)
    for app in state.apps:
        bar: RenderableType = ""
        note = "armed" if app.armed else ""
        if app.progress:
            bar, note = ProgressBar(app.progress[1], app.progress[0], width=16), "{:.0f}/{:.0f}".format(*app.progress)
        elif app.command == "record" and state.recorded_bytes is not None:
            note = f"{state.recorded_bytes / 1e6:.1f} MB"
        table.add_row(
            Text(one_line(f"{app.label} on {app.host}" if app.host else app.label)),
            Text(one_line(app.command)),
            _state(app),
            bar,
            Text(one_line(app.faults[0]) if app.faults else note),
        )
    return table


def _stream_table(state: State) -> Table:
    table = Table("stream", "type", "declared", "measured", "samples", box=SIMPLE_HEAD, show_edge=False)
    for stream in state.streams:
        table.add_row(
            Text(one_line(stream.name)),
            Text(one_line(stream.type)),
            f"{stream.rate:g} Hz" if stream.rate else "-",
            "-" if stream.measured is None else f"{stream.measured:.0f} Hz",
            "-" if stream.samples is None else f"{stream.samples:,}",
        )
    return table
