"""Splitting a text file of numbers into columns, whatever its delimiter, decimal mark and preamble."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import UserError
from lslsuite.files.limits import check_shape
from lslsuite.files.text import text_lines

_LOOKAHEAD = 300
_BLOCK_CELLS = 200_000
_NUMBER = re.compile(r"[-+−]?(\d[\d.,' \u00a0\u202f]*|[.,]\d+)([eE][-+]?\d+)?")
_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-"}
_ERROR = re.compile(r"#[¡¿]?[^\W\d][\w/]{1,11}[!?]|#N/?[ABDV]|#{3,12}|Err:\d{3}", re.IGNORECASE)
"""What a spreadsheet writes where a formula fails, in any language."""
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{mark}' \u00a0\u202f]\d{{3}})+([.,]\d*)?") for mark in ".,"}

Row = tuple[int, list[str]]


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING or bool(_ERROR.fullmatch(cell))


@dataclass(frozen=True)
class Table:
    """An opened file, read as far as its first rows."""

    path: Path
    preamble: str
    header: list[str]
    """Empty names where the file has no header."""
    units: list[str]
    """The cells of a second header row, if any."""
    first_rows: list[list[str]]
    decimal: str
    _rows: Iterator[Row]

    def is_numeric(self, column: int) -> bool:
        cells = self.first_cells(column)
        return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells) * 2 > len(cells)

    def first_cells(self, column: int) -> list[str]:
        """Of the first rows, less those that are missing."""
        return [row[column] for row in self.first_rows if column < len(row) and not is_missing(row[column])]

    def read(self, numeric: list[int], textual: list[int]) -> tuple[dict[int, Array], list[str]]:
        """The wanted columns by their index, and what was lost. It can be called once."""
        parts: dict[int, list[Array]] = {column: [] for column in numeric + textual}
        damage: list[str] = []
        rows, count = self._whole_rows(damage), 0
        while block := list(islice(rows, max(1, _BLOCK_CELLS // len(self.header)))):
            count += len(block)
            check_shape(self.path, len(self.header), 1, count)
            for column, arrays in parts.items():
                cells = [row[column] for _, row in block]
                arrays.append(
                    np.array(cells, dtype=object) if column in textual else self._numbers(cells, block, column)
                )
        return {column: np.concatenate(arrays or [np.empty(0)]) for column, arrays in parts.items()}, damage

    def number(self, cell: str) -> float:
        """Raises ValueError."""
        if is_missing(cell):
            return np.nan
        thousands = "." if self.decimal == "," else ","
        cell = cell.replace("−", "-")
        # Without a decimal mark, "1,234" could as well come from a column that has the other convention.
        if _GROUPED[thousands].fullmatch(cell) and (self.decimal in cell or thousands not in cell):
            cell = re.sub(rf"[{thousands}' \u00a0\u202f]", "", cell)
        if thousands in cell or "_" in cell:
            raise ValueError(cell)
        return float(cell.replace(",", "."))

    def _whole_rows(self, damage: list[str]) -> Iterator[Row]:
        """Spreadsheets drop empty cells at the end of a row, so a row needs only as many as the shortest early one."""
        width = len(self.header)
        needed = min([width, *(len(row) for row in self.first_rows[:-1] if len(row) * 2 > width)])
        needed = max([needed - 1 if needed == width else needed, *self._always_filled()])
        for line, row in self._rows:
            if len(row) < needed and next(self._rows, None) is None:
                damage.append(f"the last row (line {line}) is cut short")
            elif len(row) < needed or any(row[width:]):
                raise UserError(f"{self.path}: line {line} has {len(row)} columns, not {width}; mend or remove it")
            else:
                yield line, row + [""] * (width - len(row))

    def _always_filled(self) -> list[int]:
        rows = self.first_rows[:-1] or self.first_rows
        return [
            c + 1 for c in range(len(self.header)) if sum(c < len(r) and bool(r[c]) for r in rows) > 0.9 * len(rows)
        ]

    def _numbers(self, cells: list[str], block: list[Row], column: int) -> Floats:
        if self.decimal == ".":
            try:
                return np.array(cells, dtype=np.float64)
            except ValueError:
                pass
        values = np.empty(len(cells))
        for place, cell in enumerate(cells):
            try:
                values[place] = self.number(cell)
            except ValueError:
                name = self.header[column] or column + 1
                raise UserError(
                    f"{self.path}: line {block[place][0]}, column {name}: '{cell[:40]}' is not a number with "
                    f"the file's decimal mark '{self.decimal}'; mend it, or leave it empty"
                ) from None
        return values


def open_table(path: Path, is_unit: Callable[[str], bool]) -> Table:
    lines = text_lines(path)
    start = list(islice(lines, _LOOKAHEAD))
    delimiter = _delimiter(start)
    rows = _split(chain(start, lines), delimiter, path)
    early = list(islice(rows, _LOOKAHEAD))
    data = [place for place, (_, row) in enumerate(early) if _is_data(row)]
    if not data:
        raise UserError(f"{path} has no rows of numbers; it needs a row for each sample and a column for each channel")
    width = Counter(len(early[place][1]) for place in data).most_common(1)[0][0]
    first = next(place for place in data if len(early[place][1]) * 2 > width)
    above = [row for _, row in early[:first] if any(cell.strip("-=") for cell in row)]
    units = above.pop() if len(above) > 1 and _are_units(above[-1], is_unit) else []
    named = bool(above) and _is_header(above[-1], width)
    header = [cell.lstrip("#% ") for cell in above.pop()] if named else []
    header += [""] * (width - len(header))
    check_shape(path, len(header), 1, 1)
    body = (item for item in chain(early[first:], rows) if not _is_comment(item[1], "#"))
    first_rows = [row for _, row in early[first:] if not _is_comment(row, "#")]
    preamble = "\n".join(delimiter.join(row) for row in above)
    return Table(path, preamble, header, units, first_rows, _decimal(path, early[first:]), body)


def _split(lines: Iterator[str], delimiter: str, path: Path) -> Iterator[Row]:
    """The rows that are not empty, with their line numbers."""
    cleaned = (line.replace("\0", "").replace("\x1a", "") for line in lines)
    reader = csv.reader(
        (line.strip() for line in cleaned) if delimiter == " " else cleaned, delimiter=delimiter, skipinitialspace=True
    )
    try:
        for row in reader:
            if any(cells := [cell.strip() for cell in row]):
                yield reader.line_num, cells
    except csv.Error as error:
        raise UserError(f"{path}: line {reader.line_num} cannot be split ({error}); look for a stray quote") from error


def _delimiter(lines: list[str]) -> str:
    """The first that most of the later lines hold. The comma is late, as it may be the decimal mark."""
    sample = [line.strip(" \n") for line in lines if line.strip()][-50:]
    return next((mark for mark in "\t;|," if sum(mark in line for line in sample) * 2 > len(sample)), " ")


def _is_header(row: list[str], width: int) -> bool:
    """A spreadsheet pads a title with empty cells."""
    is_title = width > 2 and not any(row[1:])
    return len(row) >= max(width - 1, 1) and not is_title and not re.match(r"[#%].*[=:]", row[0])


def _are_units(row: list[str], is_unit: Callable[[str], bool]) -> bool:
    cells = [cell for cell in row if cell.lower() not in _MISSING]
    return sum(is_unit(cell) or cell[0] + cell[-1] in ("()", "[]") for cell in cells) * 2 > len(cells)


def _is_data(row: list[str]) -> bool:
    if len(row) > 2 and row == ["", *map(str, range(len(row) - 1))]:  # As pandas heads columns without names.
        return False
    cells = [cell for cell in row if not is_missing(cell)]
    numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
    if not cells and len(row) > 1 and all(map(_ERROR.fullmatch, row)):
        return True
    return numbers > 0 and numbers * 2 >= len(cells) and not _is_comment(row, "#%")


def _is_comment(row: list[str], marks: str) -> bool:
    return row[0].startswith(tuple(marks)) and not (len(row) > 1 and _ERROR.fullmatch(row[0]))


def _decimal(path: Path, rows: list[Row]) -> str:
    """The mark that some number shows to be no thousands separator."""
    cells = [(line, cell.replace("−", "-")) for line, row in rows for cell in row if _NUMBER.fullmatch(cell)]
    for _, cell in cells:
        marks, separators = re.findall("[.,]", cell), set(re.findall(r"[.,' \u00a0\u202f]", cell))
        if marks and (len(separators) > 1 or not _GROUPED[marks[-1]].fullmatch(cell)):
            return str(marks[-1])
    if doubtful := next(((line, cell) for line, cell in cells if "," in cell), None):
        raise UserError(
            f"{path}: line {doubtful[0]}: the comma of '{doubtful[1]}' may mark decimals or thousands; "
            "save the numbers with a decimal point"
        )
    return "."
