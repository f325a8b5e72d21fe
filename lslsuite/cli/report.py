"""`report`."""

from lslsuite.cli.command import Command, Invocation, Result, say
from lslsuite.views.options import ReportSettings


def find(name: str, words: list[str]) -> tuple[Command, list[str]]:
    return Command("lslsuite report", ReportSettings, _report, lambda result: [f"Report: {result['report']}"]), words


def _report(settings: ReportSettings, invocation: Invocation) -> Result:
    from lslsuite.views.report import report

    return report(settings, say)
