"""Proof that a command comes from a holder of the rig's key, and is new.

The proofs go on a stream of their own, so the Commands stream stays plain words. An actuator publishes a random
challenge several times a second, and a proof names the latest ones. So a recorded proof soon counts for nothing,
whatever any clock says.
"""

import hmac
import json
from collections.abc import Sequence
from typing import NamedTuple

from lslsuite.contracts.description import Description

CHALLENGE_BYTES = 12
_VERSION = "1"


class Proof(NamedTuple):
    word: str
    stamp: float
    """On the signer's clock."""
    challenges: Sequence[str]


class RigKey:
    """The secret never leaves this object."""

    def __init__(self, secret: bytes) -> None:
        self._secret = secret

    def sign(self, stream: Description, proof: Proof) -> str:
        """``1 WORD STAMP CHALLENGE,... HMAC``. It holds for this run of this stream, with this header, alone."""
        text = f"{_VERSION} {proof.word} {proof.stamp:.6f} {','.join(proof.challenges)}"
        return f"{text} {self._hmac(stream, text)}"

    def verify(self, stream: Description, signed: str) -> Proof | None:
        text, _, claimed = signed.rpartition(" ")
        if not signed.isascii() or not hmac.compare_digest(claimed, self._hmac(stream, text)):
            return None
        version, *fields = text.split(" ")
        return Proof(fields[0], float(fields[1]), fields[2].split(",")) if version == _VERSION else None

    def _hmac(self, stream: Description, text: str) -> str:
        message = json.dumps([stream.name, stream.uid, sorted(stream.meta.items()), text])
        return hmac.digest(self._secret, message.encode(), "sha256").hex()
