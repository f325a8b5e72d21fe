"""Reading and checking a session file. Every error names the file and the key."""

import json
import tomllib
from collections.abc import Collection
from pathlib import Path
from typing import Any

from lslsuite.apps.key_file import read_key
from lslsuite.core.errors import UserError, listing, suggest
from lslsuite.core.settings import validate
from lslsuite.files.text import read_text
from lslsuite.presentation.translation import read_words
from lslsuite.runner.devices import Device, find_device, outlet_commands
from lslsuite.runner.session import SIMULATOR, VERSION, Header, Session
from lslsuite.runner.session_tables import TableReader, key_namer, refuse_unknown
from lslsuite.streams.rig import digest

BUILT_IN = Path(__file__).parent / "sessions"
_SIMULATED = "simulated"


def built_in_sessions() -> dict[str, Path]:
    return {path.stem: path for path in sorted(BUILT_IN.glob("*.toml"))}


def describe_built_in(path: Path) -> str:
    """Without loading its apps, one of which may not work on this PC."""
    return str(tomllib.loads(read_text(path))["description"])


def find_session(name: str) -> Path:
    """A file, or else the built-in session of that name."""
    known = built_in_sessions()
    if Path(name).is_file():
        return Path(name)
    if name in known:
        return known[name]
    nearby = [path.name for path in Path().glob("*.toml") if path.name != "pyproject.toml"]
    raise UserError(f"{name} is neither a file nor a built-in session; {suggest(name, [*known, *nearby])}")


def load_session(path: Path, roles: Collection[str] = (), device: str | None = None) -> Session:
    """With ``roles``, the options and files of other roles are left for their own PCs to check."""
    text = read_text(path)
    chosen = find_device(device) if device else None
    try:
        return _parse(path, text, frozenset(roles), chosen)
    except UserError as error:
        raise UserError(f"{path}: {error}") from error


def _parse(path: Path, text: str, roles: frozenset[str], device: Device | None) -> Session:
    try:
        content = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cure = "; put a Windows path in 'single quotes'" if "\\" in text else ""
        raise UserError(f"not valid TOML: {error}{cure}") from error
    fingerprint = digest(json.dumps(content, sort_keys=True, default=str))
    if str(content.get("version", VERSION)) != str(VERSION):
        raise UserError(f"version: {content['version']!r} is unknown, and this lslsuite reads {VERSION}; upgrade it")
    refuse_unknown(content, [*Header.model_fields, "apps", "stage", _SIMULATED], str)
    tables, rows = content.pop("apps", {}), content.pop("stage", [])
    if not isinstance(tables, dict) or not all(isinstance(table, dict) for table in tables.values()):
        raise UserError("apps: give each app a table of its own, as in [apps.eeg]")
    if not isinstance(rows, list) or not rows or not all(isinstance(row, dict) for row in rows):
        raise UserError("stage: give at least one stage, each under a line [[stage]]")
    if device:
        device.install(content, tables, rows)
        # Every PC must know of it: the times are a person's now, and another program's stream has another name.
        fingerprint = digest(fingerprint, device.stream or "", str(device.command == SIMULATOR))
    simulated = set(outlet_commands(tables).values()) == {SIMULATOR}
    for table in (content, *tables.values(), *rows):
        _choose_values(table, simulated)
    header = _header(content, path.parent, roles)
    makers = [row.get("name", row.get("kind")) for row in rows if row.get("kind") != "report"]
    reader = TableReader(path.parent, header, roles, makers)
    for label, table in tables.items():
        reader.apps[label] = reader.app(label, table)
    for number, row in enumerate(rows, 1):
        reader.stages.append(reader.stage(row, key_namer(f"[[stage]] {number}")))
    stages = tuple(reader.stages)
    session = Session(
        path, text, fingerprint, header, reader.apps, stages, roles, simulated, device.text if device else None
    )
    if idle := sorted(roles - session.all_roles):
        raise UserError(
            f"no stage has an app of the role '{idle[0]}'; its roles are {listing(sorted(session.all_roles))}"
        )
    return session


def _choose_values(table: dict[str, Any], simulated: bool) -> None:
    """A table holds a person's values, and under ``simulated`` those that replace them for the simulation."""
    if isinstance(table.get(_SIMULATED), dict):
        changes = table.pop(_SIMULATED)
        table.update(changes if simulated else {})


def _header(content: dict[str, Any], folder: Path, roles: frozenset[str]) -> Header:
    header = validate(Header, content, str)
    if header.rig_key:
        read_key(key_file := folder / header.rig_key.expanduser())
        header = header.model_copy(update={"rig_key": key_file})
    if header.words:
        words = folder / header.words.expanduser()
        if not roles or "stimulus" in roles:
            read_words(words)
        header = header.model_copy(update={"words": words})
    return header
