"""What would go wrong only after the participant has done the work, found before anything starts."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from lslsuite.core.errors import UserError, listing
from lslsuite.core.settings import Settings, keys_that_mean, plain_type
from lslsuite.decoding.model.file import is_model, load_model
from lslsuite.runner.logbook import Logbook
from lslsuite.runner.session import BATCH_SETTINGS, LATEST, Session, SessionApp
from lslsuite.study.record import maker_of

_STREAM_KEYS = ("stream", "markers", "feedback", "switch", "detector")


class UnknownStream(NamedTuple):
    text: str
    is_mistake: bool
    """Whether the file itself shows what was meant. If not, another program may publish the stream."""


def unknown_streams(session: Session) -> list[UnknownStream]:
    """The streams that an app or a stage reads, and that nothing in its stage publishes."""
    found: list[UnknownStream] = []
    for number, stage in enumerate(session.stages, 1):
        for app in (session.apps[label] for label in stage.apps):
            values = _texts(app.settings) if app.settings else {}
            # With a file, these keys name what is in it. An outlet stays up for the markers of later stages.
            company = list(session.apps if app.family == "outlet" else stage.apps)
            if not getattr(app.settings, "file", None):
                others = [label for label in company if label != app.label]
                found += _unknown(session, f"[apps.{app.label}]", values, others, stage.name)
        if stage.sources and not (stage.values.get("files") or stage.earlier):
            recorded = [label for source in session.stages if source.name in stage.sources for label in source.apps]
            found += _unknown(session, f"[[stage]] {number}", stage.values, recorded, stage.sources[0])
    return list(dict.fromkeys(found))


def _texts(settings: Settings) -> dict[str, Any]:
    """The settings that are free text. A choice among fixed words names no stream."""
    return {key: value for key, value in settings if plain_type(type(settings).model_fields[key]) is str}


def _unknown(
    session: Session, table: str, values: Mapping[str, Any], labels: list[str], stage: str
) -> Iterator[UnknownStream]:
    apps = [session.apps[label] for label in labels]
    if any(app.name is None for app in apps):
        return
    published = [*session.header.streams, *(name for app in apps for name in _published(app))]
    # An outlet may have more streams, as in NAME-markers.
    stems = tuple(f"{app.name}-" for app in apps if app.family == "outlet" and app.command != "outlet sim")
    for key in _STREAM_KEYS:
        if not isinstance(name := values.get(key), str) or name in published or name.startswith(stems):
            continue
        problem = f"{session.path}: {table} {key}: no app of the stage '{stage}' publishes '{name}'"
        if owners := [label for label, app in session.apps.items() if name in _published(app)]:
            yield UnknownStream(f"{problem}; add '{owners[0]}' to its apps", True)
            continue
        near = get_close_matches(name, published, n=1) or [str(app.name) for app in apps if _near(name, app.label)]
        cure = "If another program does, list it in `streams` at the top"
        if near:
            yield UnknownStream(f"{problem}; did you mean '{near[0]}'? {cure}", True)
        else:
            yield UnknownStream(f"{problem}, only {listing(dict.fromkeys(published)) or 'nothing'}. {cure}", False)


def _published(app: SessionApp) -> list[str]:
    return list(app.later_streams) if app.family == "script" or app.name is None else [app.name]


def _near(name: str, label: str) -> bool:
    """An app's label is often given in place of its stream's name."""
    return bool(get_close_matches(name, [label]))


def borrowed_files(session: Session) -> list[str]:
    """A line for each model or recording that the session names, and that is another participant's."""
    subject = session.header.subject
    tables: list[tuple[type[Settings], Mapping[str, Any]]] = [
        (type(app.settings), dict(app.settings))
        for app in session.apps.values()
        if app.settings and app.family not in ("outlet", "script")
    ]
    tables += [(BATCH_SETTINGS[stage.kind], stage.values) for stage in session.stages if stage.kind == "train"]
    found = []
    for cls, values in tables:
        for value in (values.get(key) for key in keys_that_mean(cls, "input", "model")):
            for path in value if isinstance(value, list) else [value]:
                owners = _owners(path) if isinstance(path, Path) and path.is_file() else []
                if owners and subject not in owners:
                    found.append(f"{path} is of participant {listing(owners)}, and this session is of {subject}")
    return list(dict.fromkeys(found))


def _owners(path: Path) -> list[str]:
    if made := maker_of(path):
        return [made[0].participant]
    with suppress(UserError):  # The app that reads it says what is wrong with it.
        if is_model(path) and (owners := load_model(path).provenance.participants):
            return owners
    parts = [path.name.partition("_")[0], *(folder.name for folder in path.absolute().parents[:3])]
    return [part.removeprefix("sub-") for part in parts if part.startswith("sub-")][:1]


def check_inputs(session: Session, logbook: Logbook, first: int) -> None:
    """Each stage from ``first`` on must find its model and recordings, or have a stage before it that makes them."""
    to_come: set[str] = set()
    who = f"participant {session.header.subject}"
    for index, stage in enumerate(session.stages):
        if index < first or (index > first and not logbook.is_due(index)):
            continue
        apps = [session.apps[label] for label in stage.apps]
        for name in [*stage.links.values(), *(name for app in apps for name in app.links.values())]:
            if name not in to_come and logbook.linked(name, index) is None:
                what = "a model" if name == LATEST else f"what a stage '{name}' makes"
                raise UserError(
                    f"the stage '{stage.name}' needs {what}, and {who} has none yet; "
                    "calibrate and train first, or check --subject and --root"
                )
        has_files = stage.values.get("files") or to_come.intersection(stage.sources) or logbook.recordings(index)[0]
        if not (stage.live or has_files):
            raise UserError(
                f"the stage '{stage.name}' needs a recording, and {who} has none for it; "
                "begin at an earlier stage with --from, or check --subject and --root"
            )
        to_come.add(stage.name)
        if stage.kind == "train" or any(app.new_model_keys for app in apps):
            to_come.add(LATEST)
