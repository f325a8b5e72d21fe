"""The head of the report: its title, the answers and the operator's notes."""

from datetime import datetime

from lslsuite.core.errors import listing
from lslsuite.files.identity import Identity, distinct
from lslsuite.views import page
from lslsuite.views.answers import Answer


def title(identities: list[Identity], starts: list[datetime | None]) -> str:
    """Such as ``Participant 01, session 2, 2026-03-14``, with whichever of these is known."""
    people = distinct(identity.participant for identity in identities)
    sessions = distinct(identity.session for identity in identities)
    days = sorted({start.date().isoformat() for start in starts if start})
    words = [_named("Participant", people) if people else "Session report"]
    if sessions:
        words.append(_named("session", sessions))
    if days:
        words.append(days[0] if len(days) == 1 else f"{days[0]} to {days[-1]}")
    return ", ".join(words)


def _named(noun: str, labels: list[str]) -> str:
    return f"{noun} {labels[0]}" if len(labels) == 1 else f"{noun}s {listing(labels, 4)}"


def section(answers: list[Answer]) -> list[page.Html]:
    rows = [
        page.tag(
            "tr",
            page.tag("th", answer.question),
            page.tag("td", page.badge(answer.word, answer.grade)),
            page.tag("td", *(page.tag("div", reason) for reason in answer.reasons)),
        )
        for answer in answers
    ]
    # From the bottom up, because mending the signal comes before all that depends on it.
    if steps := [step for answer in reversed(answers) for step in answer.steps]:
        listed = page.tag("ol", *(page.tag("li", page.with_code(step)) for step in steps))
        rows.append(page.tag("tr", page.tag("th", "What next?"), page.tag("td", listed, colspan=2)))
    return [page.tag("table", *rows, kind="answers")] if rows else []


def notes_section(notes: list[tuple[str, str]]) -> list[page.Html]:
    """When each was written, and its text."""
    rows = [page.tag("tr", page.tag("th", when), page.tag("td", text)) for when, text in notes]
    return [page.tag("h2", "Notes"), page.tag("table", *rows)] if rows else []
