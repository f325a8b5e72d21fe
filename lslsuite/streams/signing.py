"""Publishing commands with a proof beside each."""

import re

from lslsuite.contracts.description import Description
from lslsuite.contracts.signatures import CHALLENGE_BYTES, Proof, RigKey
from lslsuite.markers import marker_text
from lslsuite.streams.clock import now
from lslsuite.streams.connection import Chunk
from lslsuite.streams.follower import Sink
from lslsuite.streams.outlets import CommandsOutlet, Meta, TextOutlet

_CHALLENGE = re.compile(f"[0-9a-f]{{{2 * CHALLENGE_BYTES}}}")
_MOST_ACTUATORS = 32


class SignedCommandsOutlet(CommandsOutlet):
    def __init__(self, name: str, meta: Meta | None, key: RigKey, proofs: TextOutlet) -> None:
        super().__init__(name, meta)
        self._key, self._proofs = key, proofs
        self._challenges: dict[str, str] = {}
        """The latest of each actuator in reach."""

    def listen(self, source: Description) -> Sink:
        """For a follower of the Challenges streams."""
        return _Challenger(self._challenges, source.uid)

    def push(self, text: str, stamp: float | None = None) -> None:
        stamp = now() if stamp is None else stamp
        challenges = list(self._challenges.copy().values())[:_MOST_ACTUATORS]
        self._proofs.push(self._key.sign(self.description, Proof(text, stamp, challenges)), stamp)
        super().push(text, stamp)


class _Challenger(Sink):
    def __init__(self, challenges: dict[str, str], uid: str) -> None:
        self._challenges, self._uid = challenges, uid

    def samples(self, chunk: Chunk) -> None:
        if _CHALLENGE.fullmatch(text := marker_text(chunk.values[-1, 0])):
            self._challenges[self._uid] = text

    def closed(self, lost: bool) -> None:
        self._challenges.pop(self._uid, None)
