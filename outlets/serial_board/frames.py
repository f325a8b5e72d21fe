"""Binary frames of a fixed size."""

import struct
from bisect import bisect_left
from collections.abc import Sequence

from lslsuite.hardware import CHECKSUMS
from outlets.serial_board.parser import Parser, Row, Samples
from outlets.serial_board.profile import Profile

_SIGN_EXTENSION = bytes(128) + b"\xff" * 128


class FrameParser(Parser):
    """Tries every sync as the start of a frame, so that damage costs only the frames that it touches.

    A frame that was cut short reaches into the next one, and can pass a weak checksum or none. So a frame with a
    sync inside it counts only if another sync follows it, or if no valid frame begins at the one inside.
    """

    def __init__(self, profile: Profile) -> None:
        super().__init__(profile)
        self._size, self._sync = profile.frame_size, profile.sync
        self._checksum = CHECKSUMS[profile.checksum]
        self._words = struct.Struct(f"<{profile.channels}{'i' if profile.signed else 'I'}")
        self._skipped: int | None = None  # Bytes since the last good frame. Those before the first are no fault.

    def process(self, data: bytes) -> Samples:
        return self._parse(self._rest + data, paused=False)

    def missing(self, data: bytearray) -> int:
        return max(0, self._size - len(self._rest) - len(data))

    def pause(self) -> Samples:
        return self._parse(self._rest, paused=True)

    def _parse(self, data: bytes, paused: bool) -> Samples:
        starts = self._syncs(data)
        whole = [start for start in starts if start + self._size <= len(data)]
        rows = {start: row for start in whole if (row := self._decode(data, start))}
        chosen, position = [], 0
        for place, start in enumerate(whole):
            if start < position or start not in rows:
                continue
            end = start + self._size
            followed = data.startswith(self._sync, end)
            inside = [] if followed else starts[place + 1 : bisect_left(starts, end)]
            if any(s in rows for s in inside):
                continue
            if inside and inside[-1] + self._size > len(data) and not paused:
                starts = starts[place:]
                break
            self._account(start - position)
            chosen.append(rows[start] if self._profile.wrap else (self._number, rows[start][1]))
            position = end
        else:
            starts = starts[len(whole) :]
        self._keep(data, position, starts)
        return self._samples(chosen)

    def _syncs(self, data: bytes) -> list[int]:
        """Where a sync begins, or may begin once more bytes have come."""
        starts, start = [], data.find(self._sync)
        while start >= 0:
            starts.append(start)
            start = data.find(self._sync, start + 1)
        tail = range(max(0, len(data) - len(self._sync) + 1), len(data))
        return starts + [start for start in tail if self._sync.startswith(data[start:])]

    def _decode(self, data: bytes, start: int) -> Row | None:
        """None where no valid frame begins at ``start``."""
        profile, check, order = self._profile, self._checksum, self._profile.byte_order
        at, (lowest, highest) = start + profile.checksum_at, profile.limits
        claimed = int.from_bytes(data[at : at + check.size], order)
        if not data.startswith(profile.end, at + check.size):
            return None
        if check.of(data[start + profile.checksum_from : at]) != claimed:
            return None
        counter_at = start + len(self._sync)
        counter = int.from_bytes(data[counter_at : counter_at + profile.counter_bytes], order)
        counts = self._integers(data[start + profile.words_at : at - profile.skip_after])
        if profile.signed and max(counts) > highest:
            # The sign is the top bit of the value, and this board does not extend it to the top of the word.
            span = highest + 1 - lowest
            counts = [count - span if highest < count < span else count for count in counts]
        in_range = lowest <= min(counts) and max(counts) <= highest and counter < (profile.wrap or 1)
        return (counter, counts) if in_range else None

    def _integers(self, words: bytes) -> Sequence[int]:
        """``struct`` knows no words of three bytes, so each is widened to four."""
        profile, size, wide = self._profile, self._profile.word_size, bytearray(self._words.size)
        for place in range(size):
            wide[place::4] = words[(place if profile.byte_order == "little" else size - 1 - place) :: size]
        for place in range(size, 4) if profile.signed else ():
            wide[place::4] = wide[size - 1 :: 4].translate(_SIGN_EXTENSION)
        return self._words.unpack(wide)

    def _account(self, skipped: int) -> None:
        """Note a good frame that comes after so many bytes more of damage."""
        damage = 0 if self._skipped is None else self._skipped + skipped
        missing = round(damage / self._size)
        self.bad += max(missing, damage > 0)
        self.good_bytes += self._size
        self._number += 1 + missing
        self._skipped = 0

    def _keep(self, data: bytes, position: int, starts: list[int]) -> None:
        """Keep the bytes from the first start that is still undecided."""
        cut = next((start for start in starts if start >= position), len(data))
        if self._skipped is not None:
            self._skipped += cut - position
        self._rest = data[cut:]
