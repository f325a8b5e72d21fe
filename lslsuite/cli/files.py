"""`repair` and `export`."""

from lslsuite.cli.command import Command, Result, say, table
from lslsuite.core.errors import listing
from lslsuite.files.export import ExportSettings, export
from lslsuite.files.repair import RepairSettings, repair


def find(name: str, words: list[str]) -> tuple[Command, list[str]]:
    if name == "repair":
        return Command("lslsuite repair", RepairSettings, lambda settings, _: repair(settings), _show_repair), words
    return Command("lslsuite export", ExportSettings, lambda settings, _: export(settings, say), _show_export), words


def _show_repair(result: Result) -> list[str]:
    rows = [[s["name"], s["type"], s["samples"], f"{s['seconds']:.1f}", _loss(s)] for s in result["streams"]]
    damage = [f"Damage: {problem}." for problem in result["damage"]] or ["No chunk was damaged."]
    return [*table([["name", "type", "samples", "seconds", "lost"], *rows]), "", *damage, f"Copy: {result['file']}"]


def _loss(stream: Result) -> str:
    holes = [f"{hole['seconds']:.2f} s at {hole['at']:.1f} s" for hole in stream["holes"]]
    if stream["lost"] is None:
        return listing([*holes, "whatever came after the file's end"])
    return listing([f"{stream['lost']} samples", *holes]) if stream["lost"] else "nothing"


def _show_export(result: Result) -> list[str]:
    return ["{file}: {channels} channels, {samples} samples, {events} events".format_map(result)]
