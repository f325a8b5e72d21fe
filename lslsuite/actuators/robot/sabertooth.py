"""A Sabertooth motor controller in packetised serial mode. Motor 1 is the left wheel."""

import math

from lslsuite.actuators.robot.steering import DRIVER_TIMEOUT, Speeds
from lslsuite.actuators.serial_writer import SerialWriter

_MOTOR_1, _MOTOR_2, _SERIAL_TIMEOUT = 0, 4, 14
_AUTOBAUD = b"\xaa"
_AUTOBAUD_SECONDS = 0.5

AUTOBAUD_WARNING = (
    "warning: a first-generation Sabertooth (2x5, 2x10, 2x25 V1) takes its baud rate from the first byte after "
    "power-up. Plug the adapter in, power the controller, wait 2 s, and only then start this app; start it again "
    "whenever the controller has lost power. A serial timeout is documented only from V2, so if this app is killed or "
    "the cable comes out, the wheels may keep turning: hold the hardware stop"
)


def packet(address: int, command: int, value: int) -> bytes:
    return bytes([address, command, value, (address + command + value) & 0x7F])


def update(address: int, speeds: Speeds) -> bytes:
    """The controller forgets its timeout when its power dips, so each pair of speeds comes with the timeout."""
    data = packet(address, _SERIAL_TIMEOUT, round(DRIVER_TIMEOUT * 10))
    for forward, speed in zip((_MOTOR_1, _MOTOR_2), speeds, strict=True):
        value = int(abs(speed) * 127)
        data += packet(address, forward + (speed < 0 < value), value)
    return data


class Sabertooth:
    """It never replies, so only a failure of the port itself can be noticed."""

    def __init__(self, link: SerialWriter, address: int, autobaud: bool) -> None:
        self._link = link
        self._address = address
        self._autobaud = autobaud
        self._greeted = 0
        self._quiet_until = -math.inf

    def fault(self) -> str | None:
        self._link.read()
        return self._link.fault()

    def send(self, speeds: Speeds, now: float) -> None:
        if self._autobaud and self._greeted != self._link.openings and self._link.write(_AUTOBAUD):
            self._greeted, self._quiet_until = self._link.openings, now + _AUTOBAUD_SECONDS
        if now >= self._quiet_until:
            self._link.write(update(self._address, speeds))

    def close(self) -> None:
        self._link.close()
