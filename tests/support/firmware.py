"""Building a sketch of firmware/ and running it in a simulated Uno (simavr).

    trace = run("gripper", 1.0, send=[(0.2, b"\\x01")])     as fast as it goes, and the same every time
    with live("gripper") as uno: ...                        in step with real time, its UART on `uno.port`

A sketch that spins in `loop` takes much of a core to simulate; one that calls `sleep_mode()` takes very little.
"""

import atexit
import functools
import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from support.processes import ROOT

ARDUINO = Path("/usr/share/arduino/hardware/arduino/avr")
CORE = ARDUINO / "cores/arduino"
_CORE_FILES = (
    *("hooks.c", "wiring.c", "wiring_analog.c", "wiring_digital.c"),
    *("abi.cpp", "main.cpp", "HardwareSerial.cpp", "HardwareSerial0.cpp", "Print.cpp", "WMath.cpp"),
)
_UNO = (
    *("-mmcu=atmega328p", "-DF_CPU=16000000L", "-DARDUINO=10807", "-DARDUINO_AVR_UNO", "-DDECIMAL_DIG=17"),
    *("-Os", "-ffunction-sections", "-fdata-sections", "-I", CORE, "-I", ARDUINO / "variants/standard"),
)
_CPP = ("-std=gnu++11", "-fno-exceptions", "-fno-threadsafe-statics")
_RECEIVED, _SENT = 100, 101


class Pulses(NamedTuple):
    at: np.ndarray
    """When each began, in simulated seconds."""
    widths: np.ndarray
    """In microseconds."""
    clock: np.ndarray
    """When each began by `time.monotonic()`, which on Linux is also the LSL clock."""

    def between(self, start, end=np.inf):
        return self.widths[(self.at >= start) & (self.at < end)]


class Trace:
    """What the Uno has done so far. Times are simulated seconds since reset."""

    def __init__(self, path, port=None):
        self._path, self.port = path, port

    def edges(self, pin):
        """The times at which a digital pin changed, and its new levels."""
        levels, at, _ = self._events(pin)
        return at, levels.astype(int)

    def pulses(self, pin):
        _, at, clock = self._events(pin)
        ends = at[1::2]
        return Pulses(at[::2][: len(ends)], (ends - at[::2][: len(ends)]) * 1e6, clock[::2][: len(ends)])

    @property
    def sent(self):
        return self._events(_SENT)[0].astype(np.uint8).tobytes()

    @property
    def sent_at(self):
        return self._events(_SENT)[1]

    @property
    def received(self):
        return self._events(_RECEIVED)[0].astype(np.uint8).tobytes()

    @property
    def received_at(self):
        return self._events(_RECEIVED)[1]

    def _events(self, kind):
        lines = self._path.read_text().split("\n")[:-1]
        rows = [line.split()[1:] for line in lines if line.startswith(f"{kind} ")]
        return np.array(rows, dtype=float).reshape(-1, 3).T


def run(sketch, seconds, send=(), analog=(0.0,), rate=1000.0, defines=()):
    """Simulate `seconds`. `send` holds (time, bytes) for the UART, in order.

    `analog` is in volts, of shape (samples,) for A0 or (samples, inputs), played in a loop at `rate`.
    `defines` is a tuple of macros for the compiler, such as ("CHANNELS=2",).
    """
    command, path = _prepare(sketch, seconds, -1, send, analog, rate, defines)
    with path.open("wb") as events:
        subprocess.run(command, stdout=events, check=True)
    return Trace(path)


@contextmanager
def live(sketch, analog=(0.0,), rate=1000.0, defines=()):
    """Simulate in real time. Unlike a real Uno, it does not restart when its port is opened."""
    tty = pytest.importorskip("tty")
    board, host = os.openpty()
    try:
        tty.setraw(host)
        command, path = _prepare(sketch, "inf", board, (), analog, rate, defines)
        with (
            path.open("wb") as out,
            subprocess.Popen(command, stdin=subprocess.PIPE, stdout=out, pass_fds=[board]) as uno,
        ):
            yield Trace(path, os.ttyname(host))
        assert uno.returncode == 0, "the simulated Uno failed"
    finally:
        os.close(board)
        os.close(host)


@functools.cache
def build(sketch, defines=()):
    """The ELF file of firmware/<sketch>/<sketch>.ino, or of the sketch at a Path. Warnings are errors.

    Unlike the Arduino IDE, this does not declare functions ahead of their use.
    """
    source = sketch if isinstance(sketch, Path) else ROOT / "firmware" / sketch / f"{sketch}.ino"
    core, elf = _core(), _scratch() / "sketch.elf"
    flags = [*_UNO, *_CPP, "-Wall", "-Wextra", "-Werror", "-Wl,--gc-sections", *(f"-D{item}" for item in defines)]
    _compile("avr-g++", *flags, "-include", "Arduino.h", "-x", "c++", source, "-x", "none", *core, "-lm", "-o", elf)
    return elf


def _prepare(sketch, seconds, pty, send, analog, rate, defines):
    elf, folder = build(sketch, tuple(defines)), _scratch()
    (folder / "script").write_text("".join(f"{at} {byte}\n" for at, data in send for byte in data))
    volts = np.asarray(analog, dtype=float).reshape(len(analog), -1)
    np.round(volts.clip(0, 5) * 1000).astype(np.uint16).tofile(folder / "wave")
    command = [_simulator(), elf, seconds, pty, folder / "script", folder / "wave", rate, volts.shape[1]]
    return [str(word) for word in command], folder / "events"


@functools.cache
def _core():
    if not (shutil.which("avr-g++") and CORE.is_dir() and Path("/usr/include/simavr").is_dir()):
        pytest.skip("needs gcc-avr, arduino-core-avr and libsimavr-dev, which .ci/run installs")
    folder = _scratch()
    for compiler, suffix, flags in (("avr-gcc", ".c", ()), ("avr-g++", ".cpp", _CPP)):
        files = [CORE / name for name in _CORE_FILES if name.endswith(suffix)]
        _compile(compiler, *_UNO, *flags, "-c", *files, cwd=folder)
    return sorted(folder.glob("*.o"))


@functools.cache
def _simulator():
    program = _scratch() / "uno"
    source = Path(__file__).with_name("uno.c")
    _compile("gcc", "-O1", "-Wall", "-isystem", "/usr/include/simavr", source, "-lsimavr", "-lelf", "-o", program)
    return program


def _compile(*command, cwd=None):
    result = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr


def _scratch():
    folder = tempfile.mkdtemp(prefix="lslsuite-uno-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)
