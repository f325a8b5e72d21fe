"""From what the operator chose to the words of `lslsuite run`."""

from dataclasses import dataclass, replace
from pathlib import Path

from lslsuite.files.naming import DEFAULT_ROOT, session_folder
from lslsuite.streams.network import Network


@dataclass(frozen=True)
class Surroundings:
    """What the console's own flags fix for every session."""

    root: Path = DEFAULT_ROOT
    network: Network = Network()  # noqa: RUF009  (it is frozen)
    headless: bool = False


@dataclass(frozen=True)
class Launch:
    """None leaves a choice to the session file, or on resuming to the session's record."""

    source: str
    participant: str | None = None
    device: str | None = None
    port: str | None = None
    language: str | None = None
    screen: int | None = None
    unfinished: tuple[str, Path] | None = None
    """The label and the folder of the session to resume."""

    def resumed(self, participant: str, session: str, folder: Path) -> "Launch":
        return replace(self, participant=participant, unfinished=(session, folder))

    def words(self, surroundings: Surroundings) -> list[str]:
        """Those after `lslsuite run`."""
        root = surroundings.root
        values: dict[str, object] = {"--subject": self.participant, "--session": "next"}
        switches = ["--fit", "--headless"] if surroundings.headless else ["--fit"]
        if self.unfinished:
            session, folder = self.unfinished
            is_usual = folder == session_folder(root, self.participant or "", session)
            values |= {"--session": session, "--out": None if is_usual else folder}
            switches.append("--resume")
        values |= {"--device": self.device, "--port": self.port, "--language": self.language, "--screen": self.screen}
        values["--root"] = None if root == DEFAULT_ROOT else root
        words = [f"./{self.source}" if self.source.startswith("-") else self.source]
        for flag, value in values.items():
            if value is not None:
                words += [f"{flag}={value}"] if str(value).startswith("-") else [flag, str(value)]
        return words + switches + surroundings.network.arguments()
