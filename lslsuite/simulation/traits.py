"""The settings that say who the simulated participant is, and how they are measured."""

from typing import Literal

import pydantic

from lslsuite.core.settings import Settings, Words, option
from lslsuite.simulation.head import CAPS, sites


class Traits(Settings):
    channels: Words = option("10-20", f"a cap ({', '.join(CAPS)}) or 10-05 sites", metavar="CAP|C3,C4,...")
    rate: float = option(128.0, "samples a second", metavar="HZ", ge=64, le=20_000)
    strength: float = option(
        0.5,
        "share of mu and beta that imagery takes away; scales all responses",
        ge=0,
        le=1,
    )
    mains: float = option(50.0, "mains frequency", metavar="HZ", gt=0)
    mains_amplitude: float = option(5.0, "mains amplitude", metavar="MICROVOLTS", ge=0)
    blinks: float = option(10.0, "blinks a minute", ge=0, le=120)
    alpha: float = option(60.0, "alpha that closing the eyes adds; 0 for none", metavar="MICROVOLTS", ge=0)
    switch: Literal["alpha", "blink", "double-blink", "two-pairs"] = option(
        "alpha", "how the participant works a scanning speller"
    )
    says: str = option("HELLO", "what the participant writes in free spelling", metavar="TEXT")
    misses: float = option(0.1, "share of the cues for a switch that go unanswered", ge=0, le=1)
    seed: int = option(0, "the same seed gives the same person and the same noise", ge=0)

    @pydantic.field_validator("channels")
    @classmethod
    def _real_sites(cls, channels: str) -> str:
        sites(channels)
        return channels
