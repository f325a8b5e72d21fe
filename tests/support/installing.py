"""Building and installing packages."""

import subprocess

from uv import find_uv_bin


def uv(*words):
    result = subprocess.run([find_uv_bin(), *map(str, words)], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
