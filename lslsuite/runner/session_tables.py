"""Checking the tables of a session file: each app, each stage, and the paths in them."""

import typing
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lslsuite.apps.base import App
from lslsuite.core import plugins
from lslsuite.core.errors import UserError, listing, suggest
from lslsuite.core.settings import Settings, keys_that_mean, plain_type, validate
from lslsuite.runner.devices import stream_name
from lslsuite.runner.script import Script
from lslsuite.runner.session import (
    BATCH_SETTINGS,
    DECODING,
    FAMILY_ROLES,
    LATEST,
    LIVE_KINDS,
    RECORDER,
    SCRIPT,
    AppHead,
    Header,
    LiveKeys,
    SessionApp,
    Stage,
    StageHead,
)

_LATER = Path("made-by-an-earlier-stage")
_ANY_DAY = "latest"
"""In place of a file: the participant's latest model or, before a stage's name, what that stage made last."""
Spell = Callable[[str], str]
Links = dict[str, str]


def key_namer(table: str) -> Spell:
    return lambda key: f"{table} {key}".strip()


def refuse_unknown(keys: Iterable[str], known: list[str], spell: Spell) -> None:
    for key in keys:
        if key not in known:
            raise UserError(f"{spell(key)}: unknown key; {suggest(key, known)}")


def _take(cls: type[Settings], table: dict[str, Any]) -> dict[str, Any]:
    return {key: table.pop(key) for key in cls.model_fields if key in table}


