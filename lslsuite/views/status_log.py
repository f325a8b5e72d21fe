"""What the Status streams of a recording tell: the operator's notes, the apps' faults, and the models in use."""

from dataclasses import dataclass, field
from typing import Literal

import pydantic

from lslsuite.contracts.description import STATUS
from lslsuite.files.recording import Recording
from lslsuite.streams.heartbeats import Heartbeat, parse_heartbeat

_REJECTING = "rejecting windows"
_PASSING_SECONDS = 5.0


@dataclass
class Note:
    at: float
    """Seconds into the recording."""
    text: str


@dataclass
class Fault:
    at: float
    seconds: float
    app: str
    text: str

    @property
    def routine(self) -> bool:
        """A decoder rejects a few windows at every blink."""
        return self.text.startswith(_REJECTING) and self.seconds < _PASSING_SECONDS


@dataclass
class StatusLog:
    notes: list[Note] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    models: list[str] = field(default_factory=list)
    """Their paths, as the PC that decoded spelled them."""


class _NoteEvent(pydantic.BaseModel):
    kind: Literal["event"]
    event: Literal["note"]
    text: str


def origin_of(recording: Recording) -> float:
    """The first stamp of any stream."""
    return min((float(stream.stamps[0]) for stream in recording.streams if len(stream.stamps)), default=0.0)


def read_status(recording: Recording) -> StatusLog:
    log, origin = StatusLog(), origin_of(recording)
    for stream in recording.select(STATUS):
        lasting: dict[str, Fault] = {}
        for time, message in zip((stream.stamps - origin).tolist(), stream.values[:, 0], strict=True):
            if not isinstance(message, str):
                break
            if beat := parse_heartbeat(message):
                _take_model(log, beat)
                lasting = _take_faults(log, beat, time, lasting) if beat.state == "running" else lasting
            else:
                _take_note(log, message, time)
    log.notes.sort(key=lambda note: note.at)
    log.faults.sort(key=lambda fault: fault.at)
    return log


def _take_faults(log: StatusLog, beat: Heartbeat, time: float, lasting: dict[str, Fault]) -> dict[str, Fault]:
    """Returns the faults that last beyond this heartbeat."""
    for fault in lasting.values():
        fault.seconds = time - fault.at
    current = {text: lasting.get(text) or Fault(time, 0.0, beat.app, text) for text in beat.faults}
    log.faults += [fault for text, fault in current.items() if text not in lasting]
    return current


def _take_model(log: StatusLog, beat: Heartbeat) -> None:
    path = beat.settings.get("save_model") or beat.settings.get("model")
    if beat.app in ("decode", "adapt") and isinstance(path, str) and path not in log.models:
        log.models.append(path)


def _take_note(log: StatusLog, message: str, time: float) -> None:
    try:
        log.notes.append(Note(time, _NoteEvent.model_validate_json(message).text))
    except pydantic.ValidationError:
        return
