"""What a user says a file's columns are, as in ``--columns DT=other,TRG=marker,*=mV``."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from lslsuite.contracts.description import Channel
from lslsuite.core.errors import UserError, listing, suggest
from lslsuite.core.settings import option
from lslsuite.electrodes.columns import ROLES, Column, Role
from lslsuite.electrodes.labels import canonical
from lslsuite.electrodes.units import is_unit
from lslsuite.files.table_times import SECONDS_PER_UNIT

TOLD = "--columns says so"


def file_columns() -> Any:
    """The option of a command that reads a recording, for a field ``columns: Pairs | None``."""
    help = "what columns are, by label or number: electrode, marker, time, counter, other, or a unit"
    return option(None, help, metavar="NAME=ROLE,...")


class Overrules:
    def __init__(self, words: Mapping[str, str]) -> None:
        for name, word in words.items():
            if _role(word) is None or (name == "*" and not is_unit(word)):
                cure = "give a unit, such as mV" if name == "*" else f"give a unit, or {suggest(word, ROLES)}"
                raise UserError(f"--columns: {name} cannot be '{word}'; {cure}")
        self._words = {name: word for name, word in words.items() if name != "*"}
        self._unit = words.get("*")
        self._unused = set(self._words)
        self._labels: list[str] = []

    @property
    def gives_units(self) -> bool:
        return bool(self._unit) or any(map(is_unit, self._words.values()))

    def apply(self, columns: Sequence[Column], channels: Sequence[Channel]) -> tuple[list[Column], list[Channel]]:
        """Both with the user's word in place. A label goes before a number."""
        told, units = list(columns), list(channels)
        if self._unit:
            units = [
                replace(channel, unit=self._unit) if column.role == "electrode" else channel
                for column, channel in zip(columns, channels, strict=True)
            ]
        labels = [column.label.casefold() for column in columns]
        self._labels += [column.label for column in columns]
        for name, word in self._words.items():
            indices = [index for index, label in enumerate(labels) if label == canonical(name).casefold()]
            if not indices and name.isdecimal() and 1 <= int(name) <= len(columns):
                indices = [int(name) - 1]
            for index in indices:
                self._unused.discard(name)
                told[index] = Column(columns[index].label, _role(word) or "other", TOLD)
                if word.lower() not in ROLES:
                    units[index] = replace(channels[index], unit=word)
        return told, units

    def check_used(self, path: Path) -> None:
        if unused := sorted(self._unused):
            raise UserError(f"--columns: {path} has no column {listing(unused)}; {suggest(unused[0], self._labels)}")


def _role(word: str) -> Role | None:
    if is_unit(word):
        return "electrode"
    return "time" if word.lower() in SECONDS_PER_UNIT else next((r for r in ROLES if r == word.lower()), None)
