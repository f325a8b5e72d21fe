"""A session: apps, and the stages that use them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from lslsuite.apps.base import App
from lslsuite.settings import Label, Name, Settings, option

VERSION = 1
LIVE_KINDS = ("calibrate", "feedback")
RECORDER = "recorder"


class Header(Settings):
    """The keys at the top of a session file."""

    version: int = option(VERSION, "version of the file format")
    description: str = option("", "what the session is for")
    subject: Label = option("P001", "subject in file names")
    session: Label = option("S001", "session in file names")
    streams: list[Name] = option([], "other programs' streams to wait for and record")
    ready_timeout: float = option(90.0, "seconds that an app may take to get ready", gt=0)


class StageHead(Settings):
    kind: Literal["calibrate", "train", "feedback", "report"] = option(..., "calibrate, train, feedback or report")
    name: Label | None = option(None, "the task in file names (default: the kind)")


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
    settings: App
    needs_model: bool
    """Whether its ``model`` is the one that the latest train stage made."""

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
    values: Mapping[str, Any] | None = None
    """For train and report: the command's settings that the file gives."""


@dataclass(frozen=True)
class Session:
    path: Path
    text: str
    header: Header
    apps: Mapping[str, SessionApp]
    stages: tuple[Stage, ...]

    def relabelled(self, subject: str | None, session: str | None) -> "Session":
        labels = {"subject": subject or self.header.subject, "session": session or self.header.session}
        return replace(self, header=self.header.model_copy(update=labels))
