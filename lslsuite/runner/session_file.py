"""Reading and checking a session file. Every error names the file and the key."""

import json
import tomllib
import typing
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lslsuite import plugins
from lslsuite.apps.base import App
from lslsuite.errors import UserError, listing, suggest
from lslsuite.files.text import read_text
from lslsuite.runner.session import (
    BATCH_SETTINGS,
    DECODING,
    FAMILY_ROLES,
    LATEST,
    LIVE_KINDS,
    RECORDER,
    VERSION,
    AppHead,
    Header,
    LiveKeys,
    Session,
    SessionApp,
    Stage,
    StageHead,
)
from lslsuite.settings import Settings, plain_type, validate
from lslsuite.streams.rig import digest

BUILT_IN = Path(__file__).parent / "sessions"

_LATER = Path("made-by-an-earlier-stage")
_INPUT_KEYS = ("file", "files", "model", "calibration", "eyes_open", "eyes_closed")
Spell = Callable[[str], str]


def built_in_sessions() -> dict[str, Path]:
    return {path.stem: path for path in sorted(BUILT_IN.glob("*.toml"))}


def find_session(name: str) -> Path:
    """A file, or else the built-in session of that name."""
    known = built_in_sessions()
    if Path(name).is_file():
        return Path(name)
    if name in known:
        return known[name]
    nearby = [path.name for path in Path().glob("*.toml") if path.name != "pyproject.toml"]
    raise UserError(f"{name} is neither a file nor a built-in session; {suggest(name, [*known, *nearby])}")


def load_session(path: Path, roles: Collection[str] = ()) -> Session:
    """With ``roles``, the options and files of other roles are left for their own PCs to check."""
    text = read_text(path)
    try:
        return _parse(path, text, frozenset(roles))
    except UserError as error:
        raise UserError(f"{path}: {error}") from error


def _parse(path: Path, text: str, roles: frozenset[str]) -> Session:
    try:
        content = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cure = "; put a Windows path in 'single quotes'" if "\\" in text else ""
        raise UserError(f"not valid TOML: {error}{cure}") from error
    fingerprint = digest(json.dumps(content, sort_keys=True, default=str))
    if str(content.get("version", VERSION)) != str(VERSION):
        raise UserError(f"version: {content['version']!r} is unknown, and this lslsuite reads {VERSION}; upgrade it")
    _refuse_unknown(content, [*Header.model_fields, "apps", "stage"], str)
    tables, rows = content.pop("apps", {}), content.pop("stage", [])
    header = validate(Header, content, str)
    if not isinstance(tables, dict) or not all(isinstance(table, dict) for table in tables.values()):
        raise UserError("apps: give each app a table of its own, as in [apps.eeg]")
    if not isinstance(rows, list) or not rows or not all(isinstance(row, dict) for row in rows):
        raise UserError("stage: give at least one stage, each under a line [[stage]]")
    makers = [row.get("name", row.get("kind")) for row in rows if row.get("kind") != "report"]
    reader = _Reader(path.parent, header, roles, makers)
    for label, table in tables.items():
        reader.apps[label] = reader.app(label, table)
    for number, row in enumerate(rows, 1):
        reader.stages.append(reader.stage(row, _speller(f"[[stage]] {number}")))
    session = Session(path, text, fingerprint, header, reader.apps, tuple(reader.stages), roles)
    if idle := sorted(roles - session.all_roles):
        raise UserError(
            f"no stage has an app of the role '{idle[0]}'; its roles are {listing(sorted(session.all_roles))}"
        )
    return session


def _speller(table: str) -> Spell:
    return lambda key: f"{table} {key}".strip()


def _refuse_unknown(keys: Iterable[str], known: list[str], spell: Spell) -> None:
    for key in keys:
        if key not in known:
            raise UserError(f"{spell(key)}: unknown key; {suggest(key, known)}")


def _take(cls: type[Settings], table: dict[str, Any]) -> dict[str, Any]:
    return {key: table.pop(key) for key in cls.model_fields if key in table}


