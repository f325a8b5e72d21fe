"""Lines of decimal numbers, as ``Serial.println`` writes them."""

import re

from outlets.serial_board.parser import Parser, Row, Samples
from outlets.serial_board.profile import Profile

_LINE_END = re.compile(rb"[\r\n]")
_SEPARATOR = re.compile(rb"[ \t]*[,;][ \t]*|[ \t]+")
_NUMBER = re.compile(rb"[-+]?\d+(?:\.\d+)?")
_MESSAGE = re.compile(rb"[ -~\t]*[A-Za-z]{4}[ -~\t]*")


class LineParser(Parser):
    """A line is the counter, if there is one, and a value for each channel, between commas, semicolons or blanks."""

    def __init__(self, profile: Profile) -> None:
        super().__init__(profile)
        self._longest = 4 * profile.frame_size + 80
        self._mid_line = True  # The "23" that comes first may be the end of "123".
        self._heard = False

    def process(self, data: bytes) -> Samples:
        self._heard |= bool(data)
        *lines, self._rest = _LINE_END.split(self._rest + data)
        self._rest = self._rest[: self._longest + 1]
        if lines and self._mid_line:
            lines, self._mid_line = lines[1:], False
        rows: list[Row] = []
        for line in filter(bytes.strip, lines):
            row = self._numbers(line)
            if row is None:
                self.bad += 1
                # A message such as "ready" takes no sample's place, but "nan" and "ovf" do.
                self._number += len(line) > self._longest or not _MESSAGE.fullmatch(line)
                continue
            self._number += 1
            self.good_bytes += len(line) + 1
            counter = int(row.pop(0)) if self._profile.wrap else self._number
            rows.append((counter, row))
        return self._samples(rows)

    def missing(self, data: bytearray) -> int:
        return 0 if len(data) > self._longest or _LINE_END.search((self._rest + data).lstrip()) else 1

    def pause(self) -> Samples:
        self._mid_line &= self._heard
        return self._samples([])

    def _numbers(self, line: bytes) -> list[float] | None:
        profile, wrap = self._profile, self._profile.wrap
        if len(line) > self._longest:
            return None
        words = _SEPARATOR.split(line.strip(b" \t").rstrip(b",; \t"))
        if len(words) != profile.channels + bool(wrap) or not all(map(_NUMBER.fullmatch, words)):
            return None
        row, (lowest, highest) = list(map(float, words)), profile.limits
        if wrap and not (words[0].isdigit() and row[0] < wrap):
            return None
        return row if all(lowest <= value <= highest for value in row[bool(wrap) :]) else None
