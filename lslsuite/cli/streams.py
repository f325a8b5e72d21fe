"""`streams`."""

from collections import Counter

from lslsuite.cli.command import Command, Invocation, Result, table
from lslsuite.core.errors import listing
from lslsuite.core.settings import Settings, option


class StreamsSettings(Settings):
    """List the LSL streams that are running."""

    wait: float = option(1.5, "how long to search", metavar="SECONDS", ge=0.75, le=60)


def find(name: str, words: list[str]) -> tuple[Command, list[str]]:
    return Command("lslsuite streams", StreamsSettings, _streams, _show, uses_lsl=True), words


def _streams(settings: StreamsSettings, invocation: Invocation) -> Result:
    from lslsuite.files.summary import describe
    from lslsuite.streams import discovery, network

    streams = discovery.scan(settings.wait).described()
    copies = Counter((stream.name, stream.type) for stream in streams)
    rows = [describe(stream) | {"ambiguous": copies[stream.name, stream.type] > 1} for stream in streams]
    return {"streams": rows, "scope": network.scope()}


def _show(result: Result) -> list[str]:
    if not result["streams"]:
        return [f"No stream was found. {result['scope']}."]
    rows = [[*stream_cells(stream), stream["host"], _remarks(stream)] for stream in result["streams"]]
    return table([["name", "type", "rate", "channels", "host", ""], *rows])


def _remarks(stream: Result) -> str:
    remarks = {"simulated": stream["simulated"], "name is not unique": stream["ambiguous"]}
    return listing(remark for remark, applies in remarks.items() if applies)


def stream_cells(stream: Result) -> list[object]:
    return [stream["name"], stream["type"], f"{stream['rate']:g} Hz" if stream["rate"] else "-", stream["channels"]]