@dataclass
class _Reader:
    folder: Path
    header: Header
    roles: frozenset[str]
    makers: list[object]
    """The names of the stages, by which a path can mean a stage's model or recording."""
    apps: dict[str, SessionApp] = field(default_factory=dict)
    stages: list[Stage] = field(default_factory=list)

    def app(self, label: str, table: dict[str, Any]) -> SessionApp:
        spell = _speller(f"[apps.{label}]")
        if not label.replace("-", "").replace("_", "").isalnum() or label == RECORDER or label.startswith("runner"):
            raise UserError(f"{spell('')}: label an app with letters, digits, - and _, and not 'recorder' or 'runner'")
        head = validate(AppHead, _take(AppHead, table), spell)
        command = " ".join(head.run.split())
        family = command.partition(" ")[0]
        role = head.role or FAMILY_ROLES.get(family, DECODING)
        if command == "record":
            raise UserError(f"{spell('run')}: the runner records every calibrate and feedback stage; remove this app")
        if self.roles and role not in self.roles:
            return SessionApp(label, command, role)
        try:
            cls: type[App] = plugins.load_app(command)
        except UserError as error:
            raise UserError(f"{spell('run')}: {error}") from error
        _refuse_unknown(table, [*cls.model_fields, *AppHead.model_fields], spell)
        values, links = self._paths(cls, table, spell)
        wanting = [key for key, item in cls.model_fields.items() if item.is_required() and key not in table]
        if "model" in wanting:
            values["model"], links["model"] = _LATER, LATEST
        if saves := "save_model" in wanting:
            values["save_model"] = _LATER
        if (links or saves) and role != DECODING:
            raise UserError(
                f"{spell('role')}: models and recordings stay on the PC of the role '{DECODING}'; give it that role"
            )
        # An actuator that cannot be started disarmed would move again by itself.
        safe = (
            cls.restartable
            and not saves
            and family != "paradigm"
            and (family != "actuator" or "armed" in cls.model_fields)
        )
        return SessionApp(label, command, role, validate(cls, values, spell), links, saves, head.restart and safe)

    def stage(self, row: dict[str, Any], spell: Spell) -> Stage:
        if "kind" not in row:
            _refuse_unknown(
                row, [key for cls in (LiveKeys, *BATCH_SETTINGS.values()) for key in cls.model_fields], spell
            )
        options = dict(row)
        head = validate(StageHead, _take(StageHead, options), spell)
        if head.kind in LIVE_KINDS:
            return self._live_stage(validate(LiveKeys, row, spell), spell)
        return self._batch_stage(head, options, spell)

    def _live_stage(self, keys: LiveKeys, spell: Spell) -> Stage:
        labels = tuple(dict.fromkeys(keys.apps))
        if not labels and not self.header.streams:
            raise UserError(f"{spell('apps')}: name the apps to run; {suggest('', self.apps)}")
        for label in labels:
            if label not in self.apps:
                raise UserError(f"{spell('apps')}: there is no [apps.{label}]; {suggest(label, self.apps)}")
            self._check_made(self.apps[label].links, _speller(f"[apps.{label}]"), spell(""))
        until = keys.until
        if until is not None and until not in labels:
            raise UserError(f"{spell('until')}: '{until}' is not among the stage's apps; {suggest(until, labels)}")
        paradigms = [label for label in labels if self.apps[label].family == "paradigm"]
        if until is None and len(paradigms) == 1:
            until = paradigms[0]
        if until is None and keys.seconds is None:
            raise UserError(
                f"{spell('until')}: say what ends the stage: set seconds, or until to one of {listing(labels)}"
            )
        return Stage(keys.kind, keys.name or keys.kind, labels, until, keys.seconds)

    def _batch_stage(self, head: StageHead, options: dict[str, Any], spell: Spell) -> Stage:
        cls, name = BATCH_SETTINGS[head.kind], head.name or head.kind
        _refuse_unknown(options, [*StageHead.model_fields, "from", *(k for k in cls.model_fields if k != "out")], spell)
        if self.roles and DECODING not in self.roles:
            return Stage(head.kind, name)
        kinds = ("calibrate",) if head.kind == "train" else LIVE_KINDS
        sources = options.pop("from", [stage.name for stage in self.stages if stage.kind in kinds])
        sources = sources if isinstance(sources, list) else [sources]
        recorded = [stage.name for stage in self.stages if stage.kind in LIVE_KINDS]
        for source in sources:
            if source not in recorded:
                raise UserError(
                    f"{spell('from')}: no earlier stage records as '{source}'; {suggest(str(source), recorded)}"
                )
        values, links = self._paths(cls, options, spell)
        self._check_made(links, spell, "it")
        if not values.get("files") and not sources:
            raise UserError(f"{spell('files')}: required, unless a {' or '.join(kinds)} stage comes before")
        checked = validate(cls, {**values, "files": values.get("files") or [_LATER], "out": _LATER}, spell)
        given = {key: getattr(checked, key) for key in values if values[key] != []}
        return Stage(head.kind, name, values=given, links=links, sources=tuple(sources))

    def _check_made(self, links: Mapping[str, str], spell: Spell, user: str) -> None:
        for key, stage in links.items():
            if stage == LATEST and all(earlier.kind != "train" for earlier in self.stages):
                raise UserError(f"{spell(key)}: required, unless a train stage comes before {user}")
            if stage != LATEST and all(earlier.name != stage for earlier in self.stages):
                raise UserError(f"{spell(key)}: the stage '{stage}' must come before {user}")

    def _paths(self, cls: type[Settings], table: dict[str, Any], spell: Spell) -> tuple[dict[str, Any], dict[str, str]]:
        """The values with paths counted from the session file, and the keys that name a stage instead."""
        values, links = dict(table), {}
        for key, value in table.items():
            kind = plain_type(cls.model_fields[key])
            if kind is Path and value in self.makers:
                values[key], links[key] = _LATER, str(value)
            elif Path in (kind, *typing.get_args(kind)):
                values[key] = self._anchored(value, key, spell)
        return values, links

    def _anchored(self, value: Any, key: str, spell: Spell) -> Any:
        """An input must exist now, not turn out missing after an hour's work."""
        if not isinstance(value, str):
            return [self._anchored(item, key, spell) for item in value] if isinstance(value, list) else value
        if not value.isprintable():
            raise UserError(f"{spell(key)}: a backslash was read as an escape; put the path in 'single quotes'")
        path = self.folder / (Path.home() / value[2:] if value.startswith(("~/", "~\\")) else value)
        if key in _INPUT_KEYS and not path.is_file():
            raise UserError(f"{spell(key)}: {path} does not exist; paths count from the session file's folder")
        return path
