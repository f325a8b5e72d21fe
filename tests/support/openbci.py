"""A stand-in for an OpenBCI Cyton behind its dongle, written from OpenBCI's manual of commands and its data format."""

import os
import re
import select
import time

import numpy as np

from support.boards import Board

MICROVOLTS_PER_COUNT = 4.5e6 / 24 / (2**23 - 1)
_ANSWERS = {
    b"v": b"OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\nFirmware: v3.1.2\n$$$",
    b"d": b"updating channel settings to default$$$",
    b"~5": b"Success: Sample rate is 500Hz$$$",
    b"~6": b"Success: Sample rate is 250Hz$$$",
    b"~9": b"Failure: sample value out of bounds$$$",
}


class Cyton(Board):
    """Sends 250 packets a second. `counts(sample)` gives 8 values, or 16 with a Daisy, whose samples take two packets.

    The packets for whose number `drop` is true are lost on the air.
    """

    def __init__(self, counts, daisy=False):
        super().__init__(self._packet, 250)
        self.counts, self.daisy, self.drop = counts, daisy, lambda number: False

    def _packet(self, number):
        if self.drop(number):
            return b""
        counts = self.counts(number // 2 if self.daisy else number)
        half = counts[8:] if self.daisy and number % 2 == 0 else counts[:8]
        words = np.asarray(half, dtype=">i4").view(np.uint8).reshape(-1, 4)[:, 1:]
        return bytes([0xA0, number % 256]) + words.tobytes() + bytes(6) + b"\xc0"

    def _run(self):
        begun, sent, waiting = None, 0, b""
        while not self._done.wait(0.016):
            heard = os.read(self._board, 1024) if select.select([self._board], [], [], 0)[0] else b""
            self.heard += heard
            for command in re.findall(rb"~.|.", heard):
                waiting += _ANSWERS.get(command, b"")
                if command in b"bsv":
                    begun, sent = (time.monotonic() if command == b"b" else None), 0
            if begun:
                due = int((time.monotonic() - begun) * self._rate)
                waiting += b"".join(map(self._frame, range(sent, due)))
                sent = due
            waiting = self._write(waiting)
