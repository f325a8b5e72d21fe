"""Running the chain over a recording, as `decode` runs it over a stream."""

from collections.abc import Iterator

from lslsuite.core.arrays import Array, Floats
from lslsuite.decoding.online.commander import Commander
from lslsuite.decoding.online.decoder import Decoder
from lslsuite.decoding.online.window_classifier import Decision

_CHUNK_SAMPLES = 4096


def replay_commands(
    decoder: Decoder, commander: Commander, data: Array, stamps: Floats
) -> Iterator[tuple[Decision, str | None]]:
    """Each decision, with its command if it gives one."""
    for start in range(0, len(stamps), _CHUNK_SAMPLES):
        chunk = slice(start, start + _CHUNK_SAMPLES)
        for decision in decoder.process(data[chunk], stamps[chunk]):
            yield decision, commander.process(decision)
