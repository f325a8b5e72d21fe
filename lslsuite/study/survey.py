"""Going through a study's folder, and reading only the files that have changed since the last time."""

import os
import stat
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import joblib
import pydantic

from lslsuite import __version__
from lslsuite.core.errors import UserError, reason
from lslsuite.decoding.training.settings import TrialSettings
from lslsuite.files.identity import name_parts
from lslsuite.files.naming import save_text
from lslsuite.study.facts import ModelFacts, RecordingFacts, model_facts, recording_facts
from lslsuite.study.options import StudySettings
from lslsuite.study.record import RECORDS, Record, records_in

CACHE_NAME = ".study-cache.json"
XDF = (".xdf", ".xdfz", ".xdf.gz")
_OTHER_FORMATS = (".edf", ".bdf", ".gdf", ".fif", ".fif.gz", ".vhdr")
_CACHE_VERSION = 1
"""To be raised whenever the facts would come out differently."""
_PROGRESS_SECONDS = 10.0
_MOST_WORKERS = 8
_FILES_FOR_A_WORKER = 50
"""Starting one takes about as long as reading twenty short recordings."""


@dataclass
class Contents:
    recordings: dict[Path, RecordingFacts] = field(default_factory=dict)
    models: dict[Path, ModelFacts] = field(default_factory=dict)
    records: list[Record] = field(default_factory=list)
    reports: list[Path] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    read: int = 0
    """How many recordings were not in the cache."""


class _Cache(pydantic.BaseModel):
    """The keys are made of a file's place, size and time of change."""

    made_with: str
    recordings: dict[str, RecordingFacts] = {}
    models: dict[str, ModelFacts | None] = {}


def survey(settings: StudySettings, cache_file: Path, say: Callable[[str], None]) -> Contents:
    """The cache is saved even if this is interrupted. One that cannot be read or written only costs time."""
    contents = Contents()
    keys = dict(_walk(settings.folder, contents))
    reading = settings.model_dump_json(include=set(TrialSettings.model_fields))
    known = _load(cache_file, f"{__version__} {_CACHE_VERSION} {reading}")
    models = {path: key for path, key in keys.items() if path.suffix.lower() == ".json"}
    recordings = {path: key for path, key in keys.items() if path not in models}
    cache = _Cache(
        made_with=known.made_with,
        recordings={key: known.recordings[key] for key in recordings.values() if key in known.recordings},
        models={key: known.models[key] for key in models.values() if key in known.models},
    )
    try:
        _read_recordings(recordings, settings, cache, contents, say)
        _read_models(models, cache, contents)
    finally:
        if cache.recordings and cache != known:
            with suppress(UserError):
                save_text(cache_file, cache.model_dump_json())
    return contents


def _read_recordings(
    keys: dict[Path, str], settings: StudySettings, cache: _Cache, contents: Contents, say: Callable[[str], None]
) -> None:
    new = [path for path, key in keys.items() if key not in cache.recordings]
    workers = min(joblib.cpu_count(), _MOST_WORKERS, 1 + len(new) // _FILES_FOR_A_WORKER)
    jobs = (joblib.delayed(recording_facts)(path, settings) for path in new)
    read, said_at = {}, time.monotonic()
    for path, facts in zip(new, joblib.Parallel(workers, return_as="generator")(jobs), strict=True):
        read[path] = facts
        if facts.digests:  # A file that could not be opened may only have been locked.
            cache.recordings[keys[path]] = facts
        if time.monotonic() - said_at > _PROGRESS_SECONDS:
            said_at = time.monotonic()
            say(f"Read {len(read)} of {len(new)} new recordings.")
    contents.recordings = {path: read.get(path) or cache.recordings[key] for path, key in keys.items()}
    contents.read = len(new)


def _read_models(keys: dict[Path, str], cache: _Cache, contents: Contents) -> None:
    for path, key in keys.items():
        try:
            if key not in cache.models:
                cache.models[key] = model_facts(path)
            if model := cache.models[key]:
                contents.models[path] = model
        except UserError as error:
            contents.problems.append(str(error))


def _load(path: Path, made_with: str) -> _Cache:
    with suppress(OSError, pydantic.ValidationError):
        if (cache := _Cache.model_validate_json(path.read_bytes())).made_with == made_with:
            return cache
    return _Cache(made_with=made_with)


def _key(path: Path, root: Path) -> str | None:
    """None for what is no file, such as a link that leads nowhere."""
    try:
        status = path.stat()
    except OSError:
        return None
    place = path.relative_to(root).as_posix()
    return f"{place!a} {status.st_size} {status.st_mtime_ns}" if stat.S_ISREG(status.st_mode) else None


def _walk(root: Path, contents: Contents) -> Iterator[tuple[Path, str]]:
    """The recordings and what may be models, with their keys. Records and reports go straight into ``contents``."""

    def unreadable(error: OSError) -> None:
        contents.problems.append(f"cannot read {error.filename}: {reason(error)}")

    def damaged(warning: str) -> None:
        contents.problems.append(warning.removeprefix("warning: "))

    for place, folders, names in os.walk(root, onerror=unreadable):
        folder = Path(place)
        if RECORDS in folders:
            contents.records += records_in(folder, damaged)
        folders[:] = sorted(name for name in folders if not _is_passed_over(folder / name))
        for path in (folder / name for name in sorted(names) if not name.startswith(".")):
            name = path.name.lower()
            if name.endswith((*XDF, ".json")) or (name.endswith(_OTHER_FORMATS) and "sub" in place_parts(path)):
                if key := _key(path, root):
                    yield path, key
                else:
                    contents.problems.append(f"{path} is left out, as it is no file that can be read")
            elif name.startswith("report") and name.endswith(".html"):
                contents.reports.append(path)


def _is_passed_over(folder: Path) -> bool:
    """A BIDS data set inside a study is its export, unless it has XDF files of its own."""
    if folder.name.startswith(".") or (folder.name.startswith("logs") and (folder / "session.toml").exists()):
        return True
    return (folder / "dataset_description.json").exists() and not any(folder.glob("**/*.xdf"))


def place_parts(path: Path) -> dict[str, str]:
    """The parts of a BIDS-style name, with what its folders add."""
    return name_parts("_".join(path.absolute().parts[-4:]))
