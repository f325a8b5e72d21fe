"""Stand-ins for serial boards: their wire formats written out without the profiles, and a pty to speak them on."""

import os
import select
import struct
import threading
import time
import zlib
from pathlib import Path

import numpy as np
import pytest


def _crc16(data):
    crc = 0xFFFF
    for byte in data:
        crc ^= byte << 8
        for _ in range(8):
            crc = (crc << 1 ^ 0x1021 if crc & 0x8000 else crc << 1) & 0xFFFF
    return crc


def checked_frame(number, counts):
    body = struct.pack(f">2sH{len(counts)}H", b"\xa5\x5a", number % 65536, *counts)
    return body + struct.pack(">H", _crc16(body))


def multichannel_frame(number, counts):
    words = np.asarray(counts, dtype=">i4").view(np.uint8).reshape(-1, 4)[:, 1:]
    body = struct.pack(">2sH", b"\xa5\x5a", number % 65536) + words.tobytes()
    return body + struct.pack(">I", zlib.crc32(body))


def p2_frame(number, counts):
    return struct.pack(">4B6HB", 0xA5, 0x5A, 2, number % 256, *counts, 0)


def text_line(number, counts):
    return b"%d\r\n" % counts[0]


# For each built-in profile: the frame, channels, rate, the count for 0 µV, and µV a count.
BOARDS = {
    "alpha": (checked_frame, 1, 261.7, 512, 0.391),
    "arduino-text": (text_line, 1, 100, 128, 5e6 / 256 / 5900),
    "multichannel": (multichannel_frame, 8, 1000, 0, 2.5e6 / 2**23 / 11),
    "olimex": (p2_frame, 6, 250, 512, 5e6 / 1024 / 2848),
    "openeeg-p2": (p2_frame, 6, 256, 512, 0.5),
    "uno": (checked_frame, 1, 250, 512, 5e6 / 1024 / 5900),
}


def amplitude(values, stamps, frequency=10):
    """That of a sine in each channel, by least squares on the stamps."""
    phase = 2 * np.pi * frequency * (np.asarray(stamps) - stamps[0])
    basis = np.column_stack([np.sin(phase), np.cos(phase), np.ones(len(phase))])
    return np.hypot(*np.linalg.lstsq(basis, np.asarray(values), rcond=None)[0][:2])


class Board:
    """Writes `frame(number)` for each sample to a pty, in real time and in bursts, as a USB adapter does.

    `port` is a link, so that it keeps its name over `unplug` and `plug`. With `start`, the board is deaf for
    `boot` seconds after `plug`, and silent until it hears that command.
    """

    def __init__(self, frame, rate, port="board", start=b"", boot=0.0):
        self.port, self.heard = Path(port).absolute(), b""
        self._frame, self._rate, self._start, self._boot = frame, rate, start, boot

    def __enter__(self):
        return self.plug()

    def __exit__(self, *error):
        if self.port.is_symlink():
            self.unplug()

    def plug(self):
        tty = pytest.importorskip("tty")
        self._board, self._host = os.openpty()
        tty.setraw(self._host)
        os.set_blocking(self._board, False)
        self.port.symlink_to(os.ttyname(self._host))
        self.heard, self._done = b"", threading.Event()
        self._thread = threading.Thread(target=self._run)
        self._thread.start()
        return self

    def unplug(self):
        self._done.set()
        self._thread.join()
        self.port.unlink()
        os.close(self._board)
        os.close(self._host)

    def _run(self):
        awake, begun, sent, waiting = time.monotonic() + self._boot, None, 0, b""
        while not self._done.wait(0.016):
            if select.select([self._board], [], [], 0)[0]:
                heard = os.read(self._board, 1024)
                self.heard += heard if time.monotonic() >= awake else b""
            if self._start not in self.heard:
                continue
            begun = begun or time.monotonic()
            due = int((time.monotonic() - begun) * self._rate)
            waiting += b"".join(map(self._frame, range(sent, due)))
            sent = due
            waiting = self._write(waiting)

    def _write(self, data):
        """Returns what the pty has no room for."""
        while data and select.select([], [self._board], [], 0.01)[1]:
            data = data[os.write(self._board, data) :]
        return data
