"""Telling one recording from another by its bytes."""

from pathlib import Path

from lslsuite.files.reading import file_digest


def content_digest(path: Path) -> str | None:
    """None for a BrainVision header, which holds no samples, so that two recordings may have the same one."""
    return None if path.suffix.lower() == ".vhdr" else file_digest(path)
