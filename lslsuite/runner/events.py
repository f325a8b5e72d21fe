"""What the runner tells whoever follows a session. With `run --pipe`, each is one line of JSON."""

from typing import Annotated, Any, Literal

import pydantic

from lslsuite.study.record import StageState

VERSION = 1

Phase = Literal["starting", "fitting", "running", "asking", "ending"]


class StageView(pydantic.BaseModel):
    name: str
    kind: str
    state: StageState
    bad: bool = False
    """Whether its latest attempt is marked so."""
    seconds: float | None = None
    """Its expected length, where that is known."""


class Plan(pydantic.BaseModel):
    """The first event, unless the session cannot start."""

    event: Literal["plan"] = "plan"
    version: int = VERSION
    participant: str
    session: str
    folder: str
    stages: list[StageView] = []
    rig: str
    """The tag in the source ids of this session's streams."""
    simulated: bool
    has_actuators: bool


class AppState(pydantic.BaseModel):
    label: str
    command: str
    host: str = ""
    """Where it runs, if on another PC."""
    state: str
    """Such as starting, running or working; or what it does instead, such as waiting for Space, paused or break."""
    progress: tuple[float, float] | None = None
    faults: list[str] = []
    armed: bool | None = None
    """None for all but an actuator that has said which it is."""


class StreamState(pydantic.BaseModel):
    name: str
    type: str
    rate: float
    """As declared; 0 where irregular."""
    measured: float | None = None
    samples: int | None = None
    """None for another program's stream, which only the recorder counts."""


class Question(pydantic.BaseModel):
    """To be answered with yes or no."""

    event: Literal["question"] = "question"
    text: str


class State(pydantic.BaseModel):
    """All that is going on. It comes four times a second, and each replaces the one before."""

    event: Literal["state"] = "state"
    phase: Phase
    stages: list[StageView]
    stage: int | None = None
    """The present one, as an index into ``stages``."""
    elapsed: float = 0.0
    progress: float | None = None
    """The share of the stage that is done."""
    seconds_left: float | None = None
    """Of the stage."""
    activity: str | None = None
    """Of the app that ends the stage: waiting for Space, paused or break, say."""
    apps: list[AppState] = []
    streams: list[StreamState] = []
    recording: str | None = None
    recorded_bytes: int | None = None
    latched: bool = False
    """Whether there has been an emergency stop since the last arming."""
    question: str | None = None
    """The one that awaits its answer."""
    text: str | None = None
    """What the participant has spelled in this stage."""


class Message(pydantic.BaseModel):
    """A line for the operator. A fault comes as a warning when it begins."""

    event: Literal["message"] = "message"
    text: str
    warning: bool = False


class Verdict(pydantic.BaseModel):
    event: Literal["verdict"] = "verdict"
    stage: str
    text: str
    above_chance: bool | None = None
    """Or whether a calibration is usable. None where it is neither."""


class End(pydantic.BaseModel):
    """The last event."""

    event: Literal["end"] = "end"
    result: dict[str, Any] | None = None
    """What `run --json` prints: completed, folder, recordings, model, report, stages, and the command to resume."""
    error: str | None = None


Event = Plan | State | Message | Verdict | Question | End
_EVENTS: pydantic.TypeAdapter[Event] = pydantic.TypeAdapter(Annotated[Event, pydantic.Field(discriminator="event")])


def parse_event(line: str | bytes) -> Event | None:
    """None for a line that is no event of this version."""
    try:
        return _EVENTS.validate_json(line)
    except pydantic.ValidationError:
        return None
