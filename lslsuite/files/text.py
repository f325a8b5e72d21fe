"""Reading text as people's editors and spreadsheets save it."""

import codecs
from collections.abc import Iterator
from pathlib import Path

from lslsuite.core.errors import UserError, reason

_LONGEST_LINE = 1_000_000
# The same byte in every Windows code page that has it, so there is nothing to guess.
_MICRO_SIGN = "\udcb5"


def text_lines(path: Path) -> Iterator[str]:
    """The lines of a UTF-8 or UTF-16 file, each ended by a plain newline. Other code pages are refused."""
    try:
        with path.open("rb") as file:
            encoding = _encoding(file.read(4))
        errors = "surrogateescape" if encoding == "utf-8-sig" else "replace"
        with path.open(encoding=encoding, errors=errors) as text:
            for number, line in enumerate(iter(lambda: text.readline(_LONGEST_LINE), ""), 1):
                if len(line) == _LONGEST_LINE:
                    raise UserError(f"{path}: line {number} has no end, so this is not a text file")
                yield line if line.isascii() else _checked(line, path, number)
    except OSError as error:
        raise UserError(f"cannot read {path}: {reason(error)}") from error


def read_text(path: Path) -> str:
    return "".join(text_lines(path))


def _encoding(start: bytes) -> str:
    """Notepad adds a byte-order mark, and PowerShell's ">" and Excel's "Unicode text" write UTF-16."""
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    zeros = "".join("x" if byte else "0" for byte in start)
    return {"x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get(zeros, "utf-8-sig")


def _checked(line: str, path: Path, number: int) -> str:
    line = line.replace(_MICRO_SIGN, "\N{MICRO SIGN}")
    try:
        line.encode()
    except UnicodeEncodeError as error:
        raise UserError(f"{path}: line {number} is not UTF-8; save the file as UTF-8") from error
    return line
