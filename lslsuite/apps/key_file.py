"""The file that holds a rig's key. No message ever shows what is in it."""

import re
import secrets
from pathlib import Path

from lslsuite.contracts.signatures import RigKey
from lslsuite.core.errors import UserError
from lslsuite.files.naming import new_file
from lslsuite.files.text import read_text

_HEAD = "lslsuite rig key, version 1"
_SECRET = re.compile("[0-9a-f]{64}")


def write_key(path: Path) -> None:
    with new_file(path) as file:
        path.chmod(0o600)
        file.write(f"{_HEAD}\n{secrets.token_hex(32)}\n".encode())


def read_key(path: Path) -> RigKey:
    if not path.is_file() and _SECRET.search(path.name):
        raise UserError("give the name of the key's file, and never the key itself")
    if not path.is_file():
        raise UserError(f"the rig's key {path} does not exist; make one with `lslsuite key`, or copy it to this PC")
    head, _, secret = (part.strip() for part in read_text(path).strip().partition("\n"))
    if head != _HEAD or not _SECRET.fullmatch(secret):
        raise UserError(
            f"{path} is not a whole rig key of this version; copy it again, or make one with `lslsuite key`"
        )
    return RigKey(bytes.fromhex(secret))
