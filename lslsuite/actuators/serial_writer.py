"""A serial port that never keeps its caller waiting, never sends late, and comes back after a failure."""

import threading
import time
from contextlib import suppress

import serial

from lslsuite.core.errors import UserError
from lslsuite.hardware.serial_ports import BITS_PER_BYTE, open_port

WRITE_SECONDS = 0.1
"""A link that takes longer to accept a write, or has more than this much queued, counts as broken."""
RETRY_SECONDS = 0.5
DRAIN_SECONDS = 1.5 * WRITE_SECONDS


class SerialWriter:
    """Opening and closing can take many seconds over Bluetooth, so after the first time a thread does both."""

    def __init__(self, device: str, baud: int, settle: float = 0.0) -> None:
        """``settle`` is how long the board needs after its port opens."""
        self.device = device
        self.openings = 0
        self._baud = baud
        self._settle = settle
        self._closed = threading.Event()
        self._port: serial.Serial | None = None
        self._open()

    def fault(self) -> str | None:
        if self._port is None:
            return f"the link to {self.device} is broken; trying to open it again"
        return f"waiting for the board on {self.device} to start" if time.monotonic() < self._usable_at else None

    def write(self, data: bytes) -> bool:
        """Returns whether the bytes are on their way. Otherwise they are dropped, not kept for later."""
        port = self._port
        if port is None or self.fault():
            return False
        try:
            if port.out_waiting * BITS_PER_BYTE / self._baud > WRITE_SECONDS:
                raise serial.SerialTimeoutException
            port.write(data)
        except OSError:
            self._break(port)
            return False
        return True

    def read(self) -> bytes:
        """What has arrived. This also notices a device that was unplugged."""
        if port := self._port:
            try:
                return port.read(4096)
            except OSError:
                self._break(port)
        return b""

    def close(self) -> None:
        self._closed.set()
        port, self._port = self._port, None
        if port:
            time.sleep(DRAIN_SECONDS)  # The last stop may still be on its way out.
            _discard(port)

    def _open(self) -> None:
        port = open_port(self.device, self._baud, write_timeout=WRITE_SECONDS)
        self._usable_at = time.monotonic() + self._settle
        self.openings += 1
        self._port = port

    def _break(self, port: serial.Serial) -> None:
        self._port = None
        threading.Thread(target=self._reopen, args=(port,), name="link", daemon=True).start()

    def _reopen(self, broken: serial.Serial) -> None:
        _discard(broken)
        while self._port is None and not self._closed.wait(RETRY_SECONDS):
            with suppress(UserError):
                self._open()
        if self._closed.is_set():
            self.close()


def _discard(port: serial.Serial) -> None:
    """Close a port, without letting the system deliver what is queued whenever the link recovers."""
    with suppress(Exception):  # pyserial lets termios.error through, which is no OSError.
        if port.out_waiting:
            port.reset_output_buffer()
    with suppress(OSError):
        port.close()
