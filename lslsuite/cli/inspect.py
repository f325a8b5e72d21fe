"""`inspect`."""

from pathlib import Path

from lslsuite.cli.command import Command, Invocation, Result, table
from lslsuite.cli.streams import stream_cells
from lslsuite.core.errors import listing
from lslsuite.core.settings import Settings, argument, file_rate
from lslsuite.files.reading import KINDS, open_recording


class InspectSettings(Settings):
    """List the streams of a recording, with their gaps and markers."""

    file: Path = argument(..., KINDS, metavar="FILE")
    rate: float | None = file_rate()


def find(name: str, words: list[str]) -> tuple[Command, list[str]]:
    return Command("lslsuite inspect", InspectSettings, _inspect, _show), words


def _inspect(settings: InspectSettings, invocation: Invocation) -> Result:
    from lslsuite.files.summary import count_markers, summarise

    with open_recording(settings.file, settings.rate) as recording:
        return {
            "file": str(recording.path),
            "streams": [summarise(stream) for stream in recording.streams],
            "markers": count_markers(recording),
            "damage": recording.damage,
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
    lines += [""] + [
        f"Channels of {s['name']}{' (simulated)' if s['simulated'] else ''}: {listing(s['labels'], 70)}"
        for s in result["streams"]
        if s["rate"] and any(s["labels"])
    ]
    if result["markers"]:
        lines.append("Markers: " + listing(f"{text} ({count}×)" for text, count in result["markers"].items()))
    return lines + [f"Damage: {problem}" for problem in result["damage"]]
