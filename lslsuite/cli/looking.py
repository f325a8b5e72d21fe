"""`streams`, `inspect` and `report`."""

from collections import Counter
from pathlib import Path

from lslsuite.cli.command import Command, Invocation, Result, say, table
from lslsuite.errors import listing
from lslsuite.files.reading import KINDS, open_recording
from lslsuite.settings import Settings, argument, file_rate, option
from lslsuite.views.options import ReportSettings


class StreamsSettings(Settings):
    """List the LSL streams that are running."""

    wait: float = option(1.5, "how long to search", metavar="SECONDS", ge=0.75, le=60)


class InspectSettings(Settings):
    """List the streams of a recording, with their gaps and markers."""

    file: Path = argument(..., KINDS, metavar="FILE")
    rate: float | None = file_rate()


def find(name: str, words: list[str]) -> tuple[Command, list[str]]:
    commands = {
        "streams": Command("lslsuite streams", StreamsSettings, _streams, _show_streams, uses_lsl=True),
        "inspect": Command("lslsuite inspect", InspectSettings, _inspect, _show_file),
        "report": Command("lslsuite report", ReportSettings, _report, lambda result: [f"Report: {result['report']}"]),
    }
    return commands[name], words


def _streams(settings: StreamsSettings, invocation: Invocation) -> Result:
    from lslsuite.files.summary import describe
    from lslsuite.streams import discovery, network

    streams = discovery.scan(settings.wait).described()
    copies = Counter((stream.name, stream.type) for stream in streams)
    rows = [describe(stream) | {"ambiguous": copies[stream.name, stream.type] > 1} for stream in streams]
    return {"streams": rows, "scope": network.scope()}


def _show_streams(result: Result) -> list[str]:
    if not result["streams"]:
        return [f"No stream was found. {result['scope']}."]
    rows = [
        [*_basics(s), s["host"], listing(["simulated"] * s["simulated"] + ["name is not unique"] * s["ambiguous"])]
        for s in result["streams"]
    ]
    return table([["name", "type", "rate", "channels", "host", ""], *rows])


def _basics(stream: Result) -> list[object]:
    return [stream["name"], stream["type"], f"{stream['rate']:g} Hz" if stream["rate"] else "-", stream["channels"]]


def _inspect(settings: InspectSettings, invocation: Invocation) -> Result:
    from lslsuite.files.summary import count_markers, summarise

    with open_recording(settings.file, settings.rate) as recording:
        return {
            "file": str(recording.path),
            "streams": [summarise(stream) for stream in recording.streams],
            "markers": count_markers(recording),
            "damage": recording.damage,
        }


def _show_file(result: Result) -> list[str]:
    rows = [
        [
            *_basics(s),
            s["samples"],
            f"{s['seconds']:.1f}",
            f"{rate:.2f} Hz" if (rate := s["measured_rate"]) else "-",
            len(s["gaps"]),
        ]
        for s in result["streams"]
    ]
    lines = table([["name", "type", "rate", "channels", "samples", "seconds", "measured", "gaps"], *rows])
    lines += [""] + [
        f"Channels of {s['name']}{' (simulated)' * s['simulated']}: {listing(s['labels'], 70)}"
        for s in result["streams"]
        if s["rate"] and any(s["labels"])
    ]
    if result["markers"]:
        lines.append("Markers: " + listing(f"{text} ({count}×)" for text, count in result["markers"].items()))
    return lines + [f"Damage: {problem}" for problem in result["damage"]]


def _report(settings: ReportSettings, invocation: Invocation) -> Result:
    from lslsuite.views.report import report

    return report(settings, say)
