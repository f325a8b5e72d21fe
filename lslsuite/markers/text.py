"""A marker as text: a code, or an event of the form ``word key=value``."""

import re
from collections.abc import Mapping
from urllib.parse import quote, unquote

import numpy as np

_CODE = re.compile(r"(?:(?:Stimulus|Comment)/)?(?:S\s*)?(-?\d{1,18})(?:\.0*)?", re.ASCII)


def code(marker: str) -> str:
    """A marker without the dressing of its file format: ``103.0`` and ``Stimulus/S103`` are ``103``."""
    text = marker.strip()
    return str(int(match[1])) if (match := _CODE.fullmatch(text)) else text.removeprefix("Comment/")


def marker_text(value: object) -> str:
    """One value of a marker stream as text, whatever the stream's format."""
    if isinstance(value, bytes):
        return decode_text(value)
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value)


def decode_text(data: bytes) -> str:
    """UTF-8, or else the Western code page of Windows, which keeps any two texts apart. C's final zero is dropped."""
    data = data.rstrip(b"\0")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return "".join(bytes([byte]).decode("cp1252", errors="ignore") or chr(byte) for byte in data)


def event(word: str, **fields: object) -> str:
    """``word key=value ...``. Spaces and other awkward characters in values are percent-encoded."""
    return " ".join([word, *(f"{key}={quote(str(value), safe='/:,+')}" for key, value in fields.items())])


def parse_event(marker: str) -> tuple[str, Mapping[str, str]]:
    word, *pairs = marker.split() or [""]
    return word, {key: unquote(value) for key, _, value in (pair.partition("=") for pair in pairs)}
