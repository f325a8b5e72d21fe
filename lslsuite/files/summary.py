"""The facts about a stream that `streams`, `inspect` and the report show."""

from collections import Counter
from typing import Any

import numpy as np

from lslsuite.contracts.description import Description
from lslsuite.dsp.gaps import find_gaps, on_time
from lslsuite.files.recording import RecordedStream, Recording
from lslsuite.markers import code, parse_event


def describe(stream: Description) -> dict[str, Any]:
    return {
        "name": stream.name,
        "type": stream.type,
        "rate": stream.rate,
        "channels": stream.channel_count,
        "format": stream.format,
        "labels": [channel.label for channel in stream.channels],
        "host": stream.host,
        "source_id": stream.source_id,
        "simulated": stream.simulated,
    }


def summarise(stream: RecordedStream) -> dict[str, Any]:
    """The description, with what the stamps tell. A gap's ``at`` is in seconds from the stream's start."""
    stamps, rate = stream.stamps, stream.description.rate
    facts: dict[str, Any] = describe(stream.description) | {
        "rate": stream.declared_rate,
        "samples": len(stamps),
        "start": float(stamps[0]) if len(stamps) else None,
        "seconds": float(stamps[-1] - stamps[0]) if len(stamps) else 0.0,
        "measured_rate": None,
        "jitter": None,
        "gaps": [],
        "columns": [{"label": label, "role": role, "why": why} for label, role, why, _ in stream.columns],
    }
    # Decisions have no rate, yet their decoder says how often they should come.
    step = stream.description.number("decoder/step")
    if (rate or step > 0) and len(stamps) > 1 and stream.description.format != "string":
        stamps = on_time(stamps, rate) if rate else stamps
        steps, period = np.diff(stamps), 1 / rate if rate else step
        gaps = find_gaps(stamps, rate)[1:] if rate else steps > 2.5 * step
        if rate and steps[~gaps].sum() > 0:
            facts["measured_rate"] = float(1 / steps[~gaps].mean())
            facts["jitter"] = float(steps[~gaps].std())
        facts["gaps"] = [
            {"at": float(stamps[i] - stamps[0]), "seconds": float(steps[i] - period)} for i in np.flatnonzero(gaps)
        ]
    return facts


def count_markers(recording: Recording) -> dict[str, int]:
    """How often each marker occurs. ``word key=value`` events count by their word."""
    texts = (code(event.text) for event in recording.events())
    return dict(Counter(parse_event(text)[0] if "=" in text else text[:60] for text in texts).most_common(100))
