"""The markers of cued tasks and of flashes, which name their class where a Graz cue has a code.

cue class=cube trial=3              the cue appears
done trial=3                        it goes; with feedback also decoded=cube hit=1
cancel trial=3 artifact=ocular      the trial is dropped; without artifact, it was paused or aborted
"""

import re
from collections.abc import Iterable

from lslsuite.markers.graz import TRIAL_ENDS
from lslsuite.markers.text import code, event, parse_event

CUE = "cue"
"""``cue class=cube trial=3``: the person is to do this from now on."""
DONE = "done"
"""``done trial=3``: they may stop. With feedback it adds ``decoded=cube hit=1``."""
CANCEL = "cancel"
"""The event that voids the trial under way, because it was paused or aborted."""
GO = "go"
"""``go trial=3``: the person may give one command now, whichever they like."""
IDLE = "idle"
"""The person rests, as they would between commands, until the next marker."""
RESPONSE = "response"
"""``response key=f``: the person pressed this key."""
FLASH = "flash"
"""``flash keys=A,B,C,D,E,F class=target``: a brief stimulus. A speller names its keys, and the class if it knows it."""

TASKS = ("right", "left", "cube", "subtract", "relax")
CLEAN, OCULAR, MUSCULAR = ARTIFACTS = ("clean", "ocular", "muscular")
NONTARGET, TARGET = "nontarget", "target"
REST = "rest"
IDLE_CLASSES = (REST, "relax", CLEAN)
"""The classes that mean no intent."""


def has_idle_class(classes: Iterable[str]) -> bool:
    return any(label in IDLE_CLASSES for label in classes)


def frequency_of(label: str) -> float | None:
    """A class that is a number is a frequency in Hz."""
    return float(label) if re.fullmatch(r"\d+(\.\d+)?", label, re.ASCII) else None


def class_event(word: str, label: str, **fields: object) -> str:
    return event(word, **{"class": label, **fields})


def named_class(marker: str) -> str | None:
    word, fields = parse_event(marker)
    if word not in (CUE, FLASH):
        return None
    return fields.get("class") or None


def ends_trial(marker: str) -> bool:
    return code(marker) in TRIAL_ENDS or parse_event(marker)[0] == DONE


def cancels_trial(marker: str) -> bool:
    return parse_event(marker)[0] == CANCEL
