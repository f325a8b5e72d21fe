"""Taking a session through its stages, in the order that the results and the operator call for."""

from dataclasses import dataclass
from typing import Any

from lslsuite.core.errors import SuiteError
from lslsuite.runner.batch_stage import BatchStages
from lslsuite.runner.desk import Desk
from lslsuite.runner.live_stage import LiveStages
from lslsuite.runner.logbook import Logbook
from lslsuite.runner.monitor import Monitor
from lslsuite.runner.session import RECORDER, Session
from lslsuite.runner.supervisor import Interrupted, Supervisor
from lslsuite.runner.team import Team
from lslsuite.streams.status import Status
from lslsuite.study.record import StageState


@dataclass(frozen=True)
class SessionRun:
    session: Session
    logbook: Logbook
    monitor: Monitor
    desk: Desk
    status: Status
    supervisor: Supervisor
    team: Team
    live: LiveStages
    batch: BatchStages

    def run(self, first: int) -> dict[str, Any]:
        stages, results, completed = self.session.stages, [], False
        self.status.enter("running")
        try:
            self.team.join()
            index = self.team.agree(first)
            while index < len(stages):
                stage, attempt = stages[index], self.logbook.begin(index)
                self.monitor.begin_stage(index)
                result = (self.live if stage.live else self.batch).run(index, attempt)
                results.append({"name": stage.name, "kind": stage.kind, "result": result})
                index = self.team.agree(self._following(index, result))
            self.logbook.close()
            self.status.finish("stopped")
            completed = True
        except Interrupted:
            self._wind_up("stopped")
            self.monitor.say("The session was stopped. What was recorded is kept.")
        except BaseException as error:
            self.status.fault("end", str(error), quietly=True)
            self.logbook.fault(str(error) or "the runner was interrupted")
            self._wind_up("failed")
            raise
        return {"completed": completed, **self._files(), "stages": results}

    def _following(self, index: int, result: dict[str, Any]) -> int:
        """End the stage in the record, and choose the next. Only the choice of the PC that records counts."""
        desk = self.desk
        self.logbook.end("skipped" if desk.skipping else "stopped" if desk.cuts else "done")
        following = self.logbook.next_due(index + 1)
        if not desk.cuts and self.logbook.is_spoilt(index):
            self.monitor.say("That stage is marked bad and later ones need it, so it is repeated.")
            following = index
        elif not desk.cuts and (calibration := self._calibration_to_add(index, result)) is not None:
            following = calibration
        if desk.repeating is not None:
            following = desk.repeating
        desk.skipping, desk.repeating = False, None
        return following

    def _calibration_to_add(self, index: int, result: dict[str, Any]) -> int | None:
        """After a score within chance, or a calibration that is of no use, the stage that the operator wants again."""
        stages = self.session.stages
        stage = stages[index]
        if stage.kind == "train" and result.get("trials") and not result["above_chance"]:
            finding, offer = "The score is within chance.", "Record more calibration, and train on all of it?"
            candidates = [n for n in range(index) if stages[n].kind == "calibrate" and stages[n].name in stage.sources]
        elif stage.kind == "calibrate" and any(app.get("usable") is False for app in result.values()):
            finding, offer, candidates = "The calibration is not usable.", "Calibrate again?", [index]
        else:
            return None
        if not candidates or not self.session.records:
            return None
        answer = self.desk.ask(f"{finding} {offer}")
        if answer is None:
            self.monitor.say(f"warning: {finding} Nobody is there to order more calibration, so the session goes on.")
        return candidates[-1] if answer else None

    def _wind_up(self, state: StageState) -> None:
        """The other PCs hear of it first, so that their actuators stop too."""
        self.status.finish(state)
        self.supervisor.stop(frozenset([RECORDER]))
        try:
            self.live.recorder.stop()
        except SuiteError as error:
            self.monitor.say(f"warning: {error}")
        self.logbook.end(state)

    def _files(self) -> dict[str, Any]:
        """Of the whole session, the sittings before this one too."""
        record = self.logbook.record
        attempts = sorted((attempt for _, attempt in record.attempts()), key=lambda attempt: attempt.started)
        recordings = [record.folder / attempt.recording for attempt in attempts if attempt.recording]
        models = [record.folder / attempt.model for attempt in attempts if attempt.model and not attempt.bad]
        reports = [record.folder / attempt.report for attempt in attempts if attempt.report]
        return {
            "participant": record.participant,
            "session": record.session,
            "folder": str(record.folder),
            "recordings": [str(path) for path in recordings if path.exists()],
            "model": str(models[-1]) if models else None,
            "report": str(reports[-1]) if reports else None,
        }
