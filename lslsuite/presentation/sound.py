"""Sounds through the system's own player. They start tens of milliseconds late, so they are no timed stimuli.

A thread plays them, so a missing or slow sound device costs no frame and ends no run.
"""

import math
import os
import shutil
import struct
import subprocess
import sys
import tempfile
import threading
import wave
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from lslsuite.core.errors import UserError, reason

PITCH, SECONDS, RATE = 880, 0.15, 44_100
_PLAYERS = ("afplay", "pw-play", "paplay", "aplay")
_POLL_SECONDS = 0.005


class Sound:
    """A WAV file. Make it before the run, so that a wrong file is refused before the person begins."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path).absolute()
        try:
            with self.path.open("rb") as file:
                head = file.read(12)
        except OSError as error:
            raise UserError(f"cannot play {path}: {reason(error)}") from error
        if (head[:4], head[8:]) != (b"RIFF", b"WAVE"):
            raise UserError(f"cannot play {path}, which is no WAV file; convert it to one")


class Speaker:
    """Plays one sound at a time: a new one cuts the last one short."""

    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._warned = False
        self._folder = tempfile.TemporaryDirectory(prefix="lslsuite-", ignore_cleanup_errors=True)
        self.tone = _write_tone(Path(self._folder.name, "tone.wav"))
        self._player = ThreadPoolExecutor(1, "sound")
        self._cut_short = threading.Event()

    def play(self, sound: Sound) -> None:
        """Returns at once."""
        self._cut_short.set()
        self._cut_short = threading.Event()
        self._player.submit(self._play, sound.path, self._cut_short)

    def close(self) -> None:
        self._cut_short.set()
        self._player.shutdown()
        self._folder.cleanup()

    def _play(self, path: Path, cut_short: threading.Event) -> None:
        if not _played(path, cut_short) and not self._warned:
            self._warned = True
            self._warn("warning: a sound cannot be played; check the sound device and its player")


def _write_tone(path: Path) -> Sound:
    count = round(SECONDS * RATE)
    samples = (math.sin(math.pi * n / count) * math.sin(math.tau * PITCH * n / RATE) for n in range(count))
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE, count, "NONE", ""))
        file.writeframes(struct.pack(f"{count}h", *(round(12_000 * sample) for sample in samples)))
    return Sound(path)


def _played(path: Path, cut_short: threading.Event) -> bool:
    if sys.platform == "win32":
        import winsound

        with suppress(RuntimeError):
            winsound.PlaySound(str(path), winsound.SND_FILENAME | winsound.SND_NODEFAULT | winsound.SND_ASYNC)
            return True
    nowhere = subprocess.DEVNULL
    for player in filter(None, map(shutil.which, _PLAYERS)):
        with suppress(OSError), subprocess.Popen([player, path], stdin=nowhere, stdout=nowhere, stderr=nowhere) as run:
            while run.poll() is None:
                if cut_short.wait(_POLL_SECONDS):
                    run.kill()
                    return True
            if run.returncode == 0:
                return True
    return False
