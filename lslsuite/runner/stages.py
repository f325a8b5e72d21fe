"""Taking a session through its stages."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from lslsuite.apps.stopping import Stop
from lslsuite.errors import UserError, reason
from lslsuite.files.naming import next_recording, save_text, unused
from lslsuite.recorder import Record
from lslsuite.runner.child import Child
from lslsuite.runner.session import LIVE_KINDS, RECORDER, Session, SessionApp, Stage
from lslsuite.runner.session_file import BATCH_SETTINGS
from lslsuite.runner.supervisor import AppView, Interrupted, Supervisor
from lslsuite.settings import Settings, to_arguments
from lslsuite.streams.network import Network
from lslsuite.streams.status import status_name


class Board(Protocol):
    """Where the experimenter follows the session."""

    def stage(self, number: int, total: int, name: str) -> None: ...

    def apps(self, apps: list[AppView]) -> None: ...

    def say(self, text: str) -> None: ...


@dataclass
class SessionRun:
    session: Session
    folder: Path
    network: Network
    headless: bool
    board: Board
    recordings: dict[Path, str] = field(default_factory=dict)
    """The kind of stage that made each."""
    made: dict[str, Path] = field(default_factory=dict)
    """The latest result of a train and of a report stage."""

    def run(self, stop: Stop) -> dict[str, Any]:
        logs = self._prepare_folder()
        stages, results = self.session.stages, []
        try:
            with closing(Supervisor(logs, stop, self.board.apps)) as supervisor:
                for number, stage in enumerate(stages, 1):
                    self.board.stage(number, len(stages), stage.name)
                    perform: Callable[..., dict[str, Any]] = self._live if stage.kind in LIVE_KINDS else self._batch
                    result = perform(supervisor, stage, stages[number:])
                    results.append({"name": stage.name, "kind": stage.kind, "result": result})
        except Interrupted:
            self.board.say("The session was stopped. What was recorded is kept.")
        return {
            "completed": len(results) == len(stages),
            "folder": str(self.folder),
            "recordings": [str(path) for path in self.recordings if path.exists()],
            "model": str(self.made["train"]) if "train" in self.made else None,
            "report": str(self.made["report"]) if "report" in self.made else None,
            "stages": results,
        }

    def _prepare_folder(self) -> Path:
        logs = unused(self.folder / "logs")
        try:
            logs.mkdir(parents=True)
        except OSError as error:
            raise UserError(f"cannot create {logs}: {reason(error)}; give another --out") from error
        save_text(logs / "session.toml", self.session.text)
        return logs

    def _live(self, supervisor: Supervisor, stage: Stage, later: tuple[Stage, ...]) -> dict[str, Any]:
        header, apps = self.session.header, self.session.apps
        for label in stage.apps:
            if label not in supervisor.children:
                self._start(supervisor, label, apps[label].command, self._settings(apps[label]))
        supervisor.wait_until_ready(header.ready_timeout)

        path = next_recording(self.folder, header.subject, header.session, stage.name)
        recorder = Record(out=path, stream=self._streams(supervisor, stage), name=RECORDER)
        self.recordings[path] = stage.kind
        self._start(supervisor, RECORDER, "record", recorder)
        supervisor.wait_until_ready(header.ready_timeout)
        self.board.say(f"Recording {path}")

        for label in stage.apps:
            supervisor.children[label].go()
        leader = supervisor.children[stage.until] if stage.until else None
        supervisor.wait_for_end(leader, stage.seconds)
        aborted = leader is not None and leader.result().get("completed") is False
        # An amplifier stays connected for a later stage. Whatever shows, decides or moves starts afresh.
        needed = {label for following in later for label in following.apps if label != stage.until}
        stopped = supervisor.stop(frozenset(label for label in needed if apps[label].family == "outlet"))
        for child in stopped:
            if child.exit_status:
                raise child.failure()
        if aborted:
            raise Interrupted
        return {child.label: child.result() for child in stopped}

    def _settings(self, app: SessionApp) -> Settings:
        changes: dict[str, Any] = {"model": self.made["train"]} if app.needs_model else {}
        if self.headless and "headless" in type(app.settings).model_fields:
            changes["headless"] = True
        return app.settings.model_copy(update=changes)

    def _start(self, supervisor: Supervisor, label: str, command: str, settings: Settings) -> Child:
        return supervisor.start(label, command, self.network.arguments() + to_arguments(settings))

    def _streams(self, supervisor: Supervisor, stage: Stage) -> list[str]:
        """What the stage's apps publish and read, and nobody else's."""
        names = [*self.session.header.streams, status_name(RECORDER)]
        for label, heartbeat in supervisor.heartbeats().items():
            if label in stage.apps:
                names += [status_name(heartbeat.name), *(output.name for output in heartbeat.outputs)]
                names += [source.name for item in heartbeat.inputs if not item.searching for source in item.connected]
        return list(dict.fromkeys(names))

    def _batch(self, supervisor: Supervisor, stage: Stage, later: tuple[Stage, ...]) -> dict[str, Any]:
        training = stage.kind == "train"
        values = dict(stage.values or {})
        ours = [path for path, kind in self.recordings.items() if kind == "calibrate" or not training]
        values["files"] = [*values.get("files", []), *ours]
        values["out"] = out = unused(self.folder / ("model.json" if training else "report.html"))
        if not training and "train" in self.made:
            values.setdefault("model", self.made["train"])
        child = supervisor.start(f"{stage.name}.stage", stage.kind, to_arguments(BATCH_SETTINGS[stage.kind](**values)))
        supervisor.wait_for_end(child)
        supervisor.stop(frozenset(supervisor.children) - {child.label})
        self.made[stage.kind] = out
        result = child.result()
        for warning in child.warnings():
            self.board.say(warning)
        if training:
            self.board.say(f"Cross-validated{' on simulated EEG' * result['simulated']}: {result['verdict']}")
        return result
