"""`lslsuite doctor`: what stands between this PC and a session, each problem with its cure."""

from typing import NamedTuple


class Finding(NamedTuple):
    topic: str
    text: str
    cure: str = ""
    """Empty where all is well."""
    severity: str = "ok"
    """ok; note, for what only some set-ups need; or problem."""


def problem(topic: str, text: str, cure: str) -> Finding:
    return Finding(topic, text, cure, "problem")


def note(topic: str, text: str, cure: str) -> Finding:
    return Finding(topic, text, cure, "note")


def from_error(topic: str, error: Exception, severity: str) -> Finding:
    """Our errors give the cause, a semicolon and the cure."""
    text, _, cure = str(error).partition("; ")
    return Finding(topic, text, cure, severity)
