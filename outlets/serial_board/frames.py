"""Binary frames of a fixed size."""

from bisect import bisect_left

import numpy as np

from lslsuite import Array
from lslsuite.hardware import CHECKSUMS
from outlets.serial_board.parser import Parser, Samples
from outlets.serial_board.profile import Profile


class FrameParser(Parser):
    """Tries every sync as the start of a frame, so that damage costs only the frames that it touches.

    A frame that was cut short reaches into the next one, and can pass a weak checksum or none. So a frame with a
    sync inside it counts only if another sync follows it, or if no valid frame begins at the one inside.
    """

    def __init__(self, profile: Profile) -> None:
        super().__init__(profile)
        self._size, self._sync = profile.frame_size, profile.sync
        self._skipped: int | None = None  # Bytes since the last good frame. Those before the first are no fault.

    def process(self, data: bytes) -> Samples:
        return self._parse(self._rest + data, paused=False)

    def completes_a_sample(self, data: bytearray) -> bool:
        return len(self._rest) + len(data) >= self._size

    def pause(self) -> Samples:
        return self._parse(self._rest, paused=True)

    def _parse(self, data: bytes, paused: bool) -> Samples:
        starts = self._syncs(data)
        whole = [start for start in starts if start + self._size <= len(data)]
        if not whole:
            self._keep(data, 0, starts)
            return self._nothing()
        rows, counts, counters = self._decode(data, whole)
        chosen, numbers, position = [], [], 0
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
            chosen.append(rows[start])
            numbers.append(self._number)
            position = end
        else:
            starts = starts[len(whole) :]
        self._keep(data, position, starts)
        own = np.array(numbers, dtype=np.int64)
        return self._confirmed(Samples(counts[chosen], counters[chosen] if self._profile.wrap else own))

    def _syncs(self, data: bytes) -> list[int]:
        """Where a sync begins, or may begin once more bytes have come."""
        starts, start = [], data.find(self._sync)
        while start >= 0:
            starts.append(start)
            start = data.find(self._sync, start + 1)
        tail = range(max(0, len(data) - len(self._sync) + 1), len(data))
        return starts + [start for start in tail if self._sync.startswith(data[start:])]

    def _decode(self, data: bytes, starts: list[int]) -> tuple[dict[int, int], Array, Array]:
        """The row of each valid frame by its start, and the rows' counts and counters."""
        profile, check = self._profile, CHECKSUMS[self._profile.checksum]
        first, at, order = profile.checksum_from, profile.checksum_at, profile.byte_order
        starts = [
            start
            for start in starts
            if data.startswith(profile.end, start + at + check.size)
            and check.of(data[start + first : start + at])
            == int.from_bytes(data[start + at : start + at + check.size], order)
        ]
        joined = b"".join([data[start : start + self._size] for start in starts])
        frames = np.frombuffer(joined, dtype=np.uint8).reshape(len(starts), self._size)
        words = frames[:, profile.words_at : at - profile.skip_after]
        counts = _integers(words.reshape(len(starts), profile.channels, profile.word_size), order)
        counters = _integers(frames[:, len(self._sync) : len(self._sync) + profile.counter_bytes], order)
        lowest, highest = profile.limits
        if profile.signed:
            # The sign is the top bit of the value, whether or not the board extends it to the top of the word.
            counts -= counts >> (8 * profile.word_size - 1) << (8 * profile.word_size)
            if profile.bits < 8 * profile.word_size:
                counts -= (counts >> (profile.bits - 1) == 1).astype(np.int64) << profile.bits
        valid = (counts.min(axis=1) >= lowest) & (counts.max(axis=1) <= highest) & (counters < (profile.wrap or 1))
        return {starts[row]: row for row in np.flatnonzero(valid).tolist()}, counts, counters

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


def _integers(octets: Array, order: str) -> Array:
    """Unsigned integers from the bytes along the last axis."""
    padded = np.zeros((*octets.shape[:-1], 4), dtype=np.uint8)
    padded[..., : octets.shape[-1]] = octets[..., ::-1] if order == "big" else octets
    return padded.view("<u4")[..., 0].astype(np.int64)
