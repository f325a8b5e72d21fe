"""The settings of the alpha switch. The defaults are the published ones, where there are any."""

from lslsuite.core.settings import Settings, option


class AlphaRule(Settings):
    peak: float = option(10.0, "centre of the 4 Hz band; a calibration finds it", metavar="HZ", ge=6, le=14)
    baseline: float = option(10.0, "how long the level is measured with the eyes open", metavar="SECONDS", ge=1)
    factor: float = option(3.0, "the threshold, as a multiple of that level", gt=1)
    threshold: float | None = option(None, "the threshold itself, whatever else is given", metavar="MICROVOLTS", gt=0)
    enable: float = option(
        0.5, "how long the level must stay above it; a calibration finds it", metavar="SECONDS", ge=0, le=10
    )
    dips: float = option(0.0, "how long it may fall below meanwhile, in all", metavar="SECONDS", ge=0, le=10)
    inhibit: float = option(1.0, "pause after a click", metavar="SECONDS", ge=0, le=600)
    guard: bool = option(True, "hold back during blinks, clenches and electrode pops")
    fixed_point: bool = option(False, "compute as the board does, in 16-bit integers")
