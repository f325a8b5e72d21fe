"""Whether the stream that an actuator reads is still the one that it was armed for."""

import math
from collections.abc import Callable, Sequence

from lslsuite.actuators.guard import Command
from lslsuite.contracts.commands import MEANING
from lslsuite.contracts.description import Description
from lslsuite.markers import marker_text
from lslsuite.streams.inlet import Samples

SOURCE_TIMEOUT = 10.0
_LONGEST_WORD = 40


class Binding:
    """A source that soon restarts on its own PC, with the same model and words, is trusted. Any other disarms."""

    def __init__(self, disarm: Callable[[str], None], patience: float = SOURCE_TIMEOUT) -> None:
        self._disarm = disarm
        self._source: Description | None = None
        self._rivals: set[str] = set()
        self._patience = patience
        self._present_at = math.inf

    def attendance(self, present: bool, now: float) -> None:
        """Call at every step. The time counts from when the source was first there."""
        if present:
            self._present_at = now
        elif now - self._present_at > self._patience:
            self._present_at = now
            self._disarm(f"the source of its commands has been gone for {self._patience:g} s")

    def doubt(self, source: Description, matches: Sequence[Description]) -> str | None:
        """Why no command of the bound ``source`` may run now. ``matches`` are those of the latest search."""
        former, self._source = self._source, source
        if former and source.uid != former.uid and (source.uid in self._rivals or source.host != former.host):
            self._disarm(f"another program's {source} has taken the place of {former}")
        elif former and any(source.meta.get(key) != former.meta.get(key) for key in MEANING):
            self._disarm(f"{source} came back with another model or other commands")
        if len(matches) > 1 and any(match.uid == source.uid for match in matches):
            self._rivals |= {match.uid for match in matches} - {source.uid}
            return f"refusing all commands while a second stream is named '{source.name}'"
        if (source.format, source.channel_count) != ("string", 1):
            return f"refusing {source}: a Commands stream has one channel of strings"
        return None


def commands_of(samples: Samples | None) -> list[Command]:
    if samples is None:
        return []
    words = (marker_text(value)[:_LONGEST_WORD] for value in samples.values[:, 0])
    return [Command(word, float(stamp)) for word, stamp in zip(words, samples.stamps, strict=True)]
