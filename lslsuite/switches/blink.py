"""`lslsuite switch blink`: a blink opens a gripper, or clicks."""

from typing import TYPE_CHECKING

from lslsuite.apps.context import Context
from lslsuite.core.errors import UserError
from lslsuite.core.settings import Name, option
from lslsuite.switches.app import Run, Switch
from lslsuite.switches.blink_rule import BlinkRule
from lslsuite.switches.channel import FRONTAL
from lslsuite.switches.commands import Mode
from lslsuite.switches.detector import Detector

if TYPE_CHECKING:
    from lslsuite.switches.traces import Trace


class BlinkSwitch(BlinkRule, Switch):
    """Open and close, or click, when a blink takes the signal out of its band."""

    placement = FRONTAL
    at_rest = "learning the band: keep still"

    name: Name = option("blink", "name of the Commands stream, and of the Decisions stream with the level")
    mode: Mode = option("momentary", "open during a blink, open and close by turns, or click")

    def command_mode(self) -> Mode:
        return self.mode

    def detector(self, context: Context, rate: float, whole: "Trace | None", run: Run | None) -> Detector:
        from lslsuite.switches.blink_calibration import band_of_file, calibrate_blink
        from lslsuite.switches.blink_detector import SIGNS, Band, BlinkDetector

        band = None
        if run:
            found = calibrate_blink(run.trace, run.events, self, self.false_activations)
            if not found.usable and self.threshold is None:
                raise UserError(found.verdict)
            if found.misses_rate and self.false_activations and self.threshold is None:
                raise UserError(f"{found.verdict}, or raise --false-activations")
            context.status.notice(f"{'warning' if found.misses_rate else 'calibrated'}: {found.verdict}")
            band = found.band
        elif self.threshold and (self.strong or self.deliberate != "strong"):
            band = Band(self.threshold, self.strong or self.threshold, SIGNS[self.polarity])
        elif whole:
            band = band_of_file(whole, self)
        return BlinkDetector(self, rate, band)
