"""`lslsuite switch alpha`: closing the eyes is a click."""

from pathlib import Path
from typing import TYPE_CHECKING

import pydantic

from lslsuite.apps.context import Context
from lslsuite.core.errors import UserError
from lslsuite.core.settings import Name, option
from lslsuite.switches.alpha_rule import AlphaRule
from lslsuite.switches.app import Switch
from lslsuite.switches.channel import OCCIPITAL
from lslsuite.switches.detector import Detector

if TYPE_CHECKING:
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
    first: float = option(20.0, "how much of those two to use", metavar="SECONDS", ge=5)

    @pydantic.model_validator(mode="after")
    def _both_states(self) -> "AlphaSwitch":
        if self.eyes_closed and not self.eyes_open:
            raise ValueError("--eyes-closed needs --eyes-open to compare with")
        return self

    def detector(self, context: Context, rate: float, whole: "Trace | None") -> Detector:
        from lslsuite.switches.alpha_calibration import calibrate_alpha, cued_traces, measure_rest
        from lslsuite.switches.alpha_detector import AlphaDetector

        if self.eyes_open:
            opened, closed = self._start_of(context, self.eyes_open), self._start_of(context, self.eyes_closed)
            if not closed:
                return AlphaDetector(self, rate, measure_rest(opened, self))
        elif self.calibration:
            opened, closed = cued_traces(*self.read(context, self.calibration))
        elif self.threshold and whole:
            # Only the guard still needs the baseline, and in a file it can look ahead.
            start = whole.between(whole.stamps[0], whole.stamps[0] + self.baseline)
            return AlphaDetector(self, rate, measure_rest([start], self))
        else:
            return AlphaDetector(self, rate)
        found = calibrate_alpha(opened, closed, self)
        if not found.usable and self.threshold is None:
            raise UserError(found.verdict)
        context.status.notice(f"calibrated: {found.verdict}")
        rule = self.model_copy(update={"peak": found.peak, "threshold": self.threshold or found.threshold})
        return AlphaDetector(rule, rate, found.rest)

    def _start_of(self, context: Context, path: Path | None) -> "list[Trace]":
        if path is None:
            return []
        trace, _ = self.read(context, path)
        return [trace.between(trace.stamps[0], trace.stamps[0] + self.first)]
