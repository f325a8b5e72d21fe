"""The operator's keys: reading them from a terminal without waiting, and what they mean."""

import os
import sys
from contextlib import suppress

ARM_HINT = "type arm and press Enter to arm"
HINT = f"Any key in this terminal is the emergency stop; {ARM_HINT}"
TYPING_SECONDS = 5.0
_ARM = "arm\n"
_CTRL_Z = "\x1a"


class Typing:
    """Arming takes a word, typed in one go. Any key that is no part of it is a stop, so a hurried hand cannot miss."""

    def __init__(self) -> None:
        self._typed = ""
        self._began = 0.0

    def process(self, text: str, now: float) -> list[str]:
        """An "arm" or a "stop" for each that ``text`` completes."""
        orders = []
        for key in text.lower().replace("\r", "\n"):
            if not self._typed or now - self._began > TYPING_SECONDS:
                self._typed, self._began = "", now
            self._typed += key
            if self._typed == _ARM or not _ARM.startswith(self._typed):
                orders.append("arm" if self._typed == _ARM else "stop")
                self._typed = ""
        return orders


if sys.platform == "win32":
    import msvcrt

    class Terminal:
        """The keys of the console, if the standard input is one."""

        def __init__(self) -> None:
            # NUL passes for a terminal, but only a console has a size.
            self.present = os.isatty(0) and _has_console()
            self.read()

        def read(self) -> str:
            text = ""
            while self.present and msvcrt.kbhit():
                text += msvcrt.getwch()
            return text

        def close(self) -> None:
            self.present = False

    def _has_console() -> bool:
        for output in (1, 2):
            with suppress(OSError):
                return bool(os.get_terminal_size(output))
        return False

else:
    import select
    import signal
    import termios
    import threading

    class Terminal:
        """The keys of the terminal, if the standard input is one. What was typed ahead is dropped.

        Ctrl+Z, or its signal, would suspend the very process that reads the stop key. So it counts as a key too.
        """

        def __init__(self) -> None:
            self._suspended = False
            self._owns_signal = threading.current_thread() is threading.main_thread()
            if self._owns_signal:
                self._former_handler = signal.signal(signal.SIGTSTP, self._note_suspension)
            self.present = _in_foreground()
            if self.present:
                self._former = termios.tcgetattr(0)
                self._take()

        def read(self) -> str:
            if self._suspended:
                self._suspended = False
                return _CTRL_Z
            if not (self.present and _in_foreground()):
                return ""
            with suppress(OSError, termios.error):  # The terminal was closed.
                if termios.tcgetattr(0)[3] & termios.ICANON:  # A shell had it while we were frozen.
                    self._take()
                if select.select([0], [], [], 0)[0]:
                    return os.read(0, 4096).decode(errors="replace")
            return ""

        def close(self) -> None:
            if self.present and _in_foreground():
                with suppress(termios.error):
                    termios.tcsetattr(0, termios.TCSANOW, self._former)
            self.present = False
            if self._owns_signal:
                signal.signal(signal.SIGTSTP, self._former_handler)

        def _note_suspension(self, number: int, frame: object) -> None:
            self._suspended = True

        def _take(self) -> None:
            mode = termios.tcgetattr(0)
            mode[0] &= ~termios.IXON  # Ctrl+S would block our next message, and us with it.
            mode[3] &= ~(termios.ICANON | termios.ECHO)
            mode[6][termios.VMIN], mode[6][termios.VTIME] = 0, 0
            # The terminal would suspend a wrapper such as `uv run` too, and the shell would take the keys back.
            mode[6][termios.VSUSP] = bytes([os.fpathconf(0, "PC_VDISABLE")])
            termios.tcsetattr(0, termios.TCSANOW, mode)
            termios.tcflush(0, termios.TCIFLUSH)

    def _in_foreground() -> bool:
        """A background job that touches its terminal is suspended."""
        try:
            return os.tcgetpgrp(0) == os.getpgrp()
        except OSError:
            return os.isatty(0)  # A terminal that does not control this process has no such rule.
