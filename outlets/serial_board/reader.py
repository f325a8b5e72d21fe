"""One connection to a board, from the opening of its port to its closing or its loss."""

import time
from contextlib import suppress

import numpy as np
import serial

from lslsuite import Context, UserError
from lslsuite.hardware import SILENCE_SECONDS, Feed
from outlets.serial_board.frames import FrameParser
from outlets.serial_board.lines import LineParser
from outlets.serial_board.parser import Samples
from outlets.serial_board.profile import Profile

READ_TIMEOUT = 0.1
NOISE_SECONDS = 10.0
"""How long a port may give nothing but noise from the start, before we give up."""

_BUFFER_BYTES = 3000
"""What the operating system can be trusted to keep between two reads."""

_LARGEST_READ = 1 << 20


class BoardReader:
    def __init__(self, context: Context, port: serial.Serial, profile: Profile, board: str, feed: Feed) -> None:
        self._context, self._status = context, context.status
        self._port, self._profile, self._board, self._feed = port, profile, board, feed
        self._parser = LineParser(profile) if profile.format == "text" else FrameParser(profile)
        self._columns = np.array(list(profile.published))
        self._scale = profile.microvolts_per_count[self._columns]
        self._nap = 0.9 * _BUFFER_BYTES / (profile.frame_size * profile.rate)
        self._arrival = context.clock()
        self._awake = self._arrival + profile.reset_seconds
        self._first = not self._status.counters["samples"]
        self._received = 0
        self._reviewed = (0, 0, 0)

    def run(self) -> None:
        """Publish until the app is to stop. Raises OSError if the board is unplugged."""
        started = False
        review_at = self._awake + SILENCE_SECONDS
        try:
            while not self._context.stopping:
                if not started and self._arrival >= self._awake:
                    self._send(self._profile.start)
                    started = True
                data = self._read()
                self._publish(self._parser.process(data) if data else self._parser.pause())
                if self._arrival >= review_at:
                    # A board that is silent may have restarted, and then waits for its command again.
                    started = self._review()
                    review_at = self._arrival + SILENCE_SECONDS
        finally:
            self._count_bad()
            with suppress(OSError):
                self._send(self._profile.stop)

    def _read(self) -> bytes:
        """All that has come. It ends on a byte that it has waited for, so that the time of arrival is exact."""
        interval = self._feed.interval
        data, due = bytearray(), self._arrival + interval
        try:
            while interval and (left := due - self._context.clock()) > 0:
                time.sleep(min(left, self._nap))
                # More may wait behind a buffer that was full.
                while self._drain(data) > _BUFFER_BYTES and self._context.clock() < due:
                    data += self._port.read(1)
            wanted = max(1, self._parser.missing(data))
            while wanted and (piece := self._port.read(wanted)):
                data += piece
                self._drain(data)
                wanted = self._parser.missing(data)
        except OSError:
            if not data:  # Otherwise these bytes go out first, and the next read fails again.
                raise
        self._arrival = self._context.clock()
        self._received += len(data)
        return bytes(data)

    def _drain(self, data: bytearray) -> int:
        before = len(data)
        while len(data) < _LARGEST_READ and (waiting := self._port.in_waiting):
            data += self._port.read(waiting)
        return len(data) - before

    def _send(self, command: str) -> None:
        if command:
            self._port.write(command.encode("latin-1"))

    def _publish(self, samples: Samples) -> None:
        counts, (lowest, highest) = samples.counts.take(self._columns, axis=1), self._profile.limits
        microvolts = (counts - self._profile.zero_count) * self._scale
        self._feed.push(microvolts, samples.counters, self._arrival, (counts <= lowest) | (counts >= highest))

    def _count_bad(self) -> None:
        self._status.count("bad", self._parser.bad - self._reviewed[2])

    def _review(self) -> bool:
        """Name silence or noise. Returns whether samples are coming."""
        received, good = self._received - self._reviewed[0], self._parser.good_bytes - self._reviewed[1]
        self._count_bad()
        self._reviewed = (self._received, self._parser.good_bytes, self._parser.bad)
        port, baud = self._port.port, self._profile.baud
        problem = None
        if not received:
            problem = f"nothing comes from {port}; check that it is the board's port, and that the board is running"
        elif good < received / 4:
            problem = (
                f"{port} gives noise, not the samples of the profile '{self._board}' at {baud} baud; "
                "check the baud rate (--baud) and the profile (--board, --channels) against the board's firmware"
            )
            hopeless = self._first and self._parser.good_bytes < self._received / 100
            if hopeless and self._arrival - self._awake >= NOISE_SECONDS:
                raise UserError(problem)
        self._status.fault("signal", problem)
        return good > 0
