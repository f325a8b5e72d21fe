"""Keeping the streams of two sessions on one network apart.

A session's apps put its tag into their source ids and pass over streams with another tag. LSL's own session id
would do the same, but would hide the streams from LabRecorder and EmotivPRO too. It is no access control.
"""

import hashlib
import os
import re
import socket
from collections.abc import Iterator
from contextlib import contextmanager

from lslsuite.contracts.description import Description

VARIABLE = "LSLSUITE_RIG"
_TAGGED = re.compile(r"lslsuite-[0-9a-f]+-rig-([0-9a-f]+)")


def digest(*parts: str) -> str:
    return hashlib.sha256("\n".join(parts).encode(errors="replace")).hexdigest()[:16]


@contextmanager
def joined(tag: str) -> Iterator[None]:
    """Make this process, and those that it starts, part of a rig."""
    os.environ[VARIABLE] = tag
    try:
        yield
    finally:
        del os.environ[VARIABLE]


def source_id(name: str, type: str) -> str:
    """The same after a restart, so that LabRecorder picks the stream up again.

    It is a digest because liblsl puts the id into its queries without escaping it.
    """
    tag = os.environ.get(VARIABLE)
    return f"lslsuite-{digest(socket.gethostname(), type, name)}" + (f"-rig-{tag}" if tag else "")


def is_foreign(stream: Description) -> bool:
    """Whether the stream belongs to another rig. An app that was started by hand is in none, and sees all."""
    ours, theirs = os.environ.get(VARIABLE), _TAGGED.fullmatch(stream.source_id)
    return bool(ours and theirs and theirs[1] != ours)
