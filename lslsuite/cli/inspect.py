"""`inspect`."""

from pathlib import Path

from lslsuite.cli.command import Command, Invocation, Result, table
from lslsuite.cli.streams import stream_cells
from lslsuite.core.errors import listing
from lslsuite.core.settings import Pairs, Settings, argument, file_rate, split_pairs
from lslsuite.electrodes.columns import ROLES
from lslsuite.files.overrules import file_columns
from lslsuite.files.reading import KINDS, open_recording


class InspectSettings(Settings):
    """List the streams of a recording, with their gaps and markers, and what each column was taken for."""

    file: Path = argument(..., KINDS, metavar="FILE")
    rate: float | None = file_rate()
    columns: Pairs | None = file_columns()


def find(name: str, words: list[str]) -> tuple[Command, list[str]]:
    return Command("lslsuite inspect", InspectSettings, _inspect, _show), words


def _inspect(settings: InspectSettings, invocation: Invocation) -> Result:
    from lslsuite.files.summary import count_markers, summarise

    with open_recording(settings.file, settings.rate, split_pairs(settings.columns or "")) as recording:
        return {
            "file": str(recording.path),
            "streams": [summarise(stream) for stream in recording.streams],
            "markers": count_markers(recording),
            "sources": list(recording.sources()),
            "damage": recording.damage,
            "warnings": list(dict.fromkeys(recording.warnings)),
        }


def _show(result: Result) -> list[str]:
    rows = [
        [
            *stream_cells(s),
            s["samples"],
            f"{s['seconds']:.1f}",
            f"{rate:.2f} Hz" if (rate := s["measured_rate"]) else "-",
            len(s["gaps"]),
        ]
        for s in result["streams"]
    ]
    lines = table([["name", "type", "rate", "channels", "samples", "seconds", "measured", "gaps"], *rows])
    lines += ["", *(line for stream in result["streams"] for line in _channels(stream))]
    if len(result["sources"]) > 1:
        lines.append(f"EEG sources, for --stream: {listing(result['sources'])}")
    if result["markers"]:
        lines.append("Markers: " + listing(f"{text} ({count}×)" for text, count in result["markers"].items()))
    lines += [f"Damage: {problem}" for problem in result["damage"]]
    return lines + [f"Warning: {problem}" for problem in result["warnings"]]


def _channels(stream: Result) -> list[str]:
    title = f"Channels of {stream['name']}{' (simulated)' if stream['simulated'] else ''}:"
    if not stream["columns"]:
        return [f"{title} {listing(stream['labels'], 70)}"] if stream["rate"] and any(stream["labels"]) else []
    groups: dict[tuple[str, str], list[str]] = {}
    for column in stream["columns"]:
        groups.setdefault((column["role"], column["why"]), []).append(column["label"])
    ordered = sorted(groups, key=lambda group: ROLES.index(group[0]))
    rows: list[list[object]] = [[role, why, listing(groups[role, why], 70)] for role, why in ordered]
    return [title, *(f"  {line}" for line in table([["taken for", "because", "columns"], *rows]))]
