"""`lslsuite study`: one page and one CSV file on a folder of recordings."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from lslsuite.core.errors import UserError
from lslsuite.files.naming import check_replaceable, save_text
from lslsuite.study import spreadsheet
from lslsuite.study.options import StudySettings
from lslsuite.study.sessions import sort_into_sessions
from lslsuite.study.study_page import study_page
from lslsuite.study.survey import CACHE_NAME, survey
from lslsuite.study.to_bids import export_study
from lslsuite.views import page


def study(settings: StudySettings, say: Callable[[str], None]) -> dict[str, Any]:
    folder, out = settings.folder, settings.out or settings.folder / "study.html"
    table = _check_places(settings, out)
    contents = survey(settings, out.with_name(CACHE_NAME), say)
    if not contents.recordings and not contents.records:
        raise UserError(
            f"{folder} holds no XDF file, and no other recording named as in sub-01_...; give another folder"
        )
    sessions = sort_into_sessions(contents)
    for problem in contents.problems:
        say(f"warning: {problem}")
    for path, facts in contents.recordings.items():
        if facts.damaged:
            say(f"warning: {path}: {facts.troubles[0]}")
    rows = [spreadsheet.row_of(session) for session in sessions]
    save_text(table, spreadsheet.as_csv(rows))
    save_text(out, study_page(folder.resolve().name, sessions, contents.problems, out))
    return {
        "page": str(out),
        "csv": str(table),
        "participants": list(dict.fromkeys(session.participant for session in sessions)),
        "sessions": rows,
        "read": contents.read,
        "problems": contents.problems,
        "bids": settings.bids and export_study(sessions, settings.bids, settings, say),
    }


def _check_places(settings: StudySettings, out: Path) -> Path:
    """Returns that of the CSV file."""
    folder, bids = settings.folder, settings.bids
    if not folder.is_dir():
        cure = "`lslsuite report` takes single files" if folder.exists() else "give the one that holds the recordings"
        raise UserError(f"{folder} is no folder; {cure}")
    if out.suffix.lower() not in (".html", ".htm"):
        raise UserError(f"the name of the page must end in .html, and {out} does not; the CSV file goes beside it")
    if bids and (bids.resolve() == folder.resolve() or bids.is_file()):
        raise UserError(f"the BIDS data set needs a folder of its own, and not {bids}; give another --bids")
    table = out.with_suffix(".csv")
    check_replaceable(out, page.SIGNATURE, "an lslsuite page")
    check_replaceable(table, spreadsheet.header().encode(), "the table as `lslsuite study` wrote it")
    return table
