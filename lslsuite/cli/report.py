"""`report`."""

from lslsuite.cli.command import Command, Invocation, Result, say
from lslsuite.views.options import ReportSettings


def find(name: str, words: list[str]) -> tuple[Command, list[str]]:
    return Command("lslsuite report", ReportSettings, _report, lambda result: [f"Report: {result['report']}"]), words


def _report(settings: ReportSettings, invocation: Invocation) -> Result:
    from lslsuite.decoding.model.file import is_model
    from lslsuite.study.record import maker_of
    from lslsuite.views.report import report

    # Between two stages nothing records, so only the session's record has a note that was typed then.
    records = {made[0].path: made[0] for path in settings.files if not is_model(path) and (made := maker_of(path))}
    notes = [(f"at {note.time:%H:%M}", note.text) for record in records.values() for note in record.notes]
    return report(settings, say, notes)
