"""A short tone, for a person whose eyes are closed. It is no timed stimulus.

The system's own player plays it from a thread, so a missing or slow sound device costs no frame and ends no run.
"""

import math
import shutil
import struct
import subprocess
import sys
import tempfile
import wave
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

PITCH, SECONDS, RATE = 880, 0.15, 44_100
_PLAYERS = ("afplay", "pw-play", "paplay", "aplay")
_PATIENCE_SECONDS = 3.0


class Tone:
    def __init__(self, warn: Callable[[str], None]) -> None:
        self._warn = warn
        self._warned = False
        self._folder = tempfile.TemporaryDirectory(prefix="lslsuite-", ignore_cleanup_errors=True)
        self._path = Path(self._folder.name, "tone.wav")
        _write(self._path)
        self._player = ThreadPoolExecutor(1, "tone")
        self._playing: Future[None] | None = None

    def play(self) -> None:
        """Returns at once. A tone that would have to wait for the last one is left out."""
        if self._playing is None or self._playing.done():
            self._playing = self._player.submit(self._play)

    def close(self) -> None:
        self._player.shutdown()
        self._folder.cleanup()

    def _play(self) -> None:
        if not _played(self._path) and not self._warned:
            self._warned = True
            self._warn("warning: the tone cannot be played; check the sound device and its player, or pass --no-sound")


def _write(path: Path) -> None:
    count = round(SECONDS * RATE)
    samples = (math.sin(math.pi * n / count) * math.sin(math.tau * PITCH * n / RATE) for n in range(count))
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, RATE, count, "NONE", ""))
        file.writeframes(struct.pack(f"{count}h", *(round(12_000 * sample) for sample in samples)))


def _played(path: Path) -> bool:
    if sys.platform == "win32":
        import winsound

        with suppress(RuntimeError):
            winsound.PlaySound(str(path), winsound.SND_FILENAME | winsound.SND_NODEFAULT)
            return True
    for player in filter(None, map(shutil.which, _PLAYERS)):
        with suppress(OSError, subprocess.SubprocessError):
            subprocess.run(
                [player, path], stdin=subprocess.DEVNULL, capture_output=True, timeout=_PATIENCE_SECONDS, check=True
            )
            return True
    return False
