"""From a settings class to flags, and from a result to the terminal."""

import argparse
import inspect
import json
import math
import sys
import typing
from collections.abc import Callable, Mapping
from contextlib import nullcontext, redirect_stdout, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

from pydantic.fields import FieldInfo

from lslsuite.apps.stopping import Lifeline, Stop
from lslsuite.cli.quick_edit import without_quick_edit
from lslsuite.core.errors import SuiteError, UserError, one_line, suggest
from lslsuite.core.settings import Settings, flag, hint, plain_type, validate
from lslsuite.streams import network
from lslsuite.streams.network import Network

Result = Mapping[str, Any]


@dataclass(frozen=True)
class Invocation:
    """What a command may need besides its settings."""

    stop: Stop
    lifeline: Lifeline
    network: Network


@dataclass(frozen=True)
class Command:
    program: str
    settings: type[Settings]
    run: Callable[[Any, Invocation], Result]
    show: Callable[[Result], list[str]]
    """The result as lines for a person."""
    uses_lsl: bool = False
    configures_lsl: bool = False
    """Whether it applies --lan and --peer itself."""
    failure: Callable[[Result], str | None] = lambda result: None
    """Why a result, once printed, gives exit status 1."""


def say(text: str) -> None:
    """Progress and warnings go to the standard error, which leaves the standard output to the result."""
    with suppress(OSError):  # A closed terminal must not end a recording.
        sys.stderr.write(one_line(text) + "\n")  # In one piece, as threads call this too.
        sys.stderr.flush()


def read_arguments(command: Command, words: list[str]) -> tuple[Settings, Network, bool]:
    """The command's settings, the search scope, and whether JSON is wanted."""
    values = _parse(command, words)
    as_json = values.pop("json", False)
    scope = Network(values.pop("lan", False), tuple(values.pop("peer", ())), values.pop("rig_key", None))
    fields = command.settings.model_fields

    def spell(key: str) -> str:
        return key and (hint(fields[key], "metavar") if hint(fields[key], "positional") else flag(key))

    return validate(command.settings, values, spell), scope, as_json


def execute(command: Command, words: list[str], stop: Stop, lifeline: Lifeline) -> None:
    settings, scope, as_json = read_arguments(command, words)
    if command.uses_lsl and not command.configures_lsl and (warning := network.configure(scope)):
        say(f"warning: {warning}")
    # Libraries and plugins print.
    with redirect_stdout(sys.stderr), without_quick_edit() if command.uses_lsl else nullcontext():
        result = command.run(settings, Invocation(stop, lifeline, scope))
    if as_json:
        print(json.dumps(_strict(result), default=str))
    else:
        for line in command.show(result):
            print("".join(c if c.isprintable() else " " for c in line))
    if failure := command.failure(result):
        raise SuiteError(failure)


def table(rows: list[list[object]]) -> list[str]:
    cells = [[one_line(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in cells]


def summary(settings: type[Settings]) -> str:
    return inspect.cleandoc(settings.__doc__ or "").partition("\n")[0]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UserError(f"{message}; see `{self.prog} --help`")


def _parse(command: Command, words: list[str]) -> dict[str, Any]:
    """The flags that were given, as text: the settings class converts and checks them."""
    fields = command.settings.model_fields
    parser = _Parser(
        command.program,
        description=summary(command.settings).replace("%", "%%"),
        argument_default=argparse.SUPPRESS,
        allow_abbrev=False,
    )
    positional = {key: field for key, field in fields.items() if hint(field, "positional")}
    for key, field in sorted(fields.items(), key=lambda item: item[0] in positional and _is_list(item[1])):
        if key in positional:
            parser.add_argument(key, **_arguments(field))
        else:
            parser.add_argument(flag(key), dest=key, **_arguments(field))
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
    if command.uses_lsl:
        parser.add_argument("--lan", action="store_true", help="look for streams on the local network too")
        parser.add_argument("--peer", action="append", metavar="HOST", help="look on this PC too; may be repeated")
        parser.add_argument("--rig-key", type=Path, metavar="FILE", help="sign commands, and obey only signed ones")
    known = [*map(flag, fields), "--json", "--help"]
    if command.uses_lsl:
        known += ["--lan", "--peer", "--rig-key"]
    # Intermixed parsing, which lets files stand on both sides of a flag, loses the meaning of "--".
    parse = parser.parse_known_args if "--" in words else parser.parse_known_intermixed_args
    parsed, unknown = parse(words)
    if unknown:
        word = unknown[0].partition("=")[0]
        if word.startswith("-"):
            raise UserError(f"{command.program} has no option {word}; {suggest(word, known)}")
        parser.error(f"unexpected argument '{unknown[0]}'")
    return {key: value for key, value in vars(parsed).items() if value not in (argparse.SUPPRESS, [])}


def _is_list(field: FieldInfo) -> bool:
    return typing.get_origin(plain_type(field)) is list


def _arguments(field: FieldInfo) -> dict[str, Any]:
    kind, text = plain_type(field), field.description or ""
    if not field.is_required() and field.default not in (None, []) and kind is not bool:
        parts = field.default if isinstance(field.default, tuple) else [field.default]
        text += f" (default: {' '.join(f'{part:g}' if isinstance(part, float) else str(part) for part in parts)})"
    arguments: dict[str, Any] = {"help": text.replace("%", "%%")}
    if kind is bool:
        return arguments | {"action": argparse.BooleanOptionalAction if field.default else "store_true"}
    arguments["metavar"] = hint(field, "metavar")
    if typing.get_origin(kind) is typing.Literal:
        arguments["metavar"] = "|".join(map(str, typing.get_args(kind)))
    if hint(field, "positional"):
        optional, required = ("*", "+") if _is_list(field) else ("?", None)
        return arguments | {"nargs": required if field.is_required() else optional}
    if typing.get_origin(kind) is tuple:
        return arguments | {"nargs": len(typing.get_args(kind))}
    return arguments | {"action": "append"} if _is_list(field) else arguments


def _strict(value: Any) -> Any:
    """JSON has no NaN."""
    if isinstance(value, Mapping):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
