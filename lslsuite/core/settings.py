"""Frozen, validated settings. One class gives a command its flags and a session file its keys."""

import json
import re
import types
import typing
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

import pydantic
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo
from pydantic.fields import FieldInfo

from lslsuite.core.errors import UserError, suggest

SETTINGS = TypeVar("SETTINGS", bound="Settings")

_PAIR = re.compile(r'(?:(?P<quoted>"(?:[^"\\]|\\.)*") *|(?P<key>[^=].*?))=(?P<value>[^=,]*)(?:,|$)', re.DOTALL)


class Settings(BaseModel):
    """Fields may be text, numbers, paths, literals, booleans, fixed tuples, or lists of text or paths."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @pydantic.field_validator("*", mode="before")
    @classmethod
    def _as_meant(cls, value: Any, info: ValidationInfo) -> Any:
        kind = plain_type(cls.model_fields[str(info.field_name)])
        if isinstance(value, bool) and kind is not bool:
            raise ValueError("true or false makes no sense here")
        if isinstance(value, str) and typing.get_origin(kind) is list:
            return [value]
        return value


Meaning = Literal[
    "input", "model", "new_model", "headless", "armed", "needs_paradigm", "language", "words", "screen", "more_follows"
]
"""What the runner is to do about a setting.

``input``      a file that must exist when the session file is checked
``model``      the same; where it is required and not given, the session's latest model
``new_model``  a file that the runner names, and that then is the latest model
``headless``   set by ``run --headless``
``armed``      cleared after an emergency stop, and at a restart
``needs_paradigm``  set in a stage that has a paradigm
``language``, ``words``, ``screen``  the session's, unless the app's own table sets it
``more_follows``  set where a later stage needs the participant
"""

_MEANINGS_BY_NAME: dict[tuple[str, type], Meaning] = {
    **{(name, Path): "input" for name in ("file", "files", "calibration", "eyes_open", "eyes_closed")},
    ("model", Path): "model",
    ("save_model", Path): "new_model",
    ("headless", bool): "headless",
    ("armed", bool): "armed",
}
"""Apps written against 0.1.0 declare nothing, and rely on these names."""


def option(default: Any, help: str, *, metavar: str | None = None, means: Meaning | None = None, **limits: Any) -> Any:
    """A setting with its help text. ``default`` is ``...`` where it is required.

    ``limits`` are pydantic's: ``ge``, ``gt``, ``le``, ``lt``, ``min_length``, ``pattern``.
    """
    return Field(default, description=help, json_schema_extra={"metavar": metavar, "means": means}, **limits)


def argument(default: Any, help: str, *, metavar: str, means: Meaning | None = None, **limits: Any) -> Any:
    """A setting that the command line takes by position."""
    extra: dict[str, Any] = {"metavar": metavar, "means": means, "positional": True}
    return Field(default, description=help, json_schema_extra=extra, **limits)


def keys_that_mean(cls: type[Settings], *meanings: Meaning) -> list[str]:
    def meaning(key: str, field: FieldInfo) -> object:
        kind = plain_type(field)
        # A subclass that gives a field another default keeps its meaning.
        fields = (getattr(base, "model_fields", {}).get(key) for base in cls.__mro__)
        declared = next(filter(None, (hint(inherited, "means") for inherited in fields if inherited)), None)
        return declared or _MEANINGS_BY_NAME.get((key, Path if kind == list[Path] else kind))

    return [key for key, field in cls.model_fields.items() if meaning(key, field) in meanings]


def hint(field: FieldInfo, key: str) -> Any:
    """What ``option`` or ``argument`` noted about a field."""
    return field.json_schema_extra.get(key) if isinstance(field.json_schema_extra, dict) else None


def plain_type(field: FieldInfo) -> Any:
    """A field's type without ``| None`` and ``Annotated``."""
    kind = field.annotation
    if typing.get_origin(kind) in (typing.Union, types.UnionType):
        kind = next(member for member in typing.get_args(kind) if member is not type(None))
    return typing.get_args(kind)[0] if typing.get_origin(kind) is Annotated else kind


def flag(key: str) -> str:
    """A key that would be a keyword of Python ends in an underscore, as in ``from_``."""
    return "--" + key.removesuffix("_").replace("_", "-")