@dataclass
class TableReader:
    folder: Path
    header: Header
    roles: frozenset[str]
    makers: list[object]
    """The names of the stages, by which a path can mean a stage's model or recording."""
    apps: dict[str, SessionApp] = field(default_factory=dict)
    stages: list[Stage] = field(default_factory=list)
    _needs: dict[str, dict[str, str]] = field(default_factory=dict)
    """Of each app's links, those that an earlier stage must fill."""

    def app(self, label: str, table: dict[str, Any]) -> SessionApp:
        spell = key_namer(f"[apps.{label}]")
        if not label.replace("-", "").replace("_", "").isalnum() or label == RECORDER or label.startswith("runner"):
            raise UserError(f"{spell('')}: label an app with letters, digits, - and _, and not 'recorder' or 'runner'")
        head = validate(AppHead, _take(AppHead, table), spell)
        command = " ".join(head.run.split())
        family = command.partition(" ")[0]
        role = head.role or FAMILY_ROLES.get(family, DECODING)
        if command == "record":
            raise UserError(f"{spell('run')}: the runner records every calibrate and feedback stage; remove this app")
        if self.roles and role not in self.roles:
            later = table.get("streams", []) if command == SCRIPT else []
            later = tuple(map(str, later if isinstance(later, list) else [later]))
            return SessionApp(label, command, role, name=stream_name(command, table), later_streams=later)
        try:
            cls: type[App] = plugins.load_app(command)
        except UserError as error:
            raise UserError(f"{spell('run')}: {error}") from error
        refuse_unknown(table, [*cls.model_fields, *AppHead.model_fields], spell)
        values, needs, links = self._paths(cls, table, spell)
        unset = {key for key, item in cls.model_fields.items() if item.is_required() and key not in table}
        for key in unset.intersection(keys_that_mean(cls, "model")):
            values[key], needs[key] = _LATER, LATEST
        self._needs[label] = needs
        links |= needs
        saves = tuple(unset.intersection(keys_that_mean(cls, "new_model")))
        values |= dict.fromkeys(saves, _LATER)
        if (links or saves) and role != DECODING:
            raise UserError(
                f"{spell('role')}: models and recordings stay on the PC of the role '{DECODING}'; give it that role"
            )
        # An actuator that cannot be started disarmed would move again by itself.
        would_move = family == "actuator" and not keys_that_mean(cls, "armed")
        restarts = head.restart and cls.restartable and not (saves or would_move or family == "paradigm")
        settings, later = validate(cls, values, spell), ()
        if isinstance(settings, Script):
            later = tuple(settings.streams)
            try:
                settings.interpreter()
            except UserError as error:
                raise UserError(f"{spell('python')}: {error}") from error
        return SessionApp(label, command, role, settings, links, saves, restarts, settings.name, later)

    def stage(self, row: dict[str, Any], spell: Spell) -> Stage:
        if "kind" not in row:
            refuse_unknown(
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
            self._check_made(self._needs.get(label, {}), key_namer(f"[apps.{label}]"), spell(""))
        self._check_names(labels)
        until = keys.until
        if until is not None and until not in labels:
            raise UserError(f"{spell('until')}: '{until}' is not among the stage's apps; {suggest(until, labels)}")
        paradigms = [label for label in labels if self.apps[label].presents]
        if until is None and len(paradigms) == 1:
            until = paradigms[0]
        if until is None and keys.seconds is None:
            raise UserError(
                f"{spell('until')}: say what ends the stage: set seconds, or until to one of {listing(labels)}"
            )
        return Stage(keys.kind, keys.name or keys.kind, labels, until, keys.seconds, when=keys.when)

    def _batch_stage(self, head: StageHead, options: dict[str, Any], spell: Spell) -> Stage:
        cls, name = BATCH_SETTINGS[head.kind], head.name or head.kind
        known = [*StageHead.model_fields, "from", "earlier", *(key for key in cls.model_fields if key != "out")]
        refuse_unknown(options, known, spell)
        if self.roles and DECODING not in self.roles:
            return Stage(head.kind, name)
        if not isinstance(earlier := options.pop("earlier", False), bool):
            raise UserError(f"{spell('earlier')}: give true or false")
        kinds = ("calibrate",) if head.kind == "train" else LIVE_KINDS
        sources = options.pop("from", [stage.name for stage in self.stages if stage.kind in kinds])
        sources = sources if isinstance(sources, list) else [sources]
        recorded = [stage.name for stage in self.stages if stage.kind in LIVE_KINDS]
        for source in sources:
            # Another file may have recorded the earlier sessions, under any name.
            if source not in recorded and not (earlier and isinstance(source, str)):
                raise UserError(
                    f"{spell('from')}: no earlier stage records as '{source}'; {suggest(str(source), recorded)}"
                )
        if "stream" not in options:
            self._check_one_eeg(sources, spell)
        values, needs, links = self._paths(cls, options, spell)
        self._check_made(needs, spell, "it")
        if not (values.get("files") or sources or earlier):
            raise UserError(f"{spell('files')}: required, unless a {' or '.join(kinds)} stage comes before")
        checked = validate(cls, {**values, "files": values.get("files") or [_LATER], "out": _LATER}, spell)
        given = {key: getattr(checked, key) for key in values if values[key] != []}
        return Stage(
            head.kind, name, values=given, links=links | needs, sources=tuple(sources), earlier=earlier, when=head.when
        )

    def _check_names(self, labels: tuple[str, ...]) -> None:
        """Nobody could tell the streams apart, live or in the recording."""
        first: dict[tuple[str, str], str] = {}
        for app in (self.apps[label] for label in labels):
            if app.settings and (other := first.setdefault((app.family, app.settings.name), app.label)) != app.label:
                raise UserError(
                    f"[apps.{app.label}] name: [apps.{other}] runs in the same stage under the name "
                    f"'{app.settings.name}' too; give each its own"
                )

    def _check_one_eeg(self, sources: list[str], spell: Spell) -> None:
        """Train and report would ask which stream is meant only once the person has done the work."""
        for stage in self.stages:
            apps = [self.apps[label] for label in stage.apps if stage.name in sources]
            publishers = [app for app in apps if app.family in ("outlet", "preprocess")]
            if len(publishers) > 1 or any(app.family == "preprocess" for app in publishers):
                names = [f"'{app.settings.name}'" if app.settings else f"that of {app.label}" for app in publishers]
                raise UserError(
                    f"{spell('stream')}: required, as the stage '{stage.name}' records several EEG streams; "
                    f"name the one to use, such as {' or '.join(names)}"
                )

    def _check_made(self, links: Mapping[str, str], spell: Spell, user: str) -> None:
        for key, stage in links.items():
            if stage == LATEST and all(earlier.kind != "train" for earlier in self.stages):
                raise UserError(
                    f"{spell(key)}: required, unless a train stage comes before {user}; "
                    f"'{_ANY_DAY}' takes the participant's latest"
                )
            if stage != LATEST and all(earlier.name != stage for earlier in self.stages):
                raise UserError(f"{spell(key)}: the stage '{stage}' must come before {user}")

    def _paths(self, cls: type[Settings], table: dict[str, Any], spell: Spell) -> tuple[dict[str, Any], Links, Links]:
        """The values with paths counted from the session file, the keys that name a stage, and those of any day."""
        values, needs, links = dict(table), {}, {}
        for key, value in table.items():
            kind = plain_type(cls.model_fields[key])
            is_input = key in keys_that_mean(cls, "input", "model", "words")
            word, _, stage = str(value).partition(" ")
            if kind is Path and value in self.makers:
                values[key], needs[key] = _LATER, str(value)
            elif kind is Path and is_input and word == _ANY_DAY and not (self.folder / str(value)).exists():
                values[key], links[key] = _LATER, stage
            elif Path in (kind, *typing.get_args(kind)):
                values[key] = self._anchored(value, spell(key), is_input)
        return values, needs, links

    def _anchored(self, value: Any, place: str, is_input: bool) -> Any:
        """An input must exist now, not turn out missing after an hour's work."""
        if not isinstance(value, str):
            return [self._anchored(item, place, is_input) for item in value] if isinstance(value, list) else value
        if not value.isprintable():
            raise UserError(f"{place}: a backslash was read as an escape; put the path in 'single quotes'")
        path = self.folder / (Path.home() / value[2:] if value.startswith(("~/", "~\\")) else value)
        if is_input and not path.is_file():
            raise UserError(f"{place}: {path} does not exist; paths count from the session file's folder")
        return path
