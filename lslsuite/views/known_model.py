"""Finding the model that belongs to some recordings, where the user names none."""

from collections.abc import Iterator
from pathlib import Path, PureWindowsPath

from lslsuite.core.errors import UserError
from lslsuite.decoding.model.file import is_model, load_model
from lslsuite.files.reading import file_digest

_SESSION_PARTS = 4
"""``sub-01/ses-1/eeg/model.json``."""


def model_in_use(recording: Path, told: list[str]) -> Path | None:
    """The last of the models that the recording's decoders named, also after the study was moved to another PC."""
    places = (place for path in reversed(told) for place in _places(recording, path))
    return next((place for place in places if _holds_a_model(place)), None)


def model_trained_on(recordings: list[Path]) -> Path | None:
    """The newest model that lies beside one of the recordings and was trained on it."""
    found = []
    for folder in dict.fromkeys(recording.parent for recording in recordings):
        for path in filter(_holds_a_model, folder.glob("*.json")):
            try:
                provenance = load_model(path).provenance
            except UserError:
                continue
            digests = {file.name: file.sha256 for file in provenance.files}
            is_theirs = any(digests[r.name] == file_digest(r) for r in recordings if r.name in digests)
            if is_theirs and not provenance.shuffled_labels:
                found.append((provenance.created, len(path.name), path))
    return max(found)[-1] if found else None


def _places(recording: Path, told: str) -> Iterator[Path]:
    spelled = PureWindowsPath(told)  # It takes the separators of both kinds of PC.
    parts = spelled.parts[1:] if spelled.anchor else spelled.parts
    tail, folders = parts[-_SESSION_PARTS:], recording.absolute().parents
    if 0 < len(tail) <= len(folders):
        yield folders[len(tail) - 1].joinpath(*tail)
    # A path in somebody's file must not make this PC call on a server.
    if not spelled.drive.startswith("\\\\"):
        yield Path(told)


def _holds_a_model(path: Path) -> bool:
    try:
        return path.is_file() and is_model(path)
    except (OSError, ValueError):
        return False
