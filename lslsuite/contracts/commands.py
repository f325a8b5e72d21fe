"""The words of a Commands stream, and how old the EEG behind one may be."""

COMMAND_WORDS = ("left", "right", "forward", "backward", "stop", "click", "open", "close")

MAX_AGE = 0.5
"""Seconds. Nothing is commanded or moved on EEG that is older."""


def is_fresh(stamp: float, now: float) -> bool:
    """A stamp from the future belongs to another clock, and then the data's age is unknown."""
    return abs(now - stamp) <= MAX_AGE


def stale_fault(source: object) -> str:
    return f"no commands: {source} is over {MAX_AGE:g} s late, or not stamped with the LSL clock"
