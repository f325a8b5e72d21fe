"""The words on Markers streams: two vocabularies of Graz codes, and ``word key=value`` events."""

import re
from collections.abc import Mapping
from urllib.parse import quote, unquote

GRAZ: dict[str, tuple[int, ...]] = {
    "trial": (101,),
    "cross": (102,),
    "cue left": (103,),
    "cue right": (104,),
    "end left": (10,),
    "end right": (11,),
}
"""The codes that Claros Olivares published, for each moment of a run."""

OPENVIBE: dict[str, tuple[int, ...]] = {
    "start": (32769,),
    "trial": (768,),
    "cross": (786,),
    "cue left": (769,),
    "cue right": (770,),
    "imagery": (781,),
    "end left": (800,),
    "end right": (800,),
    "finish": (1010, 32770),
}

VOCABULARIES = {"graz": GRAZ, "openvibe": OPENVIBE}

CUES = {
    str(code): moment.removeprefix("cue ")
    for vocabulary in VOCABULARIES.values()
    for moment, codes in vocabulary.items()
    for code in codes
    if moment.startswith("cue ")
} | {"771": "foot", "772": "tongue", "774": "down", "780": "up"}
"""The class that each cue asks for. The last four are GDF codes that only other programs send."""

TRIAL_ENDS = {
    str(code) for vocabulary in VOCABULARIES.values() for code in vocabulary["end left"] + vocabulary["end right"]
}

CANCEL = "cancel"
"""The event that voids the trial under way, because it was paused or aborted."""

_CODE = re.compile(r"(?:(?:Stimulus|Comment)/)?(?:S\s*)?(-?\d{1,18})(?:\.0*)?", re.ASCII)


def code(marker: str) -> str:
    """A marker without the dressing of its file format: ``103.0`` and ``Stimulus/S103`` are ``103``."""
    text = marker.strip()
    return str(int(match[1])) if (match := _CODE.fullmatch(text)) else text.removeprefix("Comment/")


def marker_text(value: object) -> str:
    """One value of a marker stream as text, whatever the stream's format."""
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return value if isinstance(value, str) else code(str(value))


def event(word: str, **fields: object) -> str:
    """``word key=value ...``. Spaces and other awkward characters in values are percent-encoded."""
    return " ".join([word, *(f"{key}={quote(str(value), safe='/:,+')}" for key, value in fields.items())])


def parse_event(marker: str) -> tuple[str, Mapping[str, str]]:
    word, *pairs = marker.split() or [""]
    return word, {key: unquote(value) for key, _, value in (pair.partition("=") for pair in pairs)}
