"""The steps that `preprocess` can apply, apart from their heavy imports so that they are quick to check."""

from typing import Self

import pydantic

from lslsuite.contracts.preprocessing import NO_STEP
from lslsuite.core.settings import Settings, Words, flag, option, split_words


class Steps(Settings):
    """In the order in which they run."""

    exclude: Words | None = option(None, "electrodes to leave out of everything", metavar="T7,T8,...")
    highpass: float = option(0.5, "corner of the DC removal; 0 keeps the DC", metavar="HZ", ge=0)
    match_gains: float | None = option(
        None, "correct the channels' gains from common-mode mains of this frequency", metavar="HZ", ge=10
    )
    reference: Words | None = option(
        None, "what to subtract from each electrode", metavar="average|laplacian|M1,M2,..."
    )
    channels: Words | None = option(None, "electrodes and pairs to put out (default: all)", metavar="O1-O2,Cz,...")
    cancel: Words | None = option(None, "take out what these channels or pairs predict", metavar="EOG,...")
    cancel_taps: int = option(4, "how many samples of each of them predict", metavar="N", ge=1, le=64)
    cancel_memory: float = option(30.0, "time constant of the canceller's learning", metavar="SECONDS", ge=1)
    notch: float | None = option(None, "remove mains of this frequency, and its harmonics", metavar="HZ", ge=10)
    lowpass: float | None = option(None, "corner of a low-pass", metavar="HZ", ge=1)

    @pydantic.field_validator("exclude", "reference", "channels", "cancel")
    @classmethod
    def _some_words(cls, words: str | None) -> str | None:
        if words is not None and not split_words(words):
            raise ValueError("name a channel, or leave this out")
        return words

    @pydantic.model_validator(mode="after")
    def _consistent(self) -> Self:
        for key in ("match_gains", "cancel"):
            if getattr(self, key) and not self.highpass:
                raise ValueError(f"{flag(key)} needs the DC removed; give --highpass a corner above 0")
        if 0 < self.highpass < 0.001:
            raise ValueError("--highpass must be at least 0.001 Hz, or 0 to keep the DC")
        if self.lowpass and self.lowpass <= self.highpass:
            raise ValueError("--lowpass must lie above --highpass")
        return self

    def describe(self) -> str:
        """What is applied, for a person."""
        steps = [
            self.exclude and f"without {self.exclude}",
            self.highpass and f"high-pass {self.highpass:g} Hz",
            self.match_gains and f"gains matched at {self.match_gains:g} Hz",
            self.reference and f"reference {self.reference}",
            self.channels and f"channels {self.channels}",
            self.cancel and f"cancelling {self.cancel} ({self.cancel_taps} taps, {self.cancel_memory:g} s)",
            self.notch and f"notch {self.notch:g} Hz",
            self.lowpass and f"low-pass {self.lowpass:g} Hz",
        ]
        return "; ".join(str(step) for step in steps if step) or NO_STEP
