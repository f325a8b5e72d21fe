"""Taking a session through its stages."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from lslsuite.acquisition.quality import Quality
from lslsuite.actuators.panel import Panel
from lslsuite.contracts.description import EEG
from lslsuite.core.errors import SuiteError, UserError
from lslsuite.core.settings import keys_that_mean, to_arguments
from lslsuite.files.naming import unused
from lslsuite.runner.child import Child
from lslsuite.runner.recorders import Recorder
from lslsuite.runner.session import BATCH_SETTINGS, LATEST, LIVE_KINDS, RECORDER, Session, SessionApp, Stage
from lslsuite.runner.supervisor import AppView, Interrupted, Supervisor
from lslsuite.runner.team import RUNNER, Team
from lslsuite.streams.network import Network
from lslsuite.streams.status import Status, status_name


class Dashboard(Protocol):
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
    dashboard: Dashboard
    status: Status
    supervisor: Supervisor
    team: Team
    recorder: Recorder
    panel: Panel | None
    recordings: dict[Path, Stage] = field(default_factory=dict)
    models: dict[str, Path] = field(default_factory=dict)
    """By the name of the stage that made them, and ``LATEST``."""
    report: Path | None = None

    def run(self) -> dict[str, Any]:
        stages, results = self.session.stages, []
        self.status.enter("running")
        try:
            self.team.join()
            for number, stage in enumerate(stages, 1):
                self.dashboard.stage(number, len(stages), stage.name)
                result = self._live(stage, stages[number:]) if stage.kind in LIVE_KINDS else self._batch(stage)
                results.append({"name": stage.name, "kind": stage.kind, "result": result})
                if number == len(stages):
                    self.status.gauge("completed", 1)
                self.team.meet()
            self.status.finish("stopped")
        except Interrupted:
            self._wind_up("stopped")
            self.dashboard.say("The session was stopped. What was recorded is kept.")
        except BaseException as error:
            self.status.fault("end", str(error), quietly=True)
            self._wind_up("failed")
            raise
        return {
            "completed": len(results) == len(stages),
            "folder": str(self.folder),
            "recordings": [str(path) for path in self.recordings if path.exists()],
            "model": str(self.models[LATEST]) if self.models else None,
            "report": str(self.report) if self.report else None,
            "stages": results,
        }

    def _wind_up(self, state: str) -> None:
        """The other PCs hear of it first, so that their actuators stop too."""
        self.status.finish(state)
        self.supervisor.stop(frozenset([RECORDER]))
        try:
            self.recorder.stop()
        except SuiteError as error:
            self.dashboard.say(f"warning: {error}")

    def _live(self, stage: Stage, later: tuple[Stage, ...]) -> dict[str, Any]:
        supervisor, apps = self.supervisor, self.session.apps
        ours = [label for label in stage.apps if apps[label].role in self.session.roles]
        adapted = unused(self.folder / "model.json")
        for label in ours:
            if label not in supervisor.children:
                child = self._start(apps[label], stage, adapted)
                if label == stage.until:
                    child.may_end, child.again = True, None
        supervisor.wait_until_ready(ours, self.session.header.ready_timeout)
        self.team.meet()
        if self.session.records:
            self._start_recording(stage)
        self.team.meet()

        for label in ours:
            supervisor.children[label].go()
        if stage.until in ours:
            leader = supervisor.children[stage.until]
            supervisor.wait_for_end(leader, stage.seconds)
            if leader.result().get("completed") is False:
                raise Interrupted
        elif stage.until is None and self.session.records:
            supervisor.wait_for_end(None, stage.seconds)
        self.team.meet()

        # An amplifier stays connected for a later stage. Whatever shows, decides or moves starts afresh.
        needed = {label for following in later for label in following.apps if label != stage.until}
        stopped = supervisor.stop(frozenset([RECORDER, *(label for label in needed if apps[label].family == "outlet")]))
        for child in stopped:
            if child.exit_status:
                raise child.failure()
        self.team.meet()
        self.recorder.stop()
        if adapted.exists():
            self.models[LATEST] = adapted
        return {child.label: child.result() for child in stopped}

    def _start(self, app: SessionApp, stage: Stage, new_model: Path) -> Child:
        assert app.settings is not None
        cls = type(app.settings)
        changes = self._linked(app.links) | dict.fromkeys(app.new_model_keys, new_model)
        if self.headless:
            changes |= dict.fromkeys(keys_that_mean(cls, "headless"), True)
        if any(self.session.apps[label].family == "paradigm" for label in stage.apps):
            changes |= dict.fromkeys(keys_that_mean(cls, "needs_paradigm"), True)
        disarmed = changes | dict.fromkeys(keys_that_mean(cls, "armed"), False)
        first, again = (
            self.network.arguments() + to_arguments(app.settings.model_copy(update=update))
            for update in (disarmed if self.panel and self.panel.latched else changes, disarmed)
        )
        return self.supervisor.start(app.label, app.command, first, again if app.restarts else None)

    def _linked(self, links: Mapping[str, str]) -> dict[str, Any]:
        made = {stage.name: path for path, stage in self.recordings.items()} | self.models
        return {key: made[stage] for key, stage in links.items()}

    def _start_recording(self, stage: Stage) -> None:
        """Record what the stage's apps publish and read, and nobody else's streams."""
        header, supervisor = self.session.header, self.supervisor
        supervisor.wait_until_ready(list(stage.apps), header.ready_timeout)
        names, held_back = list(header.streams), []
        for app in supervisor.apps().values():
            if (beat := app.heartbeat) and (app.label in stage.apps or beat.app == RUNNER):
                names += [status_name(beat.name), *(output.name for output in beat.outputs)]
                names += [source.name for item in beat.inputs if not item.searching for source in item.connected]
                held_back += [output.name for output in beat.outputs if output.type == EEG and not output.samples]
        path = self.recorder.next_path(self.folder, stage.name)
        self.recordings[path] = stage
        self.recorder.start(path, list(dict.fromkeys(names)))
        eeg = [s.name for s in supervisor.streams() if s.kind == EEG and s.name in names and s.name not in held_back]
        if header.quality_check and eeg and len(self.recordings) == 1:
            arguments = self.network.arguments() + to_arguments(Quality(stream=eeg, seconds=1.5, wait=5))
            for warning in self._finish("quality.check", "quality", arguments).result().get("warnings", []):
                self.status.notice(f"warning: {warning}")
        self.dashboard.say(f"Recording {path}")

    def _batch(self, stage: Stage) -> dict[str, Any]:
        if not self.session.records:
            return {}
        training = stage.kind == "train"
        values = {**stage.values, **self._linked(stage.links)}
        ours = [path for path, made_by in self.recordings.items() if made_by.name in stage.sources]
        if missing := [str(path) for path in ours if not path.exists()]:
            raise UserError(f"the stage '{stage.name}' needs {missing[0]}, which is not on this PC; share its folder")
        values["files"] = [*values.get("files", []), *ours]
        values["out"] = out = unused(self.folder / ("model.json" if training else "report.html"))
        if not training and self.models:
            values.setdefault("model", self.models[LATEST])
        arguments = to_arguments(BATCH_SETTINGS[stage.kind](**values))
        child = self._finish(f"{stage.name}.stage", stage.kind, arguments)
        result = child.result()
        for warning in child.warnings():
            self.dashboard.say(warning)
        if training:
            self.models[stage.name] = self.models[LATEST] = out
            title = "Cross-validated on simulated EEG" if result["simulated"] else "Cross-validated"
            self.dashboard.say(f"{title}: {result['verdict']}" if result["trials"] else result["verdict"])
            for remark in result["remarks"]:
                self.dashboard.say(remark)
            at_rest = result["control"] or result["intent"]
            if at_rest and any(app.family == "actuator" for app in self.session.apps.values()):
                self.dashboard.say(at_rest["verdict"])
        else:
            self.report = out
        return result

    def _finish(self, label: str, command: str, arguments: list[str]) -> Child:
        """Run a command to its end."""
        child = self.supervisor.start(label, command, arguments)
        child.may_end = True
        self.supervisor.wait_for_end(child)
        self.supervisor.stop(frozenset(self.supervisor.children) - {label})
        return child
