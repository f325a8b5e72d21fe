"""The markers of cued tasks and of flashes, which name their class where a Graz cue has a code."""

from collections.abc import Iterable

from lslsuite import markers

CUE = "cue"
"""``cue class=cube trial=3``: the person is to do this from now on."""
DONE = "done"
"""``done trial=3``: they may stop. With feedback it adds ``decoded=cube hit=1``."""
FLASH = "flash"
"""``flash keys=A,B,C,D,E,F class=target``: these keys lit up. Only copy spelling knows the class."""

TASKS = ("right", "left", "cube", "subtract", "relax")
CLEAN, OCULAR, MUSCULAR = ARTIFACTS = ("clean", "ocular", "muscular")
NONTARGET, TARGET = "nontarget", "target"
REST = "rest"
IDLE_CLASSES = (REST, "relax", CLEAN)
"""The classes that mean no intent."""


def has_idle_class(classes: Iterable[str]) -> bool:
    return any(label in IDLE_CLASSES for label in classes)


def class_event(word: str, label: str, **fields: object) -> str:
    return markers.event(word, **{"class": label, **fields})


def named_class(marker: str) -> str | None:
    word, fields = markers.parse_event(marker)
    return fields.get("class") or None if word in (CUE, FLASH) else None


def ends_trial(marker: str) -> bool:
    return markers.code(marker) in markers.TRIAL_ENDS or markers.parse_event(marker)[0] == DONE


def cancels_trial(marker: str) -> bool:
    return markers.parse_event(marker)[0] == markers.CANCEL
