"""One spelling for a channel's label, however a program wrote it."""

import re

_DRESSING = re.compile(r"^EEG[ ._:-]+|[ _-](?:REF|LE|AVG)$|\.+$", re.IGNORECASE)
_RAW = re.compile(r"^RAW[ ._]", re.IGNORECASE)
_SITE = re.compile(r"(FP|AF|FC|FT|CP|TP|PO|[FCTPOINAM])(\d{1,2}|Z)")
_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}


def canonical(label: str) -> str:
    """One spelling for ``C3..``, ``EEG C3-REF``, ``RAW_C3`` and ``c3``; ``T3`` becomes ``T7``, in a pair too."""
    bare = _DRESSING.sub("", label.strip()) or label.strip()
    sites = [_SITE.fullmatch(part.strip().upper()) for part in _RAW.sub("", bare).split("-")]
    names = [site[1].replace("FP", "Fp") + site[2].lower() for site in sites if site]
    return "-".join(_OLD_NAMES.get(name, name) for name in names) if len(names) == len(sites) else bare


def is_site(label: str) -> bool:
    """Whether a canonical label has the form of a place on the head, or of a pair of them."""
    return all(_SITE.fullmatch(part) for part in label.upper().split("-"))


def numbered(count: int) -> tuple[str, ...]:
    """The labels of channels that came without any."""
    return tuple(f"ch{number}" for number in range(1, count + 1))
