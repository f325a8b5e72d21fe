"""Putting what the guard did on the Status stream, without passing a flood on to it.

    armed, disarmed    reason, in words
    moving             command; a renewal makes no event
    halted             command, and a reason: stop, silence, disarmed, source, paradigm, device or exit
    done               command (click, open or close), and its age in seconds
    refused            reason, the count since the last such event, and the latest command with its age

The heartbeat counts ``armed`` (0 or 1), ``disarmings``, ``done`` and ``refused_REASON``.
"""

import math
from collections import Counter
from collections.abc import Iterable

from lslsuite.actuators.guard import MAX_LEAD, Note
from lslsuite.actuators.keys import ARM_HINT
from lslsuite.contracts.commands import MAX_AGE
from lslsuite.streams.status import Status

SUMMARY_SECONDS = 1.0
WARNING_SECONDS = 30.0

REFUSALS = {
    "unknown": "it is no command",
    "unsupported": "this actuator has no use for it",
    "stale": f"it is too old: the limit is {MAX_AGE:g} s, or less with a short hold",
    "future": f"it is stamped over {MAX_LEAD:g} s ahead, so probably not with the LSL clock",
    "superseded": "it is a repeat, or from before a later command, a stop or the arming",
    "disarmed": "the actuator is disarmed",
    "source": "its stream is in doubt",
    "early": "the stage and its recording have not begun",
    "paradigm": "the paradigm beside it is not running",
    "unsigned": "it has no valid signature; give its source the same --rig-key, and let that search this PC too",
    "device": "the device cannot be reached",
    "rate": "it came too soon after the last",
}
_WORTH_A_WARNING = ("unknown", "unsupported", "stale", "future", "unsigned")


class Journal:
    """Every refusal is counted. Those of one reason share an event, with their ``count``, once a second."""

    def __init__(self, status: Status, armed: bool) -> None:
        self._status = status
        self._unsent: dict[str, Note] = {}
        self._counts: Counter[str] = Counter()
        self._sent_at = dict.fromkeys(REFUSALS, -math.inf)
        self._warned_at = dict.fromkeys(_WORTH_A_WARNING, -math.inf)
        self._show(armed, "that is how it starts")

    def write(self, notes: Iterable[Note], now: float) -> None:
        for note in notes:
            if note.event == "refused" and note.reason:
                self._unsent[note.reason] = note
                self._counts[note.reason] += 1
                continue
            self._status.event(note.event, **_fields(note))
            if note.event in ("armed", "disarmed"):
                if note.event == "disarmed":
                    self._status.count("disarmings")
                self._show(note.event == "armed", note.reason)
            elif note.event != "halted":
                self._status.count("done")
        for reason in [reason for reason in self._unsent if now - self._sent_at[reason] >= SUMMARY_SECONDS]:
            self._summarise(reason, now)

    def close(self, now: float) -> None:
        self._status.gauge("armed", 0)
        for reason in list(self._unsent):
            self._summarise(reason, now)

    def _summarise(self, reason: str, now: float) -> None:
        note, count = self._unsent.pop(reason), self._counts.pop(reason)
        self._sent_at[reason] = now
        self._status.count(f"refused_{reason}", count)
        self._status.event("refused", **_fields(note), count=count)
        if now - self._warned_at.get(reason, now) >= WARNING_SECONDS:
            self._warned_at[reason] = now
            self._status.notice(f"warning: refused '{note.command}': {REFUSALS[reason]}")

    def _show(self, armed: bool, reason: str | None) -> None:
        self._status.gauge("armed", int(armed))
        self._status.fault("disarmed", None if armed else f"disarmed: {reason}; {ARM_HINT}")
        if armed:
            self._status.notice("armed: commands now move it")


def _fields(note: Note) -> dict[str, object]:
    age = round(note.age, 3) if note.age is not None and math.isfinite(note.age) else None
    fields = {"command": note.command, "reason": note.reason, "age": age}
    return {key: value for key, value in fields.items() if value is not None}
