"""Writing out a command for the operator to type."""

import shlex
import subprocess
import sys
from collections.abc import Sequence


def as_typed(words: Sequence[str]) -> str:
    """``words`` follow `lslsuite`, and are quoted for this system's terminal."""
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return join(["lslsuite", *words])
