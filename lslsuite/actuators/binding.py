"""Whether the stream that an actuator reads is still the one that it was armed for."""

from collections.abc import Callable

from lslsuite.actuators.guard import Command
from lslsuite.contracts.description import Description
from lslsuite.markers import marker_text
from lslsuite.streams.inlet import Samples

_LONGEST_WORD = 40


class Binding:
    """A source that restarts on its own PC is trusted again. A stranger of the same name disarms."""

    def __init__(self, disarm: Callable[[str], None]) -> None:
        self._disarm = disarm
        self._source: Description | None = None
        self._rivals: set[str] = set()

    def doubt(self, source: Description, matches: list[Description]) -> str | None:
        """Why no command of the bound ``source`` may run now. ``matches`` are those of the latest search."""
        former, self._source = self._source, source
        if former and source.uid != former.uid and (source.uid in self._rivals or source.host != former.host):
            self._disarm(f"another program's {source} has taken the place of {former}")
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
