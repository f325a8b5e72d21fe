"""A session: apps, and the stages that use them."""

import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from lslsuite.apps.base import App
from lslsuite.core.errors import UserError, suggest
from lslsuite.core.settings import Label, Name, Settings, option
from lslsuite.decoding.training.settings import TrainSettings
from lslsuite.presentation.translation import Language
from lslsuite.streams import rig
from lslsuite.views.options import ReportSettings

VERSION = 1
LIVE_KINDS = ("calibrate", "feedback")
BATCH_SETTINGS: dict[str, type[TrainSettings | ReportSettings]] = {"train": TrainSettings, "report": ReportSettings}
RECORDER = "recorder"
LATEST = ""
"""In place of a stage's name: whichever made a model last."""
NEXT = "next"
"""In place of a session's label: the participant's next free number."""
SCRIPT = "script"
SIMULATOR = "outlet sim"

Role = Literal["acquisition", "stimulus", "decoding", "actuator"]
DECODING = "decoding"
"""The role that also records, trains and reports, so that a model never has to cross the network."""
FAMILY_ROLES = {"outlet": "acquisition", "paradigm": "stimulus", "actuator": "actuator", SCRIPT: "stimulus"}


class Header(Settings):
    """The keys at the top of a session file."""

    version: int = option(VERSION, "version of the file format")
    description: str = option("", "what the session is for")
    subject: Label = option("P001", "subject in file names")
    session: Label = option("S001", "session in file names, or next")
    language: Language | None = option(None, "of all that the participant reads")
    words: Path | None = option(None, "a TOML file with other words for any line")
    screen: int | None = option(None, "the participant's screen, counted from 0", ge=0)
    borrow: bool = option(False, "allow another participant's model or recordings")
    streams: list[Name] = option([], "other programs' streams to wait for and record")
    ready_timeout: float = option(90.0, "seconds that an app may take to get ready", gt=0)
    quality_check: bool = option(True, "check the electrodes before the first recording")
    rig: Name = option("default", "tells apart two sets of PCs that run the same file")
    rig_key: Path | None = option(None, "the file from `lslsuite key`")
    link_timeout: float = option(60.0, "seconds that another PC may be silent", gt=0)
    recorder: Literal["lslsuite", "labrecorder"] = option("lslsuite", "what records")
    labrecorder_host: Name = option("127.0.0.1", "where LabRecorder runs")
    labrecorder_port: int = option(22345, "its remote control port", ge=1, le=65535)
    labrecorder_root: Name | None = option(None, "the output folder as LabRecorder's PC spells it")


class AppHead(Settings):
    """The keys of an app that are not its own options."""

    run: str = option(..., 'as in run = "outlet sim"')
    role: Role | None = option(None, "the PC that runs it (default: by its kind)")
    restart: bool = option(True, "restart it if it dies, where that is safe")


class StageHead(Settings):
    kind: Literal["calibrate", "train", "feedback", "report"] = option(..., "calibrate, train, feedback or report")
    name: Label | None = option(None, "the task in file names (default: the kind)")
    when: Literal["first", "later"] | None = option(None, "only on a participant's first day, or only after it")


class LiveKeys(StageHead):
    """The keys of a stage that runs apps and records them."""

    apps: list[str] = option([], "the apps to run")
    until: str | None = option(None, "the app whose end ends the stage (default: its paradigm)")
    seconds: float | None = option(None, "end the stage after this long", gt=0)


@dataclass(frozen=True)
class SessionApp:
    label: str
    command: str
    """Such as ``outlet sim``."""
    role: str
    settings: App | None = None
    """None for another PC's app, whose plugin and files need not be on this one."""
    links: Mapping[str, str] = field(default_factory=dict)
    """The settings that take an earlier stage's model or recording, and that stage."""
    new_model_keys: tuple[str, ...] = ()
    """The settings for which the runner names a file, which then becomes the latest model."""
    restarts: bool = False
    name: str | None = None
    """That of its streams. None where this PC cannot tell."""
    later_streams: tuple[str, ...] = ()
    """A script's, which appear only once the stage has begun."""

    @property
    def presents(self) -> bool:
        return self.family in ("paradigm", SCRIPT)

    @property
    def family(self) -> str:
        return self.command.partition(" ")[0]


@dataclass(frozen=True)
class Stage:
    kind: str
    name: str
    apps: tuple[str, ...] = ()
    until: str | None = None
    seconds: float | None = None
    values: Mapping[str, Any] = field(default_factory=dict)
    """For train and report: the command's settings that the file gives."""
    links: Mapping[str, str] = field(default_factory=dict)
    sources: tuple[str, ...] = ()
    """For train and report: the names of the stages whose recordings it takes."""
    earlier: bool = False
    """Whether it takes those of the participant's earlier sessions too."""
    when: str | None = None

    @property
    def live(self) -> bool:
        return self.kind in LIVE_KINDS


@dataclass(frozen=True)
class Session:
    path: Path
    text: str
    fingerprint: str
    """Of the file's content, its comments and layout aside."""
    header: Header
    apps: Mapping[str, SessionApp]
    stages: tuple[Stage, ...]
    chosen_roles: frozenset[str]
    """Empty where this PC runs everything."""
    simulated: bool = False
    """Whether the simulated participant stands in for a person."""
    device: str | None = None
    """What replaces the file's outlet."""

    @property
    def all_roles(self) -> frozenset[str]:
        return frozenset([DECODING, *(self.apps[label].role for stage in self.stages for label in stage.apps)])

    @property
    def roles(self) -> frozenset[str]:
        """Those of this PC."""
        return self.chosen_roles or self.all_roles

    @property
    def shared(self) -> bool:
        return self.roles != self.all_roles

    @property
    def records(self) -> bool:
        return DECODING in self.roles

    @property
    def has_actuators(self) -> bool:
        return any(app.family == "actuator" for app in self.apps.values())

    def paradigm(self, stage: Stage) -> SessionApp | None:
        """The paradigm or script that the participant follows in a stage."""
        return next((self.apps[label] for label in stage.apps if self.apps[label].presents), None)

    def expected_seconds(self, stage: Stage) -> float | None:
        """Without instructions and pauses. None where it is open, or known only to another PC."""
        leader = self.apps[stage.until].settings if stage.until else None
        return min(filter(None, [stage.seconds, leader.expected_seconds() if leader else None]), default=None)

    def stage_index(self, word: str) -> int:
        """Of the first stage of that name, or else of that number, counted from 1."""
        names = [stage.name for stage in self.stages]
        if word in names:
            return names.index(word)
        if word in [str(number) for number in range(1, len(names) + 1)]:
            return int(word) - 1
        raise UserError(f"no stage is called '{word}'; {suggest(word, names)}")

    def rig_tag(self) -> str:
        """Several PCs work out the same tag from the file. One PC needs nobody to find it."""
        return rig.digest(self.header.rig, self.fingerprint) if self.shared else rig.digest(uuid.uuid4().hex)

    def overridden(self, **keys: str | int | None) -> "Session":
        given = {key: value for key, value in keys.items() if value is not None}
        return replace(self, header=self.header.model_copy(update=given))
