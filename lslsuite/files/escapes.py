"""Getting any text, and what a stream says of itself, through formats that have little room for them."""

import json
import re
from collections.abc import Mapping

SIMULATED = "Simulated EEG"
FORMULA_STARTS = ("=", "+", "-", "@", "'")
"""A spreadsheet would evaluate such text, so it is written with an apostrophe in front."""

_EMPTY = "&#;"
_REFERENCE = re.compile(r"&#(\d{1,7});")
_ABOUT = re.compile(r"^lslsuite (\{.*\})\s*$", re.MULTILINE)
_CARRIED = re.compile(r"preprocessing/\w+|acquisition/manufacturer")


def reference(character: str) -> str:
    return f"&#{ord(character)};"


def escape(text: str, reserved: str = "") -> str:
    """One line with no space at its ends. What cannot stand there becomes an XML character reference, as ``&#10;``."""
    text = text.replace("&#", reference("&") + "#")
    inner = "".join(c if c.isprintable() and c not in reserved else reference(c) for c in text)
    return re.sub(r"^ | $", reference(" "), inner) or _EMPTY


def unescape(text: str, least: int = 0) -> str:
    """References to characters below ``least`` stay as they are."""

    def character(match: re.Match[str]) -> str:
        number = int(match[1])
        return chr(number) if least <= number < 0x110000 and not 0xD800 <= number < 0xE000 else match[0]

    return _REFERENCE.sub(character, text.replace(_EMPTY, ""))


def quoted(cell: str) -> str:
    return f"'{cell}" if cell.startswith(FORMULA_STARTS) else cell


def unquoted(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(FORMULA_STARTS) else cell


def about(meta: Mapping[str, str]) -> list[str]:
    """The lines that an export carries: the mark of simulated EEG, and its preprocessing and maker."""
    carried = {path: text for path, text in meta.items() if _CARRIED.fullmatch(path)}
    lines = [SIMULATED] if meta.get("acquisition/simulated") == "true" else []
    return [*lines, f"lslsuite {json.dumps(carried)}"] if carried else lines


def read_about(text: str) -> dict[str, str]:
    """The ``Description.meta`` that the lines of ``about`` give, wherever they stand in ``text``."""
    meta = {"acquisition/simulated": "true"} if SIMULATED in map(str.strip, text.splitlines()) else {}
    try:
        carried = json.loads(match[1]) if (match := _ABOUT.search(text)) else {}
    except (ValueError, RecursionError):
        return meta
    return meta | {path: str(value) for path, value in carried.items() if _CARRIED.fullmatch(path)}
