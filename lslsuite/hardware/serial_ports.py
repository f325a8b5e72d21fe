"""Listing and opening serial ports, for outlets and actuators alike."""

import errno
import re
import sys
from dataclasses import dataclass

import serial
from serial.tools import list_ports as system_ports

from lslsuite.core.errors import UserError, listing

RESET_SECONDS = 2.0
"""Opening its port restarts an Arduino Uno, whose boot loader then swallows what it is sent for about 1.5 s."""

BITS_PER_BYTE = 10
"""Eight data bits between a start bit and a stop bit."""

_WINDOWS_BUFFER_BYTES = 1 << 20


@dataclass(frozen=True)
class Port:
    device: str
    description: str
    usb_id: str
    """Vendor and product, as ``2341:0043``; empty where the port is not on USB."""
    serial_number: str

    def __str__(self) -> str:
        return f"{self.device} ({self.description})" if self.description else self.device


def list_ports() -> list[Port]:
    """The ports that the operating system knows, those on USB first."""
    return [
        Port(
            found.device,
            "" if found.description in ("n/a", found.name) else found.description,
            "" if found.vid is None else f"{found.vid:04x}:{found.pid:04x}",
            found.serial_number or "",
        )
        for found in sorted(system_ports.comports(), key=lambda found: (found.vid is None, found))
    ]


def describe_ports() -> str:
    """The ports that there are, as part of a message."""
    names = list(map(str, list_ports()))
    return f"the ports are {listing(names, 8)}" if names else "this PC has no serial port now"


def open_port(device: str, baud: int, timeout: float = 0.0, write_timeout: float = 1.0) -> serial.Serial:
    """Open a port as 8N1, for this process alone, or raise a UserError.

    Once it is open, a device that is unplugged raises OSError (``serial.SerialException`` is one).
    """
    try:
        port = serial.Serial(device, baud, timeout=timeout, write_timeout=write_timeout, exclusive=True)
    except (ValueError, OverflowError, NotImplementedError) as error:
        raise UserError(f"{device} cannot run at {baud} baud; choose a usual rate, such as 115200") from error
    except OSError as error:
        raise UserError(explain(device, error)) from error
    except Exception as error:  # pyserial lets termios.error through, which is no OSError but has its arguments.
        raise UserError(explain(device, OSError(*error.args))) from error
    if sys.platform == "win32":
        # The usual 4 kB overflow in 10 ms with a fast board.
        port.set_buffer_size(rx_size=_WINDOWS_BUFFER_BYTES)
    return port


def explain(device: str, error: OSError, platform: str = sys.platform) -> str:
    """The cause and the cure of a port that does not open."""
    # On Windows, pyserial keeps the system's error only as text.
    quoted = re.search(r"Error\((\d+),", str(error))
    number = error.errno or (int(quoted[1]) if quoted else None)
    if number in (errno.ENOENT, errno.ENODEV, errno.ENXIO):
        return f"there is no serial port {device}; plug the board in or name another: {describe_ports()}"
    if number in (errno.EBUSY, errno.EAGAIN) or (number == errno.EACCES and platform == "win32"):
        return f"{device} is in use; close the program that has it, such as the Arduino IDE's serial monitor"
    if number in (errno.EACCES, errno.EPERM):
        cure = "run `sudo usermod -aG dialout $USER` and log in again" if platform == "linux" else "ask its owner"
        return f"you have no permission to use {device}; {cure}"
    if number in (errno.EISDIR, errno.ENOTTY) or "Could not configure port" in str(error):
        return f"{device} is not a working serial port; {describe_ports()}"
    return f"{device} does not open ({error}); check that the board is powered and, over Bluetooth, paired and near"
