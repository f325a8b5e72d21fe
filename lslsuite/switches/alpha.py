"""`lslsuite switch alpha`: closing the eyes is a click."""

from pathlib import Path
from typing import TYPE_CHECKING

import pydantic

from lslsuite.apps.context import Context
from lslsuite.core.errors import UserError
from lslsuite.core.settings import Name, option
from lslsuite.switches.accepted_rate import FALSE_ACTIVATIONS
from lslsuite.switches.alpha_rule import AlphaRule
from lslsuite.switches.app import Run, Switch
from lslsuite.switches.channel import OCCIPITAL
from lslsuite.switches.detector import Detector

if TYPE_CHECKING:
    from lslsuite.switches.alpha_calibration import AlphaCalibration
    from lslsuite.switches.traces import Trace


class AlphaSwitch(AlphaRule, Switch):
    """Click when the eyes close and occipital alpha rises."""

    placement = OCCIPITAL
    at_rest = "measuring the baseline: keep the eyes open"

    name: Name = option("alpha", "name of the Commands stream, and of the Decisions stream with the level")
    eyes_open: Path | None = option(
        None, "a recording for the baseline, in place of --calibration", metavar="FILE", means="input"
    )
    eyes_closed: Path | None = option(None, "with --eyes-open, one to calibrate on", metavar="FILE", means="input")
    task: list[Path] = option(
        [], "with those two, a recording of open eyes at an ordinary task, used whole", metavar="FILE", means="input"
    )
    first: float = option(20.0, "how much of --eyes-open and --eyes-closed to use", metavar="SECONDS", ge=5)

    @pydantic.model_validator(mode="after")
    def _both_states(self) -> "AlphaSwitch":
        if self.eyes_closed and not self.eyes_open:
            raise ValueError("--eyes-closed needs --eyes-open to compare with")
        if self.task and not self.eyes_closed:
            raise ValueError("--task needs --eyes-open and --eyes-closed; a --calibration holds its own task")
        return self

    def calibration_file(self) -> Path | None:
        return self.eyes_open or self.calibration

    def calibrates(self) -> bool:
        return bool(self.eyes_closed if self.eyes_open else self.calibration)

    def detector(self, context: Context, rate: float, whole: "Trace | None", run: Run | None) -> Detector:
        from lslsuite.switches.alpha_calibration import measure_rest
        from lslsuite.switches.alpha_detector import BUILD_UP_SECONDS, AlphaDetector

        if run is None:
            if not (self.threshold and whole):
                return AlphaDetector(self, rate)
            # Only the guard still needs the baseline, and in a file it can look ahead.
            return AlphaDetector(self, rate, measure_rest([whole.first(self.baseline)], self))
        if not self.calibrates():
            return AlphaDetector(self, rate, measure_rest([run.trace.first(self.first)], self))
        found = self._calibrate(context, run)
        if self.threshold:
            context.status.notice(f"calibrated: alpha at {found.peak:g} Hz on {found.channel}; the threshold is yours")
            return AlphaDetector(self.model_copy(update={"peak": found.peak}), rate, found.rest)
        if not found.usable:
            raise UserError(found.verdict)
        if found.misses_rate and self.false_activations:
            raise UserError(f"{found.verdict}; raise --false-activations, try other --channels, or use `switch blink`")
        context.status.notice(f"{'warning' if found.misses_rate else 'calibrated'}: {found.verdict}")
        if found.tuning is None:
            rule = self.model_copy(update={"peak": found.peak, "threshold": found.threshold})
            return AlphaDetector(rule, rate, found.rest)
        detector = AlphaDetector(found.tuning.rule, rate, found.rest)
        detector.delay = BUILD_UP_SECONDS + found.tuning.wait
        return detector

    def _calibrate(self, context: Context, run: Run) -> "AlphaCalibration":
        from lslsuite.switches.alpha_calibration import calibrate_alpha, calibrate_cued_alpha

        if self.eyes_closed is None:
            return calibrate_cued_alpha(run.trace, run.events, self, self.false_activations)
        closed = self.read(context, self.eyes_closed, run).trace
        task = [self.read(context, path, run).trace for path in self.task]
        accepted = self.false_activations or FALSE_ACTIVATIONS
        return calibrate_alpha([run.trace.first(self.first)], [closed.first(self.first)], self, accepted, task)
