"""`study`."""

from lslsuite.cli.command import Command, Invocation, Result, say, table
from lslsuite.core.errors import counted, listing
from lslsuite.study.options import StudySettings

_TESTS = ("calibration", "feedback", "spelling")
_MOST_ROWS = 40


def find(name: str, words: list[str]) -> tuple[Command, list[str]]:
    return Command("lslsuite study", StudySettings, _study, _show), words


def _study(settings: StudySettings, invocation: Invocation) -> Result:
    from lslsuite.study.overview import study

    return study(settings, say)


def _show(result: Result) -> list[str]:
    sessions = result["sessions"]
    lines = [*_table(sessions), ""] if 0 < len(sessions) <= _MOST_ROWS else []
    lines.append(f"{counted(len(result['participants']), 'participant')}, {counted(len(sessions), 'session')}.")
    if simulated := sum(session["simulated"] for session in sessions):
        lines.append(f"The EEG of {counted(simulated, 'session')} was simulated.")
    if bids := result["bids"]:
        counts = f"{bids['exported']} exported, {bids['already_there']} already there, {len(bids['failed'])} failed"
        lines.append(f"BIDS: {bids['folder']} ({counts})")
    return [*lines, f"Page: {result['page']}", f"Table: {result['csv']}"]


def _table(sessions: list[Result]) -> list[str]:
    tests = [test for test in _TESTS if any(session[f"{test}_trials"] for session in sessions)]
    rows: list[list[object]] = [["participant", "session", "date", *tests, "faults", "bad electrodes"]]
    for session in sessions:
        who = [session["participant"], session["session"] or "-", session["date"] or "-"]
        scores = [_score(session, test) for test in tests]
        rows.append([*who, *scores, len(session["faults"]), listing(session["bad_electrodes"], 3)])
    return table(rows)


def _score(session: Result, test: str) -> str:
    if (value := session[f"{test}_score"]) is None:
        return "-"
    text = f"AUC {value:.2f}" if session[f"{test}_measure"] == "AUC" else f"{value:.0%}"
    return text if session[f"{test}_above_chance"] else f"{text} (chance)"
