"""Keeping two runners from one session. The operating system frees the lock however its holder ends."""

import errno
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from lslsuite.core.errors import UserError, reason
from lslsuite.files.naming import unused
from lslsuite.study.record import Record


@contextmanager
def holding(record: Record) -> Iterator[None]:
    try:
        record.path.parent.mkdir(parents=True, exist_ok=True)
        if not any(stage.attempts for stage in record.stages):
            _reserve(record)
        file = record.path.with_suffix(".lock").open("ab")
    except OSError as error:
        raise UserError(f"cannot write in {record.path.parent}: {reason(error)}; give another --out") from error
    with file:
        if not _lock(file):
            raise UserError(
                f"session {record.session} of participant {record.participant} is still running; stop it first"
            )
        yield


def _reserve(record: Record) -> None:
    """Give a new record a name of its own, even if another runner is looking for one at this moment."""
    while True:
        lock = unused(record.path.with_name("session.lock"))
        with suppress(FileExistsError):
            lock.touch(exist_ok=False)
            record.path = lock.with_suffix(".json")
            if not record.path.exists():
                return


def _lock(file: IO[bytes]) -> bool:
    """False where another process has it. A disk that knows no locks goes without."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in (errno.EACCES, errno.EAGAIN)
    return True
