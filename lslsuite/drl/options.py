"""The settings of `drl`, apart from its heavy imports so that they are quick to check."""

from pathlib import Path
from typing import Self

import pydantic

from lslsuite.core.settings import Settings, option

PLOT_FORMATS = (".png", ".svg", ".pdf")


class DrlSettings(Settings):
    """Design a digital driven right leg: CMRR budget, stability margins and fixed-point coefficients."""

    mains: float = option(50.0, "mains frequency", metavar="HZ", ge=10, le=1000)
    drift: float = option(0.1, "how far the mains frequency may stray", metavar="HZ", ge=0, le=5)
    crossover: float = option(1500.0, "where the integrator alone has a gain of 1", metavar="HZ", ge=1)
    k: float = option(127.0, "the resonator's gain at DC", ge=0.001, le=1e6)
    q: float = option(130.0, "the resonator's quality factor", ge=0.5, le=1e5)
    rate: float = option(40_000.0, "the controller's samples a second", metavar="HZ", gt=0, le=1e6)
    anti_alias: float = option(7000.0, "corner of the anti-alias filter", metavar="HZ", ge=10, le=1e6)
    anti_alias_order: int = option(2, "order of that Butterworth filter", metavar="N", ge=1, le=4)
    delay: int = option(1, "samples from conversion to output, besides the hold", metavar="N", ge=0, le=64)
    bits: int = option(16, "width of a coefficient, with its sign", metavar="N", ge=8, le=32)
    gains: tuple[float, float] = option((10.873, 10.804), "the gains of two channels", metavar="GAIN")
    input_impedance: float = option(100.0, "from an input to common, at the mains frequency", metavar="MEGOHMS", gt=0)
    imbalance: float = option(10.0, "difference between two electrodes' impedances", metavar="KILOHMS", ge=0)
    common_mode: float = option(200.0, "mains on the body without the loop, peak to peak", metavar="MILLIVOLTS", gt=0)
    aim: float = option(100.0, "the total CMRR to reach", metavar="DB", gt=0)
    plot: Path | None = option(None, "draw the response to a PNG, SVG or PDF file, numbered if taken", metavar="FILE")

    @pydantic.model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.rate <= 2 * max(self.crossover, self.mains + self.drift):
            raise ValueError("--rate must be over twice --crossover and --mains; raise it, or lower those")
        if min(self.gains) <= 0:
            raise ValueError("--gains must both be above 0")
        if self.plot and self.plot.suffix.lower() not in PLOT_FORMATS:
            raise ValueError(f"--plot must end in one of {', '.join(PLOT_FORMATS)}")
        return self
