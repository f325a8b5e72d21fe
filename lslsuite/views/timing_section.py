"""The report's account of each recording's streams: rates, gaps, frames and faults."""

import numpy as np
from matplotlib.figure import Figure

from lslsuite.contracts.description import STATUS
from lslsuite.core.errors import listing
from lslsuite.files.recording import RecordedStream, Recording
from lslsuite.files.summary import summarise
from lslsuite.markers import parse_event
from lslsuite.views import page
from lslsuite.views.status_log import Fault, origin_of, read_status
from lslsuite.views.style import BLUE, RED, grid

_MOST_ROWS = 30


def section(recordings: list[Recording]) -> list[page.Html]:
    parts = [page.tag("h2", "Stream timing and gaps")]
    for recording in recordings:
        parts.append(page.tag("h3", recording.path.name))
        parts += [page.banner(f"The file is damaged: {problem}.") for problem in recording.damage]
        parts += [page.note(f"In reading it: {doubt}.") for doubt in dict.fromkeys(recording.warnings)]
        filled = [stream for stream in recording.streams if len(stream.stamps)]
        origin = origin_of(recording)
        shown = [stream for stream in recording.streams if stream.description.kind != STATUS]
        header = ["Stream", "Type", "Samples", "Span (s)", "Declared", "Measured", "Jitter", "Gaps"]
        parts.append(page.table(header, [_row(stream, origin) for stream in shown]))
        if shown and filled:
            caption = "When each stream delivered. Red marks a gap; a stream that restarted has a row for each run."
            parts.append(page.picture(_timeline(shown, origin), caption))
        parts += _frames(recording) + _faults(read_status(recording).faults)
    return parts


def _row(stream: RecordedStream, origin: float) -> list[object]:
    facts = summarise(stream)
    start = (facts["start"] or origin) - origin
    gaps = listing((f"{gap['seconds']:.2f} s at {start + gap['at']:.1f} s" for gap in facts["gaps"]), 5)
    return [
        facts["name"],
        facts["type"],
        f"{facts['samples']:,}",
        f"{start:.1f} to {start + facts['seconds']:.1f}" if facts["samples"] else "-",
        f"{facts['rate']:g} Hz" if facts["rate"] else "-",
        f"{facts['measured_rate']:.2f} Hz" if facts["measured_rate"] else "-",
        f"{1000 * facts['jitter']:.2f} ms" if facts["measured_rate"] else "-",
        gaps or ("none" if facts["rate"] else "-"),
    ]


def _timeline(streams: list[RecordedStream], origin: float) -> Figure:
    streams = streams[:_MOST_ROWS]
    figure, ((axis,),) = grid(1, 1, 9.6, 0.7 + 0.28 * len(streams))
    for row, stream in enumerate(streams):
        times = stream.stamps - origin
        if stream.description.rate and len(times):
            axis.broken_barh([(times[0], times[-1] - times[0])], (row - 0.3, 0.6), color=BLUE)
        else:
            axis.vlines(np.unique(times.round(2)), row - 0.3, row + 0.3, color=BLUE, linewidth=0.7)
        gaps = [(times[0] + gap["at"], gap["seconds"]) for gap in summarise(stream)["gaps"]]
        axis.broken_barh(gaps, (row - 0.4, 0.8), color=RED)
    axis.set_yticks(range(len(streams)), [f"{s.description.name[:30]} ({s.description.type[:20]})" for s in streams])
    axis.set(ylim=(len(streams) - 0.5, -0.5), xlabel="seconds")
    return figure


def _frames(recording: Recording) -> list[page.Html]:
    events = [parse_event(event.text) for event in recording.events()]
    display = next((fields for word, fields in events if word == "display"), None)
    if display is None:
        return []
    if display.get("window") != "1":
        return [page.note("The paradigm ran without a window.")]
    shown, dropped = (
        sum(int(fields[key]) for word, fields in events if word == "frames" and fields.get(key, "").isdecimal())
        for key in ("shown", "dropped")
    )
    text = f"Display at {display.get('hz')} Hz: {dropped} frames dropped and {shown:,} shown during the trials."
    if display.get("vsync") != "1":
        text += " It did not wait for the screen's refresh, so a stamp may be a frame ahead of the picture."
    return [page.note(text)]


def _faults(faults: list[Fault]) -> list[page.Html]:
    if not faults:
        return []
    rows = [[f"{fault.at:.1f}", f"{fault.seconds:.1f}", fault.app, fault.text] for fault in faults[:_MOST_ROWS]]
    table = page.table(["At (s)", "For (s)", "App", "Fault"], rows)
    return [table, page.note(f"{len(faults) - _MOST_ROWS} more follow.")] if len(faults) > _MOST_ROWS else [table]
