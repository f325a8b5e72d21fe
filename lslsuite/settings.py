"""Frozen, validated settings. One class gives a command its flags and a session file its keys."""

import re
import types
import typing
from collections.abc import Callable, Mapping
from typing import Annotated, Any, TypeVar

import pydantic
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo
from pydantic.fields import FieldInfo

from lslsuite.errors import UserError, suggest

SETTINGS = TypeVar("SETTINGS", bound="Settings")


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


def option(default: Any, help: str, *, metavar: str | None = None, **limits: Any) -> Any:
    """A setting with its help text. ``default`` is ``...`` where it is required.

    ``limits`` are pydantic's: ``ge``, ``gt``, ``le``, ``lt``, ``min_length``, ``pattern``.
    """
    return Field(default, description=help, json_schema_extra={"metavar": metavar}, **limits)


def argument(default: Any, help: str, *, metavar: str, **limits: Any) -> Any:
    """A setting that the command line takes by position."""
    extra: dict[str, Any] = {"metavar": metavar, "positional": True}
    return Field(default, description=help, json_schema_extra=extra, **limits)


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
    return "--" + key.replace("_", "-")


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
        if value is None or value == field.default:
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
    """``"T1=left,T2=right"`` as a dictionary."""
    pairs: dict[str, str] = {}
    for item in split_words(text):
        key, _, value = (part.strip() for part in item.rpartition("="))
        if not key or not value:
            raise ValueError(f"'{item}' is not of the form key=value")
        if key in pairs:
            raise ValueError(f"'{key}' is given twice")
        pairs[key] = value
    return pairs


def _joined(value: Any) -> Any:
    if isinstance(value, dict):
        return ",".join(f"{key}={item}" for key, item in value.items())
    return ",".join(map(str, value)) if isinstance(value, list) else value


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
