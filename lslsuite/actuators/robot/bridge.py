"""The PC's side of firmware/bridge, an Uno that gives RC pulses.

Both ways, a frame is nine bytes: a start byte, two bytes, the bridge's clock, and a CRC. The PC returns the latest
clock that it has heard, by which the bridge knows a frame that was held up on the way.
"""

import math
import struct
import time
from typing import NamedTuple

from lslsuite.actuators.robot.steering import DRIVER_TIMEOUT, Speeds
from lslsuite.actuators.serial_writer import SerialWriter
from lslsuite.hardware.checksums import crc16

VERSION = 1
_DRIVE, _REPORT = 0xA5, 0x5A
_BODY = struct.Struct(">BbbI")
_FRAME_BYTES = _BODY.size + 2


class Report(NamedTuple):
    version: int
    locked: bool
    """After a reset or a timeout, until it is sent rest."""
    clock: int


def drive_frame(speeds: Speeds, clock: int) -> bytes:
    body = _BODY.pack(_DRIVE, int(speeds.left * 100), int(speeds.right * 100), clock)
    return body + crc16(body).to_bytes(2, "big")


class ReportParser:
    """Finds the reports in bytes that come in any pieces, among any noise."""

    def __init__(self) -> None:
        self._rest = b""

    def process(self, data: bytes) -> list[Report]:
        data, reports, start = self._rest + data, [], 0
        while len(frame := data[start : start + _FRAME_BYTES]) == _FRAME_BYTES:
            if frame[0] == _REPORT and crc16(frame) == 0:
                _, version, locked, clock = _BODY.unpack_from(frame)
                reports.append(Report(version, bool(locked), clock))
                start += _FRAME_BYTES
            else:
                start += 1
        self._rest = data[start:]
        return reports


class Bridge:
    def __init__(self, link: SerialWriter) -> None:
        self._link = link
        self._parser = ReportParser()
        self._report: Report | None = None
        self._heard_at = -math.inf
        self._locked = False
        """Whether it has said so since the last update, however briefly."""

    def fault(self) -> str | None:
        for report in self._parser.process(self._link.read()):
            self._report, self._heard_at = report, time.monotonic()
            self._locked |= report.locked
        port = self._link.device
        if fault := self._link.fault():
            return fault
        if self._report is None or time.monotonic() - self._heard_at > DRIVER_TIMEOUT:
            return f"no bridge answers on {port}; check the cable and --baud, and that the Uno runs firmware/bridge"
        if self._report.version != VERSION:
            return f"the bridge on {port} speaks version {self._report.version}; upload this release's firmware/bridge"
        return (
            f"the bridge on {port} went to neutral by itself: it restarted or heard nothing" if self._locked else None
        )

    def send(self, speeds: Speeds, now: float) -> None:
        # Silent until it has spoken: the port may belong to another device, or the boot loader may be listening.
        if self._report and self._report.version == VERSION:
            self._locked = self._report.locked
            self._link.write(drive_frame(speeds, self._report.clock))

    def close(self) -> None:
        self._link.close()
