"""What `run --check` and `doctor` found, as rich text."""

from typing import Any

from lslsuite.console import wording
from lslsuite.core.errors import counted, one_line
from lslsuite.views.live_style import AMBER, DIM, GREEN, INK, RED, coloured

_SIGNS = {"ok": ("✓", GREEN), "warning": ("!", AMBER), "problem": ("×", RED), "note": ("·", DIM), "pending": ("…", DIM)}


def line(severity: str, text: str, cure: str = "") -> str:
    sign, colour = _SIGNS[severity]
    words = coloured(one_line(text), {"ok": INK}.get(severity, colour))
    if cure:
        words += "<br>" + coloured(wording.sentence(one_line(cure)), DIM)
    return f'<tr><td width="18"><b>{coloured(sign, colour)}</b></td><td style="padding-bottom:6px">{words}</td></tr>'


def of_session(result: dict[str, Any] | None, error: str | None) -> list[str]:
    if error:
        return [line("problem", error)]
    if result is None:
        return [line("pending", "Checking the session")]
    due = [stage for stage in result["plan"] if stage["due"]]
    stages = (f"{s['name']} ({wording.length(s['seconds'])})" if s["seconds"] else s["name"] for s in due)
    lines = [line("ok", "The session is valid", f"It goes through {', '.join(stages)}.")]
    if result["simulated"]:
        lines.append(line("warning", "The EEG will be simulated", "For a person, choose a device."))
    if result["has_actuators"]:
        lines.append(line("warning", "The session has an actuator", "With a real machine, hold its hardware stop."))
    return lines + [line("warning", wording.sentence(text)) for text in result["warnings"]]


def of_computer(result: dict[str, Any] | None, error: str | None) -> list[str]:
    """Problems first, then what only some set-ups need. What is in order is only counted."""
    if error:
        return [line("problem", f"This PC could not be checked: {error}")]
    if result is None:
        return [line("pending", "Checking this PC")]
    # That no stream runs yet is no news: the session starts its own.
    found = [
        finding for finding in result["findings"] if (finding["topic"], finding["severity"]) != ("streams", "note")
    ]
    by_severity = {severity: [f for f in found if f["severity"] == severity] for severity in ("problem", "ok", "note")}

    def lines(severity: str) -> list[str]:
        return [line(severity, f"{f['topic'].capitalize()}: {f['text']}", f["cure"]) for f in by_severity[severity]]

    passed = line("ok", f"This PC passed {counted(len(by_severity['ok']), 'check')}")
    return [*lines("problem"), passed, *lines("note")]
