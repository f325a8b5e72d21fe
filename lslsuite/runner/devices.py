"""`run --device`: putting another source of EEG in place of a session's outlet."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from lslsuite.core import plugins
from lslsuite.core.errors import UserError, listing, suggest
from lslsuite.core.settings import hint, plain_type

STREAM = "stream"
"""Before the colon, for another program's stream."""
_PROFILES = "serial"
"""The outlet that reads a board's TOML file."""
_NEXT_OPTION = re.compile(r",(?=[\w-]+=)")

Table = dict[str, Any]


@dataclass(frozen=True)
class Device:
    text: str
    """As `--device` takes it, with nothing left to guess."""
    command: str | None = None
    """The outlet that reads it, or else ..."""
    stream: str | None = None
    """... the stream in which another program publishes it."""
    options: Mapping[str, str] = field(default_factory=dict)

    def install(self, header: Table, apps: dict[str, Table], stages: list[Table]) -> None:
        """Change the tables of a session file. Whatever read the old outlet's stream reads the device's."""
        outlets = outlet_commands(apps)
        if len(outlets) != 1:
            raise UserError(
                f"--device replaces a session's one outlet, and this has {listing(outlets) or 'none'}; edit the file"
            )
        ((label, command),) = outlets.items()
        old = apps[label]
        name = stream_name(command, old)
        readers = [table for table in (*apps.values(), *stages) if table is not old and table.get(STREAM) == name]
        if self.stream is None:
            kept = {key: old[key] for key in old if command == self.command or key in ("name", "role", "restart")}
            apps[label] = kept | ({"name": name} if readers and name else {}) | {"run": self.command, **self.options}
            return
        del apps[label]
        others = header.get("streams", [])
        header["streams"] = [*(others if isinstance(others, list) else [others]), self.stream]
        for table in readers:
            table[STREAM] = self.stream
        for stage in stages:
            if isinstance(labels := stage.get("apps"), list | str):
                stage["apps"] = [item for item in ([labels] if isinstance(labels, str) else labels) if item != label]


def find_device(text: str) -> Device:
    """``text`` is an outlet, a board, ``OUTLET:BOARD`` or ``stream:NAME``, then any ``,option=value``."""
    if text.startswith(f"{STREAM}:"):
        return Device(text, stream=text.removeprefix(f"{STREAM}:"))
    name, *pairs = _NEXT_OPTION.split(text)
    outlet, _, board = name.partition(":")
    if outlet not in plugins.names("outlet"):
        outlet, board = _outlet_of(name), name
        if not outlet:
            return Device(f"{STREAM}:{text}", stream=text)
        text = f"{outlet}:{text}"
    options = {key.replace("-", "_"): value for key, _, value in (pair.partition("=") for pair in pairs)}
    with suppress(UserError):  # An outlet that does not load is named by the PC that is to run it.
        fields = plugins.load("outlet", outlet).model_fields
        if board:
            options[next((key for key, item in fields.items() if hint(item, "positional")), "board")] = board
        for key in options.keys() & fields.keys():
            if plain_type(fields[key]) is Path and Path(options[key]).exists():
                options[key] = str(Path(options[key]).absolute())  # Others count from the session file.
    return Device(text, f"outlet {outlet}", options=options)


def known_boards() -> dict[str, list[str]]:
    """Each installed outlet, and the boards that it knows by name."""
    known: dict[str, list[str]] = {}
    for outlet in plugins.names("outlet"):
        with suppress(UserError):
            known[outlet] = getattr(plugins.load("outlet", outlet), "boards", list)()
    return known


def outlet_commands(apps: Mapping[str, Table]) -> dict[str, str]:
    """By label, among tables that have not been checked yet."""
    commands = {label: " ".join(str(table.get("run")).split()) for label, table in apps.items()}
    return {label: command for label, command in commands.items() if command.startswith("outlet ")}


def stream_name(command: str, table: Table) -> str | None:
    """The name of an app's streams. None where the table has none, and this PC lacks the app."""
    if "name" in table:
        return str(table["name"])
    with suppress(UserError):
        return str(plugins.load_app(command).model_fields["name"].default)
    return None


def _outlet_of(board: str) -> str | None:
    """None for what is probably the name of a stream."""
    if board.lower().endswith(".toml"):
        return _PROFILES
    known = known_boards()
    for outlet, boards in known.items():
        if board in boards:
            return outlet
    words = [*plugins.names("outlet"), *(name for boards in known.values() for name in boards)]
    if get_close_matches(board.casefold(), words, cutoff=0.8):
        raise UserError(
            f"no device is called '{board}'; {suggest(board, words)} For a stream, give --device {STREAM}:{board}"
        )
    return None
