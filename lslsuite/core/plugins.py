"""Finding outlets, paradigms, switches, actuators, pipelines and behaviours through entry points, built-in or not."""

import sys
from functools import cache
from importlib.metadata import EntryPoint, EntryPoints, entry_points
from typing import Any

from lslsuite.core.errors import UserError, listing, suggest

APP_FAMILIES = ("outlet", "paradigm", "switch", "actuator")

CORE_APPS = {
    "adapt": "lslsuite.decoding.apps.adapt:Adapt",
    "decode": "lslsuite.decoding.apps.decode:Decode",
    "preprocess": "lslsuite.preprocess:Preprocess",
    "quality": "lslsuite.acquisition.quality:Quality",
    "script": "lslsuite.runner.script:Script",
    "view": "lslsuite.views.live:View",
    "record": "lslsuite.acquisition.recorder:Record",
}


def plural(family: str) -> str:
    return family + ("es" if family.endswith("ch") else "s")


def names(family: str) -> list[str]:
    """The installed plugins of a family, without importing any."""
    return sorted(_installed(family).names)


def load(family: str, name: str) -> Any:
    """Import one plugin and return its class."""
    found = {point.value: point for point in _installed(family).select(name=name)}
    if not found:
        raise UserError(f"no {family} is called '{name}'; {suggest(name, names(family))}")
    if len(found) > 1:
        raise UserError(f"several packages provide the {family} '{name}' ({listing(found)}); uninstall one")
    (point,) = found.values()
    try:
        return point.load()
    except Exception as error:
        raise UserError(
            f"the {family} '{name}' ({point.value}) does not load: {type(error).__name__}: {error}; "
            "repair or reinstall its package"
        ) from error


def load_app(command: str) -> Any:
    """The class behind a command such as ``outlet sim`` or ``decode``."""
    family, _, name = command.partition(" ")
    if command in CORE_APPS:
        return EntryPoint(command, CORE_APPS[command], "").load()
    if family in APP_FAMILIES and name:
        return load(family, name)
    known = [*CORE_APPS, *(f"{family} {name}" for family in APP_FAMILIES for name in names(family))]
    raise UserError(f"no app is called '{command}'; {suggest(command, known)}")


def _installed(family: str) -> EntryPoints:
    return _scan(f"lslsuite.{plural(family)}", tuple(sys.path))


@cache
def _scan(group: str, path: tuple[str, ...]) -> EntryPoints:
    """It reads a file of every installed package, so it is repeated only for another ``path``."""
    return entry_points(group=group)
