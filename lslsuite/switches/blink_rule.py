"""The settings of the blink switch."""

from typing import Literal

from lslsuite.core.settings import Settings, option


class BlinkRule(Settings):
    baseline: float = option(10.0, "how long the band is learned at rest, when live", metavar="SECONDS", ge=2)
    factor: float = option(7.0, "half the band, as a multiple of the signal's size at rest", gt=1)
    threshold: float | None = option(
        None, "half the band itself; a blink must be about twice as high", metavar="MICROVOLTS", gt=0
    )
    polarity: Literal["either", "positive", "negative"] = option("either", "the side on which a blink leaves the band")
    deliberate: Literal["double", "strong", "two-pairs"] | None = option(
        None, "take only such blinks; two-pairs is the surest (default: any)"
    )
    within: float = option(0.9, "longest time between the starts of a double blink", metavar="SECONDS", gt=0.2, le=3)
    strong: float | None = option(None, "height of a strong blink (default: learned)", metavar="MICROVOLTS", gt=0)
    hold: float = option(0.0, "stay on at least this long, for a slow servo", metavar="SECONDS", ge=0, le=60)

    @classmethod
    def for_kind(cls, kind: str | None) -> "BlinkRule":
        """The defaults for the kind of blink that a cue asks for."""
        return cls.model_validate({"deliberate": kind} if kind in ("double", "strong", "two-pairs") else {})
