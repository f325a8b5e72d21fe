"""A stage that runs apps and records them."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lslsuite.acquisition.quality import Quality
from lslsuite.contracts.description import EEG
from lslsuite.core.errors import UserError
from lslsuite.core.settings import keys_that_mean, to_arguments
from lslsuite.files.naming import unused
from lslsuite.runner.child import Child
from lslsuite.runner.desk import Desk
from lslsuite.runner.logbook import Logbook
from lslsuite.runner.monitor import Monitor
from lslsuite.runner.recorders import Recorder
from lslsuite.runner.session import RECORDER, Session, SessionApp, Stage
from lslsuite.runner.starting import WAITING, Starter
from lslsuite.runner.supervisor import Interrupted, Supervisor
from lslsuite.runner.team import RUNNER, Team
from lslsuite.streams.status import Status, status_name
from lslsuite.study.record import Attempt


@dataclass
class LiveStages:
    session: Session
    logbook: Logbook
    monitor: Monitor
    desk: Desk
    status: Status
    supervisor: Supervisor
    starter: Starter
    team: Team
    recorder: Recorder
    fit: bool
    """Whether the cap is still to be fitted."""
    checked: bool = False
    """Whether the electrodes have been."""

    def run(self, index: int, attempt: Attempt) -> dict[str, Any]:
        """Gives each app's result, by its label."""
        supervisor, apps, stage = self.supervisor, self.session.apps, self.session.stages[index]
        later = [following for following in self.session.stages[index + 1 :] if following.live]
        ours = [apps[label] for label in stage.apps if apps[label].role in self.session.roles]
        adapted = unused(self.logbook.record.folder / "model.json")
        if self.fit:
            self._start([app for app in ours if app.family == "outlet"], index, attempt, adapted, bool(later))
            self.desk.hold_for_fitting()
            self.fit = False
        self._start(ours, index, attempt, adapted, bool(later))
        supervisor.stop_one(WAITING)
        self.team.meet()
        if self.session.records:
            self._start_recording(stage, attempt)
        self.team.meet()

        self.monitor.phase = "running"
        for app in ours:
            supervisor.children[app.label].go()
        if later:
            self.starter.prepare_waiting_screen(stage)
        if self.session.records:
            self.recorder.catch_up()
        try:
            self._await_end(stage, [app.label for app in ours])
            self.team.meet()
        finally:
            attempt.model = adapted.name if any(app.new_model_keys for app in ours) and adapted.exists() else None
        return self._end(stage, later)

    def _start(self, apps: list[SessionApp], index: int, attempt: Attempt, new_model: Path, more_follows: bool) -> None:
        for app in apps:
            if app.label in self.supervisor.children or app.settings is None:
                continue
            files = {key: self._linked(name, index) for key, name in app.links.items()}
            for key in keys_that_mean(type(app.settings), "model"):
                if model := files.get(key, getattr(app.settings, key)):
                    attempt.used_model = str(Path(model).absolute())
            files |= dict.fromkeys(app.new_model_keys, new_model)
            self.starter.start(app, self.session.stages[index], files, more_follows)
        self.supervisor.wait_until_ready([app.label for app in apps], self.session.header.ready_timeout)

    def _linked(self, name: str, index: int) -> Path:
        if (path := self.logbook.linked(name, index)) is None:
            raise UserError(
                f"the stage '{self.session.stages[index].name}' needs the {f'file of {name!r}' if name else 'model'}, "
                "which was skipped, marked bad or moved; repeat that stage with --from"
            )
        if path.parent != self.logbook.record.folder:
            self.monitor.say(f"Using {path}, from an earlier session.")
        return path

    def _start_recording(self, stage: Stage, attempt: Attempt) -> None:
        """Record what the stage's apps publish and read, and nobody else's streams."""
        header, supervisor = self.session.header, self.supervisor
        supervisor.wait_until_ready(list(stage.apps), header.ready_timeout)
        names, held_back = list(header.streams), []
        for app in supervisor.apps().values():
            if (beat := app.heartbeat) and (app.label in stage.apps or beat.app == RUNNER):
                names += [status_name(beat.name), *(output.name for output in beat.outputs)]
                names += [source.name for item in beat.inputs if not item.searching for source in item.connected]
                held_back += [output.name for output in beat.outputs if output.type == EEG and not output.samples]
        scripted = [name for label in stage.apps for name in self.session.apps[label].later_streams]
        path = self.recorder.next_path(self.logbook.record.folder, stage.name)
        attempt.recording, self.monitor.recording = path.name, path
        self.logbook.save()
        awaited = [name for name in dict.fromkeys(names) if name not in scripted]
        flowing = [name for name in awaited if name not in held_back]
        # The check can run while our recorder starts. LabRecorder would take the check's Status stream too.
        in_sight = set(awaited) <= {stream.name for stream in supervisor.streams()}
        check = self._start_check(flowing) if in_sight and header.recorder == "lslsuite" else None
        self.recorder.start(path, awaited, scripted)
        check = check or self._start_check(flowing)
        for warning in supervisor.finish_job(check).result().get("warnings", []) if check else ():
            self.status.notice(f"warning: {warning}")
        self.checked = True
        self.monitor.say(f"Recording {path}")

    def _start_check(self, names: list[str]) -> Child | None:
        """Of the electrodes, before the first recording."""
        eeg = [stream.name for stream in self.supervisor.streams() if stream.kind == EEG and stream.name in names]
        if self.checked or not eeg or not self.session.header.quality_check:
            return None
        arguments = self.starter.network.arguments() + to_arguments(Quality(stream=eeg, seconds=1.5, wait=5))
        return self.supervisor.start_job("quality.check", "quality", arguments)

    def _await_end(self, stage: Stage, ours: list[str]) -> None:
        if stage.until in ours:
            leader = self.supervisor.children[stage.until]
            self.supervisor.wait_for_end(leader, stage.seconds, self.team.is_cut)
            if leader.result().get("completed") is False:
                raise Interrupted
        elif stage.until is None and self.session.records:
            self.supervisor.wait_for_end(None, stage.seconds, self.team.is_cut)

    def _end(self, stage: Stage, later: list[Stage]) -> dict[str, Any]:
        self.monitor.phase = "ending"
        if waiting := self.supervisor.children.get(WAITING):
            waiting.go()
        # An amplifier stays connected for a later stage. Whatever shows, decides or moves starts afresh.
        needed = {label for following in later for label in following.apps} | set(stage.apps if self.desk.cuts else ())
        outlets = [label for label in needed - {stage.until} if self.session.apps[label].family == "outlet"]
        stopped = self.supervisor.stop(frozenset([RECORDER, WAITING, *outlets]))
        for child in stopped:
            if child.exit_status:
                raise child.failure()
        self.team.meet()
        self.recorder.stop()
        self.monitor.recording = None
        for child in stopped:
            self._tell_verdict(child)
        return {child.label: child.result() for child in stopped}

    def _tell_verdict(self, child: Child) -> None:
        result = child.result()
        if isinstance(verdict := result.get("verdict"), str) and verdict:
            usable = result.get("usable")
            self.monitor.verdict(verdict[0].upper() + verdict[1:], usable if isinstance(usable, bool) else None)
        if child.presents and isinstance(text := result.get("text"), str):
            self.monitor.verdict(f"Spelled: {text}" if text else "Nothing was spelled.")
        elif child.presents and isinstance(result.get("hits"), int) and result.get("trials"):
            self.monitor.verdict(f"{result['hits']} of {result['trials']} trials hit their target.")
