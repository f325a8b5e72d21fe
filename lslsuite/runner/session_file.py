"""Reading and checking a session file. Every error names the file and the key."""

import tomllib
import typing
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from lslsuite import plugins
from lslsuite.apps.base import App
from lslsuite.decoding.options import TrainSettings
from lslsuite.errors import UserError, listing, suggest
from lslsuite.files.text import read_text
from lslsuite.runner.session import (
    LIVE_KINDS,
    RECORDER,
    VERSION,
    Header,
    LiveKeys,
    Session,
    SessionApp,
    Stage,
    StageHead,
)
from lslsuite.settings import Settings, plain_type, validate
from lslsuite.views.options import ReportSettings

BUILT_IN = Path(__file__).parent / "sessions"
BATCH_SETTINGS: dict[str, type[TrainSettings | ReportSettings]] = {"train": TrainSettings, "report": ReportSettings}

_LATER = Path("made-by-an-earlier-stage")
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


def load_session(path: Path) -> Session:
    text = read_text(path)
    try:
        return _parse(path, text)
    except UserError as error:
        raise UserError(f"{path}: {error}") from error


def _parse(path: Path, text: str) -> Session:
    try:
        content = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cure = "; put a Windows path in 'single quotes'" if "\\" in text else ""
        raise UserError(f"not valid TOML: {error}{cure}") from error
    if str(content.get("version", VERSION)) != str(VERSION):
        raise UserError(f"version: {content['version']!r} is unknown, and this lslsuite reads {VERSION}; upgrade it")
    _refuse_unknown(content, [*Header.model_fields, "apps", "stage"], str)
    tables, rows = content.pop("apps", {}), content.pop("stage", [])
    header = validate(Header, content, str)
    if not isinstance(tables, dict) or not all(isinstance(table, dict) for table in tables.values()):
        raise UserError("apps: give each app a table of its own, as in [apps.eeg]")
    if not isinstance(rows, list) or not rows or not all(isinstance(row, dict) for row in rows):
        raise UserError("stage: give at least one stage, each under a line [[stage]]")
    apps = {label: _app(label, table, path.parent) for label, table in tables.items()}
    stages: list[Stage] = []
    for number, row in enumerate(rows, 1):
        spell = _speller(f"[[stage]] {number}")
        every_key = [*LiveKeys.model_fields, *TrainSettings.model_fields, *ReportSettings.model_fields]
        if "kind" not in row:
            _refuse_unknown(row, every_key, spell)
        head = validate(StageHead, {key: row[key] for key in StageHead.model_fields if key in row}, spell)
        if head.kind in LIVE_KINDS:
            stages.append(_live_stage(validate(LiveKeys, row, spell), apps, header, stages, spell))
        else:
            stages.append(_batch_stage(head, row, path.parent, stages, spell))
    return Session(path, text, header, apps, tuple(stages))


def _speller(table: str) -> Spell:
    return lambda key: f"{table} {key}".strip()


def _refuse_unknown(keys: Iterable[str], known: list[str], spell: Spell) -> None:
    for key in keys:
        if key not in known:
            raise UserError(f"{spell(key)}: unknown key; {suggest(key, known)}")


def _app(label: str, table: dict[str, Any], folder: Path) -> SessionApp:
    spell = _speller(f"[apps.{label}]")
    if not label.replace("-", "").replace("_", "").isalnum() or label == RECORDER:
        raise UserError(f"{spell('')}: label an app with letters, digits, - and _, and not '{RECORDER}'")
    if not isinstance(command := table.pop("run", None), str):
        raise UserError(f'{spell("run")}: required, as in run = "outlet sim"')
    command = " ".join(command.split())
    if command == "record":
        raise UserError(f"{spell('run')}: the runner records every calibrate and feedback stage; remove this app")
    try:
        cls: type[App] = plugins.load_app(command)
    except UserError as error:
        raise UserError(f"{spell('run')}: {error}") from error
    needs_model = "model" in cls.model_fields and cls.model_fields["model"].is_required() and "model" not in table
    values = _anchor_paths(cls, table, folder, spell) | ({"model": _LATER} if needs_model else {})
    return SessionApp(label, command, validate(cls, values, spell), needs_model)


def _anchor_paths(cls: type[Settings], values: dict[str, Any], folder: Path, spell: Spell) -> dict[str, Any]:
    """Paths count from the session file. An input must exist now, not turn out missing after an hour's work."""

    def anchor(key: str, value: Any) -> Any:
        if not isinstance(value, str):
            return [anchor(key, item) for item in value] if isinstance(value, list) else value
        if not value.isprintable():
            raise UserError(f"{spell(key)}: a backslash was read as an escape; put the path in 'single quotes'")
        path = folder / (Path.home() / value[2:] if value.startswith(("~/", "~\\")) else value)
        if key in ("file", "files", "model") and not path.is_file():
            raise UserError(f"{spell(key)}: {path} does not exist; paths count from the session file's folder")
        return path

    anchored = dict(values)
    for key, field in cls.model_fields.items():
        kind = plain_type(field)
        if key in values and Path in (kind, *typing.get_args(kind)):
            anchored[key] = anchor(key, values[key])
    return anchored


def _live_stage(
    keys: LiveKeys, apps: dict[str, SessionApp], header: Header, earlier: list[Stage], spell: Spell
) -> Stage:
    labels = tuple(dict.fromkeys(keys.apps))
    if not labels and not header.streams:
        raise UserError(f"{spell('apps')}: name the apps to run; {suggest('', apps)}")
    for label in labels:
        if label not in apps:
            raise UserError(f"{spell('apps')}: there is no [apps.{label}]; {suggest(label, apps)}")
        if apps[label].needs_model and not any(stage.kind == "train" for stage in earlier):
            raise UserError(f"[apps.{label}] model: required, unless a train stage comes before {spell('')}")
    until = keys.until
    if until is not None and until not in labels:
        raise UserError(f"{spell('until')}: '{until}' is not among the stage's apps; {suggest(until, labels)}")
    paradigms = [label for label in labels if apps[label].family == "paradigm"]
    if until is None and len(paradigms) == 1:
        until = paradigms[0]
    if until is None and keys.seconds is None:
        raise UserError(f"{spell('until')}: say what ends the stage: set seconds, or until to one of {listing(labels)}")
    return Stage(keys.kind, keys.name or keys.kind, labels, until, keys.seconds)


def _batch_stage(head: StageHead, row: dict[str, Any], folder: Path, earlier: list[Stage], spell: Spell) -> Stage:
    cls = BATCH_SETTINGS[head.kind]
    _refuse_unknown(row, [*StageHead.model_fields, *(key for key in cls.model_fields if key != "out")], spell)
    values = _anchor_paths(cls, {key: row[key] for key in row if key not in StageHead.model_fields}, folder, spell)
    sources = ("calibrate",) if head.kind == "train" else LIVE_KINDS
    if not values.get("files") and not any(stage.kind in sources for stage in earlier):
        raise UserError(f"{spell('files')}: required, unless a {' or '.join(sources)} stage comes before")
    checked = validate(cls, {**values, "files": values.get("files") or [_LATER], "out": _LATER}, spell)
    given = {key: getattr(checked, key) for key in values if values[key] != []}
    return Stage(head.kind, head.name or head.kind, values=given)
