"""Keeping a click in a Windows console from freezing a live app."""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_STANDARD_INPUT = -10
_QUICK_EDIT, _EXTENDED_FLAGS = 0x40, 0x80


@contextmanager
def without_quick_edit(kernel: Any = None) -> Iterator[None]:
    """In that mode a click starts a selection, which blocks the app's next message, and the app with it."""
    if sys.platform == "win32":
        kernel = kernel or ctypes.WinDLL("kernel32")
        kernel.GetStdHandle.restype = ctypes.c_void_p
    handle, mode = ctypes.c_void_p(kernel and kernel.GetStdHandle(_STANDARD_INPUT)), ctypes.c_uint32()
    changed = kernel and kernel.GetConsoleMode(handle, ctypes.pointer(mode)) and mode.value & _QUICK_EDIT
    if changed:
        kernel.SetConsoleMode(handle, mode.value & ~_QUICK_EDIT | _EXTENDED_FLAGS)
    try:
        yield
    finally:
        if changed:
            kernel.SetConsoleMode(handle, mode.value | _EXTENDED_FLAGS)
