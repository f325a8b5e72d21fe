"""Finding out whether a window can open. Qt aborts the whole process where it cannot."""

import os
import subprocess
import sys
from importlib.util import find_spec
from typing import Any

from lslsuite.core.errors import UserError, one_line

_PROBE = "from PyQt6.QtGui import QGuiApplication as A; a = A([]); print(*(s.refreshRate() for s in a.screens()))"


def has_display() -> bool:
    return sys.platform in ("win32", "darwin") or bool(os.environ.get("DISPLAY"))


def window_obstacle(module: str, library: str) -> str | None:
    """Why an app that draws with ``library`` has to do without its window, if it has to."""
    if not has_display():
        return "there is no display"
    return None if find_spec(module) else f"{library}, from the `gui` extra, is not installed"


def refresh_rates() -> list[float]:
    """What each screen declares, in Hz. Raises a UserError that says why there is none."""
    if not find_spec("PyQt6") or not find_spec("pyqtgraph"):
        raise UserError("a window needs lslsuite's `gui` extra; install it")
    if not (has_display() or os.environ.get("WAYLAND_DISPLAY") or os.environ.get("QT_QPA_PLATFORM")):
        raise UserError("there is no display; run this on a desktop")
    probe = subprocess.run([sys.executable, "-P", "-c", _PROBE], capture_output=True, text=True, errors="replace")
    if probe.returncode:
        lines = probe.stderr.strip().splitlines() or ["no reason given"]
        cause = one_line(lines[-1] if lines[0].startswith("Traceback") else lines[0])[:160]
        cure = "on Debian it needs libxcb-cursor0 and libegl1" if sys.platform == "linux" else "reinstall PyQt6"
        raise UserError(f"Qt cannot open a window ({cause}); {cure}")
    return [float(rate) for rate in probe.stdout.split()]


def qt_application() -> Any:
    refresh_rates()
    from PyQt6.QtWidgets import QApplication

    return QApplication.instance() or QApplication([])
