"""The runner's live table. Where the output is no terminal, it prints a line for each change instead."""

import time
from collections import deque
from dataclasses import replace
from typing import Self

from rich.box import SIMPLE_HEAD
from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from lslsuite.core.errors import one_line
from lslsuite.runner.supervisor import AppView
from lslsuite.streams.heartbeats import Output

REFRESH_SECONDS = 0.25
RATE_SECONDS = 5.0
PATIENCE_SECONDS = 10.0
"""Apps start side by side, so at first it is no news that one waits for another."""


class TerminalDashboard:
    def __init__(self) -> None:
        self._console = Console(stderr=True, highlight=False)
        self._live = Live(console=self._console, auto_refresh=False, transient=True, redirect_stdout=False)
        self._title = ""
        self._began = self._drawn = time.monotonic()
        self._told: dict[str, set[str]] = {}
        self._counts: dict[tuple[str, str], deque[tuple[float, int]]] = {}

    def __enter__(self) -> Self:
        if self._console.is_terminal:
            self._live.start()
        return self

    def __exit__(self, *error: object) -> None:
        self._live.stop()

    def stage(self, number: int, total: int, name: str) -> None:
        self._title, self._began = f"Stage {number} of {total}: {name}", time.monotonic()
        self.say(self._title)

    def say(self, text: str) -> None:
        style = "yellow" if text.startswith("warning") else ""
        self._console.print(Text(one_line(text), style), soft_wrap=True)

    def apps(self, apps: list[AppView]) -> None:
        now = time.monotonic()
        if now - self._drawn < REFRESH_SECONDS:
            return
        self._drawn = now
        if now - self._began < PATIENCE_SECONDS:
            apps = [_without_startup_faults(app) for app in apps]
        news = {app.label: self._news(app) for app in apps}
        for label, lines in news.items():
            for line in sorted(lines - self._told.get(label, set())):
                self.say(line)
        self._told = news
        if self._console.is_terminal:
            minutes, seconds = divmod(int(now - self._began), 60)
            title = Text(f"\n{self._title}   {minutes}:{seconds:02d}   (Ctrl+C stops)", "bold")
            self._live.update(Group(title, _app_table(apps), self._stream_table(apps)), refresh=True)

    def _news(self, app: AppView) -> set[str]:
        """The lines that should have been printed for an app as it is now."""
        beat = app.heartbeat
        if beat is None or beat.state != "running":
            return set()
        lines = {f"warning: {app.label}: {fault}" for fault in beat.faults}
        if not self._console.is_terminal:
            quarters = int(4 * beat.progress[0] / beat.progress[1]) if beat.progress and beat.progress[1] else 0
            lines.add(f"  {app.label} ({app.command}): " + (f"{25 * quarters}%" if quarters else "running"))
        return lines

    def _stream_table(self, apps: list[AppView]) -> RenderableType:
        table = Table("stream", "type", "declared", "measured", "samples", box=SIMPLE_HEAD, show_edge=False)
        for output in (output for app in apps if app.heartbeat for output in app.heartbeat.outputs):
            declared = f"{output.rate:g} Hz" if output.rate else "-"
            names = Text(one_line(output.name)), Text(one_line(output.type))
            table.add_row(*names, declared, self._measured(output), f"{output.samples:,}")
        return Group("", table) if table.rows else ""

    def _measured(self, output: Output) -> str:
        counts = self._counts.setdefault((output.name, output.type), deque())
        if counts and output.samples < counts[-1][1]:
            counts.clear()
        if not counts or counts[-1][0] != output.at:
            counts.append((output.at, output.samples))
        while output.at - counts[0][0] > RATE_SECONDS:
            counts.popleft()
        seconds, samples = output.at - counts[0][0], output.samples - counts[0][1]
        return f"{samples / seconds:.0f} Hz" if seconds > 1 and (output.rate or samples > 10) else "-"


def _without_startup_faults(app: AppView) -> AppView:
    beat = app.heartbeat
    return replace(app, heartbeat=beat.model_copy(update={"faults": []})) if beat and beat.state == "starting" else app


def _state(app: AppView) -> Text:
    if (beat := app.heartbeat) is None:
        return Text("working" if app.command in ("train", "report") else "starting")
    if beat.faults:
        return Text(one_line(beat.state), "yellow")
    return Text(one_line(beat.state), "green" if beat.state == "running" else "")


def _app_table(apps: list[AppView]) -> Table:
    table = Table("app", "command", "state", "progress", "", box=SIMPLE_HEAD, show_edge=False)
    for app in apps:
        beat = app.heartbeat
        state = _state(app)
        bar: RenderableType = ""
        note = ""
        if beat and beat.progress:
            bar, note = (
                ProgressBar(beat.progress[1], beat.progress[0], width=16),
                "{:.0f}/{:.0f}".format(*beat.progress),
            )
        elif beat and "bytes" in beat.counters:
            note = f"{beat.counters['bytes'] / 1e6:.1f} MB"
        table.add_row(
            Text(one_line(f"{app.label} on {app.host}" if app.host else app.label)),
            Text(one_line(app.command)),
            state,
            bar,
            Text(one_line(beat.faults[0]) if beat and beat.faults else note),
        )
    return table
