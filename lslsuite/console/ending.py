"""How a session ended: its verdicts and its files."""

from functools import partial
from pathlib import Path

from lslsuite.console import banner, wording
from lslsuite.console.journal import verdict_colour
from lslsuite.console.widgets import open_outside, reading_pane
from lslsuite.core.errors import one_line
from lslsuite.runner.events import End, Plan, Verdict
from lslsuite.views.live_style import DIM, INK, card, coloured


class Ending:
    def __init__(self) -> None:
        self._pane = reading_pane()
        self.card = card(self._pane, grow=self._pane)

    def show(
        self, end: End, plan: Plan | None, verdicts: list[Verdict], top: banner.Banner, actions: list[banner.Action]
    ) -> None:
        """The report of a completed session is opened at once."""
        result = end.result or {}
        report = Path(result["report"]) if result.get("report") else None
        if plan:
            actions = [*actions, ("Open the folder", partial(open_outside, Path(plan.folder)))]
        if result.get("completed"):
            hint = ""
            if report:
                actions = [("Open the report", partial(open_outside, report)), *actions]
                hint = "The report opens in your browser." if open_outside(report) else "No browser was found."
            top.show("The session is complete", hint, actions, banner.PLEASED)
        elif end.error:
            title = "The session failed" if plan else "The session could not start"
            top.show(title, wording.sentence(one_line(end.error)), actions, banner.ALARMED)
        else:
            top.show("The session was stopped", "What was recorded is kept.", actions, banner.WAITING)
        files = [*result.get("recordings", []), result.get("model"), result.get("report")]
        lines = [f"{coloured(v.stage, DIM)}&nbsp; {coloured(one_line(v.text), verdict_colour(v))}" for v in verdicts]
        self._pane.setHtml(
            _section("Verdicts, on simulated EEG" if plan and plan.simulated else "Verdicts", lines)
            + _section("Folder", [coloured(str(Path(plan.folder).absolute()), INK)] if plan else [])
            + _section("Files", [coloured(Path(file).name, INK) for file in files if file])
        )


def _section(heading: str, lines: list[str]) -> str:
    paragraphs = "".join(f'<p style="margin:0 0 5px">{line}</p>' for line in lines)
    return f'<p style="margin:12px 0 6px"><b>{coloured(heading, DIM)}</b></p>{paragraphs}' if lines else ""
