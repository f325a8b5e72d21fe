"""The words of a Commands stream, how old the EEG behind one may be, and what its source says of itself."""

COMMAND_WORDS = ("left", "right", "forward", "backward", "stop", "click", "open", "close")

MAX_AGE = 0.5
"""Seconds. Nothing is commanded or moved on EEG that is older."""

# In the header of a decoder's Commands stream.
MODEL = "decoder/model"
COMMAND_MAP = "decoder/commands"
TRAINED_ON = "decoder/trained_on"
"""``simulated``, or absent."""
CAUTION = "decoder/caution"
"""Why a real robot should not start armed on these commands, if it should not."""

MEANING = (MODEL, COMMAND_MAP, "switch/mode", "switch/channel")
"""Where one of these changes, the same effort may give another command."""

SIMULATED_EEG = "simulated_eeg"
"""A counter in a decoder's heartbeat, once it has found its EEG: 1 or 0."""


def is_fresh(stamp: float, now: float) -> bool:
    """A stamp from the future belongs to another clock, and then the data's age is unknown."""
    return abs(now - stamp) <= MAX_AGE


def stale_fault(source: object) -> str:
    return f"no commands: {source} is over {MAX_AGE:g} s late, or not stamped with the LSL clock"
