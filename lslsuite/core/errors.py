"""Errors that reach a person as one line, without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class SuiteError(Exception):
    """A foreseen failure that is not the user's doing, such as a full disk."""

    exit_status = 1


class UserError(SuiteError):
    """A mistake that the user can mend. The message names the cause and the cure."""

    exit_status = 2


def suggest(word: str, known: Iterable[str]) -> str:
    """The cure for an unknown word: its near spelling, or else the choices."""
    choices = {choice.casefold(): choice for choice in known}
    if near := get_close_matches(word.casefold(), choices, n=1):
        return f"did you mean '{choices[near[0]]}'?"
    return f"choose from {listing(choices.values())}" if choices else "there are none to choose from"


def listing(words: Iterable[str], most: int = 24) -> str:
    """Words joined by commas, cut short where they would flood a one-line message."""
    items = list(words)
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest


def counted(count: int, noun: str) -> str:
    """``1 trial``, or ``2 trials``."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def one_line(text: object) -> str:
    """Text that is safe on a terminal: stream names and file contents may hold control characters."""
    return "".join(c if c.isprintable() else " " for c in str(text)).strip()


def reason(error: OSError) -> str:
    """The operating system's words for an error, without its number and path."""
    return (error.strerror or str(error)).lower()