def validate(cls: type[SETTINGS], values: Mapping[str, Any], spell: Callable[[str], str]) -> SETTINGS:
    """Build settings or raise a UserError. ``spell`` gives a key as the user wrote it ("" for all of them)."""
    for key in values:
        if key not in cls.model_fields:
            raise UserError(f"{spell(key)}: unknown key; {suggest(key, cls.model_fields)}")
    try:
        return cls.model_validate(values)
    except pydantic.ValidationError as error:
        first = error.errors()[0]
    key = str(first["loc"][0]) if first["loc"] else ""
    if first["type"] == "missing" and len(first["loc"]) == 1:
        problem = f"required ({cls.model_fields[key].description})"
    elif first["type"] == "value_error":
        problem = str(first["ctx"]["error"])
    elif first["type"] == "literal_error":
        choices = re.findall(r"[^', ]+", first["ctx"]["expected"].replace(" or ", " "))
        problem = f"'{first['input']}' is not allowed; {suggest(str(first['input']), choices)}"
    else:
        problem = f"{first['msg'][0].lower()}{first['msg'][1:]}, not {values.get(key)!r}"
    raise UserError(f"{spell(key)}: {problem}" if spell(key) else problem)


def to_arguments(settings: Settings) -> list[str]:
    """The command line that gives these settings again. Text stays text, whatever it begins with."""
    flags: list[str] = []
    positional: list[str] = []
    for key, field in type(settings).model_fields.items():
        value = getattr(settings, key)
        # A default that was given is passed on, because an app may tune what was left open.
        left_open = isinstance(value, bool) or key not in settings.model_fields_set
        if value is None or (value == field.default and left_open):
            continue
        if hint(field, "positional"):
            positional += map(str, value if isinstance(value, list) else [value])
        elif isinstance(value, bool):
            flags.append(flag(key if value else f"no_{key}"))
        elif isinstance(value, tuple):
            # Without an exponent: argparse takes -1e-05 for a flag.
            flags += [flag(key), *(f"{v:.12f}" if "e" in str(v) and v < 0 else str(v) for v in value)]
        else:
            flags += [f"{flag(key)}={item}" for item in (value if isinstance(value, list) else [value])]
    return [*flags, "--", *positional] if positional else flags


def split_words(text: str) -> list[str]:
    """``"C3, C4"`` as a list."""
    return [word.strip() for word in text.split(",") if word.strip()]


def split_pairs(text: str) -> dict[str, str]:
    """``"T1=left,T2=right"`` as a dictionary. A key may hold commas, and anything at all as a JSON string."""
    pairs: dict[str, str] = {}
    while text := text.lstrip(", \t\r\n"):
        found = _PAIR.match(text)
        if not found or not found["value"].strip():
            raise ValueError(f"'{found[0].rstrip(',') if found else text}' is not of the form key=value")
        key = json.loads(found["quoted"]) if found["quoted"] else found["key"].strip()
        value, text = found["value"].strip(), text[found.end() :]
        if key in pairs:
            raise ValueError(f"'{key}' is given twice")
        pairs[key] = value
    return pairs


def _joined(value: Any) -> Any:
    if isinstance(value, dict):
        return ",".join(f"{_as_key(str(key))}={item}" for key, item in value.items())
    return ",".join(map(str, value)) if isinstance(value, list) else value


def _as_key(key: str) -> str:
    return json.dumps(key) if "=" in key and "," in key else key


def _check_pairs(text: str) -> str:
    split_pairs(text)
    return text


def _check_name(text: str) -> str:
    if not text.strip() or not text.isprintable() or len(text) > 200:
        raise ValueError("a name needs 1 to 200 printable characters")
    return text


def _check_label(text: str) -> str:
    if not (text.isascii() and text.isalnum() and len(text) <= 40):
        raise ValueError(f"'{text}' goes into a BIDS file name, so use 1 to 40 letters and digits only")
    return text


Words = Annotated[str, BeforeValidator(_joined)]
"""Comma-separated words; a session file may give an array."""

Pairs = Annotated[str, BeforeValidator(_joined), AfterValidator(_check_pairs)]
"""Comma-separated ``key=value`` pairs; a session file may give a table."""

Name = Annotated[str, AfterValidator(_check_name)]
"""The name of a stream."""

Label = Annotated[str, BeforeValidator(lambda v: str(v) if type(v) is int else v), AfterValidator(_check_label)]
"""A part of a BIDS file name."""


def file_rate() -> Any:
    """The option of every command that reads a recording, for a field ``rate: float | None``."""
    return option(None, "sample rate of a text file without a time column", metavar="HZ", gt=0)
