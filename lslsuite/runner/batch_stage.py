"""A stage that trains or reports on what was recorded."""

from dataclasses import dataclass
from typing import Any

from lslsuite.core.errors import UserError
from lslsuite.core.settings import to_arguments
from lslsuite.files.naming import unused
from lslsuite.runner.desk import Desk
from lslsuite.runner.logbook import Logbook
from lslsuite.runner.monitor import Monitor
from lslsuite.runner.session import BATCH_SETTINGS, Session
from lslsuite.runner.supervisor import Supervisor
from lslsuite.study.record import Attempt, Score


@dataclass(frozen=True)
class BatchStages:
    session: Session
    logbook: Logbook
    monitor: Monitor
    desk: Desk
    supervisor: Supervisor

    def run(self, index: int, attempt: Attempt) -> dict[str, Any]:
        """Gives the command's result, or nothing where another PC does the work or the operator has cut it short."""
        if not self.session.records:
            return {}
        stage, values = self.session.stages[index], self._values(index)
        training = stage.kind == "train"
        values["out"] = out = unused(self.logbook.record.folder / ("model.json" if training else "report.html"))
        self.monitor.phase = "running"
        arguments = to_arguments(BATCH_SETTINGS[stage.kind](**values))
        child = self.supervisor.start_job(f"{stage.name}.stage", stage.kind, arguments)
        self.supervisor.finish_job(child, lambda: self.desk.cuts)
        self.monitor.phase = "ending"
        if self.desk.cuts:
            return {}
        result = child.result()
        for warning in child.warnings():
            self.monitor.say(warning)
        if training:
            attempt.model = out.name
            self._tell_training(result, attempt)
        else:
            attempt.report, attempt.used_model = (
                out.name,
                str(values["model"].absolute()) if "model" in values else None,
            )
            attempt.scores = [Score.model_validate(score) for score in result["scores"]]
            for score in attempt.scores:
                self.monitor.verdict(f"{score.title}: {score.verdict}", score.above_chance)
        return result

    def _values(self, index: int) -> dict[str, Any]:
        stage = self.session.stages[index]
        values = {**stage.values, **{key: self.logbook.linked(name, index) for key, name in stage.links.items()}}
        recordings, reasons = self.logbook.recordings(index)
        for reason in reasons:
            self.monitor.say(reason)
        if missing := [str(path) for path in recordings if not path.exists()]:
            raise UserError(f"the stage '{stage.name}' needs {missing[0]}, which is not on this PC; share its folder")
        values["files"] = [*values.get("files", []), *recordings]
        if not values["files"]:
            raise UserError(f"no recording is left for the stage '{stage.name}'; record one with --from STAGE")
        if stage.kind == "report" and not values.get("model"):
            values["model"] = self.logbook.own_model(index)
        return {key: value for key, value in values.items() if value is not None}

    def _tell_training(self, result: dict[str, Any], attempt: Attempt) -> None:
        if result["trials"]:
            title = "Cross-validated on simulated EEG" if result["simulated"] else "Cross-validated"
            attempt.scores = [Score.model_validate({**result, "title": "Cross-validation"})]
            self.monitor.verdict(f"{title}: {result['verdict']}", result["above_chance"])
        else:
            self.monitor.verdict(result["verdict"])
        for remark in result["remarks"]:
            self.monitor.say(remark)
        at_rest = result["control"] or result["intent"]
        if at_rest and self.session.has_actuators:
            self.monitor.verdict(at_rest["verdict"])
