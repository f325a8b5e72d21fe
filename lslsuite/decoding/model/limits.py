"""How large a model may be. Far above real use: they are there to refuse a wrong or damaged file at once."""

from pathlib import Path

from lslsuite.core.errors import UserError

MAX_BYTES = 64 * 2**20
MAX_WINDOW_VALUES = 2**25
"""Channels times the samples of a window."""

_MOST_LISTS = 2**20
"""Each takes some thirty times its two brackets, once it is parsed."""


def model_bytes(path: Path) -> bytes:
    """A file's content, unless it plainly is no model. Raises OSError."""
    with path.open("rb") as file:
        start = file.read(4096)
        # An editor may have added a byte-order mark, or saved it as UTF-16.
        if not start.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{"):
            raise UserError(f"{path} is not an lslsuite model; name the model first, or make one with `lslsuite train`")
        is_too_large = path.stat().st_size > MAX_BYTES
        content = start if is_too_large else start + file.read(MAX_BYTES)
    if is_too_large or content.count(b"[") + content.count(b"{") > _MOST_LISTS:
        raise UserError(
            f"{path} is not an lslsuite model, or is beyond the limit of {MAX_BYTES // 2**20} MiB and "
            f"{_MOST_LISTS:,} lists; train one on fewer channels"
        )
    return content
