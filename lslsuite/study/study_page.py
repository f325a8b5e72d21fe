"""The study's page: learning curves, and a row for each session."""

import os
import warnings
from collections import Counter
from pathlib import Path
from urllib.parse import quote

import matplotlib

from lslsuite.core.errors import counted, listing
from lslsuite.study.curves import TESTS, figure_of
from lslsuite.study.sessions import Session
from lslsuite.views import page, style
from lslsuite.views.measure import Measure

_MOST_PROBLEMS, _MOST_FAULTS, _MOST_PANELS = 5, 2, 60
_CURVES = (
    "Each participant's scores by session. Guessing reaches the top of the shade in 5% of tries. Where a session has "
    "several tests, the shade is for the last in the legend, and each point is hollow or full by its own bound."
)
_COLUMNS = (
    "Calibration is the cross-validation of the session's model, and Feedback is the decisions that were made live. "
    "A green score is better than chance, and the number of trials stands beside it, less those that the decoder "
    "rejected."
)


def study_page(name: str, sessions: list[Session], problems: list[str], out: Path) -> str:
    people: dict[str, list[Session]] = {}
    for session in sessions:
        people.setdefault(session.participant, []).append(session)
    parts = [page.note(_totals(people, sessions))]
    if simulated := sum(session.simulated for session in sessions):
        some = f"The EEG of {counted(simulated, 'session')} is simulated, as marked below."
        parts.append(page.banner(page.SIMULATED if simulated == len(sessions) else some))
    parts += map(page.banner, problems[:_MOST_PROBLEMS])
    if rest := problems[_MOST_PROBLEMS:]:
        parts += page.folded([page.tag("h2", f"{len(rest)} more files were left out"), *map(page.note, rest)])
    parts += _often_bad(sessions) + _curves(people)
    if sessions:
        marks_simulated = simulated < len(sessions)
        parts += [page.tag("h2", "Sessions"), page.note(_COLUMNS), _table(people, sessions, out, marks_simulated)]
    return page.document(f"Study: {name}", parts, wide=True)


def _totals(people: dict[str, list[Session]], sessions: list[Session]) -> str:
    minutes, days = sum(session.minutes for session in sessions), sorted({s.day for s in sessions if s.day})
    length = f"{minutes / 60:.1f} hours" if minutes >= 120 else counted(round(minutes), "minute")
    text = f"{counted(len(people), 'participant')}, {counted(len(sessions), 'session')} and {length} of EEG"
    if days:
        text += f", from {days[0]} to {days[-1]}" if len(days) > 1 else f", on {days[0]}"
    latest = [measures[-1] for theirs in people.values() if (measures := _measures(theirs))]
    if latest:
        above = sum(measure.above_chance for measure in latest)
        text += f". In their latest test, {above} of {len(latest)} did better than chance"
    return text + "."


def _measures(sessions: list[Session]) -> list[Measure]:
    return [measure for session in sessions for test in TESTS.values() if (measure := test(session))]


def _curves(people: dict[str, list[Session]]) -> list[page.Html]:
    scored = [(participant, sessions) for participant, sessions in people.items() if _measures(sessions)]
    parts = [page.tag("h2", "Learning curves")]
    if not scored:
        return [*parts, page.note("There are no scores yet: no model was trained on these, and no decoder recorded.")]
    with matplotlib.rc_context(style.RC), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        for start in range(0, len(scored), _MOST_PANELS):
            parts.append(page.picture(figure_of(dict(scored[start : start + _MOST_PANELS])), _CURVES))
    return parts


def _table(people: dict[str, list[Session]], every: list[Session], out: Path, marks_simulated: bool) -> page.Html:
    """A column that no session fills is left out."""
    tests = [name for name, test in TESTS.items() if any(map(test, every))]
    has_control = any(session.model and session.model.control for session in every)
    names = ["Participant", "Session", "Date", "Minutes", *tests, *(["May drive"] if has_control else [])]
    head = page.tag("tr", *(page.tag("th", name) for name in [*names, "Bad electrodes", "Faults and notes"]))
    groups = []
    for participant, sessions in people.items():
        rows: list[page.Html] = []
        for session in sessions:
            day = f"{session.day or ''}{' (simulated)' if marks_simulated and session.simulated else ''}"
            short = [_label(session, out), day, f"{session.minutes:.1f}", *(_score(session, name) for name in tests)]
            short += [_may_drive(session)] if has_control else []
            cells = [page.tag("td", cell, kind="short") for cell in short]
            cells += [page.tag("td", _electrodes(session)), page.tag("td", *_remarks(session), kind="remarks")]
            rows.append(page.tag("tr", *([] if rows else [page.tag("th", participant, rowspan=len(sessions))]), *cells))
        groups.append(page.tag("tbody", *rows))
    return page.tag("table", page.tag("thead", head), *groups, kind="sessions")


def _label(session: Session, out: Path) -> object:
    """It links to the session's report."""
    label = session.label or "-"
    if session.report is None:
        return label
    try:
        link = quote(os.fsencode(Path(os.path.relpath(session.report, out.parent)).as_posix()))
    except ValueError:  # They are on two drives.
        link = session.report.absolute().as_uri()
    return page.tag("a", label, href=link)


def _score(session: Session, test: str) -> object:
    rejected = session.live.rejected if session.live and test == "Feedback" else 0
    if (measure := TESTS[test](session)) is None:
        return page.badge("all rejected", "bad") if rejected else ""
    trials = f"{measure.trials} of {measure.trials + rejected}" if rejected else measure.trials
    verdict = "better than chance" if measure.above_chance else "within chance"
    badge = page.badge(measure, "good" if measure.above_chance else "unknown")
    return page.tag("span", badge, " ", page.tag("span", trials, kind="note"), title=verdict)


def _may_drive(session: Session) -> object:
    control = session.model.control if session.model else None
    if control is None:
        return ""
    return page.tag("span", "yes" if control.enough else "not yet", title=control.describe())


def _electrodes(session: Session) -> object:
    if bad := session.bad_electrodes:
        details = listing(f"{each.label}: {each.verdict} in {each.share:.0%} of a recording" for each in bad)
        words = listing((f"{each.label} {each.verdict}" for each in bad), 2)
        return page.tag("span", page.badge(words, "bad"), title=details)
    if session.hum:
        return page.badge("mains on most", "doubtful")
    return page.tag("span", f"none of {session.electrodes}" if session.electrodes else "", kind="note")


def _remarks(session: Session) -> list[page.Html]:
    faults = [page.tag("div", page.with_code(fault), kind="fault") for fault in session.faults]
    if len(faults) > _MOST_FAULTS:
        faults = [page.tag("details", page.tag("summary", f"{len(faults)} faults", kind="fault"), *faults)]
    return faults + [page.tag("div", page.tag("q", note)) for note in session.notes]


def _often_bad(sessions: list[Session]) -> list[page.Html]:
    """An electrode that fails on several heads is itself at fault."""
    heads = {(bad.label, session.participant) for session in sessions for bad in session.bad_electrodes}
    counts = Counter(label for label, _ in sorted(heads))
    often = [f"{label} ({count} participants)" for label, count in counts.most_common() if count > 2]
    if not often:
        return []
    return [page.banner(f"Bad on several heads, so look at the electrode and its lead: {listing(often, 8)}.")]
