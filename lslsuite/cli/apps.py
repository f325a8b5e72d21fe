"""The commands that run a live app, or list a family of them."""

from lslsuite.apps.base import App
from lslsuite.cli.command import Command, Invocation, Result, say, summary, table
from lslsuite.core import plugins
from lslsuite.core.errors import UserError
from lslsuite.core.settings import Settings


def find(name: str, words: list[str]) -> tuple[Command, list[str]]:
    if name in plugins.APP_FAMILIES:
        place = 1 if words[:1] == ["--json"] else 0
        if len(words) <= place or words[place].startswith("-"):
            return _list_command(name), [word for word in words if word not in ("-h", "--help")]
        name = f"{name} {words.pop(place)}"
    return app_command(name, plugins.load_app(name)), words


def app_command(name: str, app: type[App], program: str | None = None) -> Command:
    if not (isinstance(app, type) and issubclass(app, App)):
        raise UserError(f"'{name}' is not a subclass of lslsuite.App; tell its author")

    def run(settings: App, invocation: Invocation) -> Result:
        from lslsuite.apps.context import host
        from lslsuite.apps.key_file import read_key

        key_file = invocation.network.rig_key
        return host(settings, name, invocation.stop, invocation.lifeline, say, read_key(key_file) if key_file else None)

    return Command(program or f"lslsuite {name}", app, run, _show_result, uses_lsl=True)


def _show_result(result: Result) -> list[str]:
    lines = []
    for key, value in result.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            lines += table([list(value[0]), *(list(row.values()) for row in value)])
        elif key == "events" and not value:
            lines.append("events: none")
        elif isinstance(value, list) and all(isinstance(item, str) for item in value):
            lines += [f"{key.removesuffix('s')}: {item}" for item in value]
        elif isinstance(value, dict):
            lines.append(f"{key.replace('_', ' ')}: {', '.join(f'{name} {item}' for name, item in value.items())}")
        else:
            lines.append(f"{key.replace('_', ' ')}: {value}")
    return lines


def _list_command(family: str) -> Command:
    def describe(name: str) -> str:
        try:
            return summary(plugins.load(family, name))
        except UserError as error:
            return str(error)

    def run(settings: Settings, invocation: Invocation) -> Result:
        return {plugins.plural(family): [{"name": name, "summary": describe(name)} for name in plugins.names(family)]}

    def show(result: Result) -> list[str]:
        rows: list[list[object]] = [[item["name"], item["summary"]] for item in result[plugins.plural(family)]]
        if not rows:
            return [f"No {family} is installed."]
        return [f"usage: lslsuite {family} NAME [options]", "", *(f"  {line}" for line in table(rows))]

    return Command(f"lslsuite {family}", Settings, run, show)
