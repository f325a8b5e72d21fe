"""The checks that need no LSL."""

import os
import platform
import shutil
import sys
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

from lslsuite import __version__
from lslsuite.apps.desktop import refresh_rates
from lslsuite.core import plugins
from lslsuite.core.errors import UserError
from lslsuite.doctor import Finding, from_error, note, problem
from lslsuite.hardware.serial_ports import list_ports

EXTRAS = {
    "gui": (("psychopy", "pyqtgraph"), "paradigms and the viewer"),
    "emotiv": (("websockets",), "outlet emotiv"),
    "nidaq": (("nidaqmx",), "outlet nidaq"),
    "brainflow": (("brainflow",), "outlet brainflow"),
    "mouse": (("pynput",), "actuator mouse"),
}
LOW_SPACE_BYTES = 2e9


def check_software() -> Iterator[Finding]:
    yield Finding("software", f"lslsuite {__version__} on Python {platform.python_version()}, {platform.platform()}")
    for extra, (modules, users) in EXTRAS.items():
        if all(map(find_spec, modules)):
            yield Finding("extras", f"{extra} is installed")
        else:
            older = " with Python 3.11 or 3.12" if extra == "gui" and sys.version_info >= (3, 13) else ""
            yield note(
                "extras", f"{extra} is missing", f'for {users}, run pip install ".[{extra}]" in the clone{older}'
            )
    for family in (*plugins.APP_FAMILIES, "pipeline"):
        for name in plugins.names(family):
            try:
                plugins.load(family, name)
            except UserError as error:
                yield from_error("plugins", error, "problem")


def check_disk() -> Iterator[Finding]:
    here, free = Path.cwd(), shutil.disk_usage(Path.cwd()).free
    if not os.access(here, os.W_OK):
        yield problem("disk", f"{here} is not writable", "work in a folder of your own")
    elif free < LOW_SPACE_BYTES:
        yield problem("disk", f"only {free / 1e9:.1f} GB is free in {here}", "free some space before recording")
    else:
        yield Finding("disk", f"{free / 1e9:.0f} GB is free in {here}")


def check_ports() -> Iterator[Finding]:
    """No port is opened, because that would reset an Arduino."""
    ports = list_ports()
    if not ports:
        yield note("serial", "there is no serial port", "for a serial board, plug it in and install its USB driver")
    for port in ports:
        if sys.platform == "win32" or os.access(port.device, os.R_OK | os.W_OK):
            yield Finding("serial", str(port))
        else:
            cure = "add yourself to its group (`sudo usermod -aG dialout $USER`), then log in again"
            yield problem("serial", f"you have no permission to use {port.device}", cure)


def check_display() -> Iterator[Finding]:
    try:
        rates = refresh_rates()
    except UserError as error:
        yield from_error("display", error, "note")
        return
    for number, rate in enumerate(rates):
        text = f"screen {number} declares {rate:.4g} Hz"
        yield Finding("display", text) if rate >= 59 else problem("display", text, "set it to 60 Hz or more")
    if len({round(rate) for rate in rates}) > 1:
        yield note("display", "the screens refresh at different rates", "give them one rate, or frames may drop")
