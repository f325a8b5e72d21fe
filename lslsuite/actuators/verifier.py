"""Matching each command with its proof. No I/O, and the time is an argument."""

import math
import secrets
from collections import deque
from collections.abc import Callable, Iterable

from lslsuite.actuators.guard import Command
from lslsuite.contracts.description import Description
from lslsuite.contracts.signatures import CHALLENGE_BYTES, Proof, RigKey

CHALLENGE_SECONDS = 0.25
LIFETIME = 1.0
"""How long a challenge counts, and so the longest that anybody can hold a command back and still have it run."""
PATIENCE = 0.1
"""How long a command waits for its proof, which comes by another stream."""

_SAME_STAMP = 0.005
_MOST_PROOFS = 1024


class Verifier:
    def __init__(self, key: RigKey, announce: Callable[[str], None]) -> None:
        """``announce`` publishes a challenge."""
        self._key, self._announce = key, announce
        self._challenges: dict[str, float] = {}
        self._offered: deque[str] = deque(maxlen=_MOST_PROOFS)
        self._seen: dict[str, float] = {}
        self._unused: list[Proof] = []
        self._waiting: list[tuple[Command, float]] = []

    @property
    def waiting(self) -> bool:
        return bool(self._waiting)

    def offer(self, signed: str) -> None:
        """Take whatever a Signatures stream sent. Safe to call from any thread."""
        self._offered.append(signed)

    def process(
        self, commands: Iterable[Command], source: Description | None, clock_offset: float, now: float
    ) -> list[Command]:
        """The commands that have their proof, every stop, and those that have waited in vain, marked as unsigned."""
        self._renew_challenges(now)
        self._take_proofs(source, now)
        queue, self._waiting = [*self._waiting, *((command, now) for command in commands)], []
        settled = []
        for command, since in queue:
            if self._use_proof(command.word, command.stamp - clock_offset) or command.word == "stop":
                settled.append(command)
            elif now - since > PATIENCE:
                settled.append(command._replace(signed=False))
            else:
                self._waiting.append((command, since))
        return settled

    def _renew_challenges(self, now: float) -> None:
        self._challenges = {text: since for text, since in self._challenges.items() if now - since <= LIFETIME}
        if now - max(self._challenges.values(), default=-math.inf) >= CHALLENGE_SECONDS:
            challenge = secrets.token_hex(CHALLENGE_BYTES)
            self._challenges[challenge] = now
            self._announce(challenge)

    def _take_proofs(self, source: Description | None, now: float) -> None:
        """A proof counts once, and only while one of its challenges does."""
        self._seen = {signed: since for signed, since in self._seen.items() if now - since <= LIFETIME}
        for signed in [self._offered.popleft() for _ in range(len(self._offered))]:
            if source and signed not in self._seen and (proof := self._key.verify(source, signed)):
                self._seen[signed] = now
                self._unused.append(proof)
        self._unused = [proof for proof in self._unused if not self._challenges.keys().isdisjoint(proof.challenges)]

    def _use_proof(self, word: str, stamp: float) -> bool:
        for proof in self._unused:
            if proof.word == word and abs(proof.stamp - stamp) <= _SAME_STAMP:
                self._unused.remove(proof)
                return True
        return False
