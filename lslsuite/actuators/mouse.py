"""`lslsuite actuator mouse`: clicks and pointer movement on this PC's desktop."""

import os
import sys
from collections.abc import Callable, Mapping

from lslsuite.actuators.base import Actuator, Bench
from lslsuite.actuators.device import DIRECTIONS, Device, RateLimit, Throttle
from lslsuite.core.errors import UserError, one_line
from lslsuite.core.settings import Name, option

MOVE_SECONDS = 0.015
_HEADINGS = {"left": (-1, 0), "right": (1, 0), "forward": (0, -1), "backward": (0, 1)}
_MACOS_CURE = (
    "macOS does not let this program control the computer; allow your terminal under System Settings, "
    "Privacy & Security, in Accessibility and in Input Monitoring, then start it again"
)


class Mouse(Actuator):
    """Click and move the pointer. Esc, in any window, stops it."""

    name: Name = option("mouse", "its Status stream is NAME-status")
    speed: float = option(300.0, "the pointer's speed, in pixels a second", metavar="PIXELS", gt=0, le=5000)
    click_interval: float = option(0.5, "the least time between clicks", metavar="SECONDS", ge=0.05)

    def open(self, bench: Bench) -> Device:
        if obstacle := desktop_obstacle(os.environ):
            raise UserError(obstacle)
        pointer = Pointer(self.speed, self.click_interval, lambda: bench.controls.stop("emergency stop by Esc"))
        bench.context.status.notice("Esc, in any window, takes the mouse back")
        return pointer


def desktop_obstacle(environment: Mapping[str, str], platform: str = sys.platform) -> str | None:
    if platform in ("win32", "darwin"):
        return None
    if environment.get("XDG_SESSION_TYPE") == "wayland" or environment.get("WAYLAND_DISPLAY"):
        return "Wayland lets no program move the pointer or see Esc; log out, and choose an X11 (Xorg) session"
    return None if environment.get("DISPLAY") else "there is no desktop (DISPLAY is not set); run this on the desktop"


class Pointer(Device):
    """Its speed does not depend on how many commands come. A button is never left down."""

    motions = DIRECTIONS
    actions = ("click",)

    def __init__(self, speed: float, click_interval: float, escape: Callable[[], None]) -> None:
        try:
            from pynput import keyboard, mouse
        except ModuleNotFoundError as error:
            raise UserError("the mouse needs pynput: install lslsuite's `mouse` extra") from error
        except ImportError as error:  # pynput connects to the desktop as it loads.
            cause = one_line(str(error).partition("\n")[0])[:160]
            raise UserError(f"the desktop refuses control of the mouse ({cause}); run this as its user") from error

        def on_press(key: object) -> None:
            if key == keyboard.Key.esc:
                escape()

        self.limit = RateLimit(1, click_interval)
        self._speed = speed
        self._throttle = Throttle(MOVE_SECONDS)
        self._fraction = 0.0
        self._mouse, self._button = mouse.Controller(), mouse.Button.left
        self._listener = keyboard.Listener(on_press)
        self._listener.start()

    def fault(self) -> str | None:
        """Without the way out, the mouse stays still."""
        if sys.platform == "darwin" and not getattr(self._listener, "IS_TRUSTED", True):
            return _MACOS_CURE
        if not self._listener.is_alive():
            return "the desktop does not let this program see the Esc key; on X11, turn the RECORD extension on"
        return None

    def act(self, word: str) -> bool:
        self._mouse.click(self._button)
        return True

    def move(self, word: str | None, now: float) -> None:
        seconds = self._throttle.elapsed(now)
        if word:
            pixels, self._fraction = divmod(self._fraction + self._speed * seconds, 1)
            if pixels:
                self._mouse.move(*(int(pixels) * sign for sign in _HEADINGS[word]))

    def close(self) -> None:
        """The listener's thread ends with the process. Stopping it can hang if the desktop refused it."""
