"""The integrator and the resonator as difference equations, and their coefficients as integers.

Each is an integer and a shift, as in ``30883/2^18``. With x the sensed common mode, and x1, x2, y1 and y2 earlier
values, the drive is ``-(i + y)``:

    both:    i += ki * (x + x1)
    direct:  y  = b * (x + 2*x1 + x2) - a1 * y1 - a2 * y2
    delta:   v += b * (x + 2*x1 + x2) - d1 * y - d2 * v;   y += v

At 16 bits and 40 kHz the direct form can resonate at 49.7 Hz or 70.3 Hz and nowhere between, which costs 4.6 dB at 50
Hz and 34 dB at 60 Hz. Keep i, v and y in 32 bits or more, and scale ki and b so that the path from the output back to x
has a gain of 1.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.drl.options import DrlSettings


class Fixed(NamedTuple):
    """``integer / 2**shift``."""

    integer: int
    shift: int

    @classmethod
    def of(cls, value: float, bits: int, shift: int | None = None) -> "Fixed":
        """The nearest that a signed word holds; by default with the shift that uses all of its bits."""
        if shift is None:
            shift = bits - 1 - math.frexp(value)[1]
        limit = 2 ** (bits - 1)
        return cls(max(-limit, min(limit - 1, round(math.ldexp(value, shift)))), shift)

    @property
    def value(self) -> float:
        return math.ldexp(self.integer, -self.shift)


@dataclass(frozen=True)
class Controller:
    """``C = ki (1 + q) / (1 - q) + b (1 + q)² / (1 + a1 q + a2 q²)``, where q is a delay of one sample.

    The resonator's poles lie very near 1, so they are kept as the small numbers ``d1 = 1 + a1 + a2``, which
    sets the frequency, and ``d2 = 1 - a2``, which sets the damping.
    """

    ki: float
    b: float
    d1: float
    d2: float

    @classmethod
    def designed(cls, settings: DrlSettings) -> "Controller":
        """By the bilinear transform, the resonator's prewarped to the mains frequency."""
        warped = math.tan(math.pi * settings.mains / settings.rate)
        scale = 1 + warped / settings.q + warped**2
        return cls(
            ki=math.pi * settings.crossover / settings.rate,
            b=settings.k * warped**2 / scale,
            d1=4 * warped**2 / scale,
            d2=2 * warped / settings.q / scale,
        )

    @classmethod
    def from_words(cls, words: Mapping[str, Fixed]) -> "Controller":
        """What the coefficients of either form really give."""
        values = {name: word.value for name, word in words.items()}
        if "a1" in values:
            a1, a2 = values.pop("a1"), values.pop("a2")
            values |= {"d1": 1 + a1 + a2, "d2": 1 - a2}
        return cls(**values)

    def direct_form(self, bits: int) -> dict[str, Fixed]:
        """The usual biquad. As a1 is near -2, it and a2 have ``bits - 2`` bits after the point."""
        poles = {"a1": self.d1 + self.d2 - 2, "a2": 1 - self.d2}
        words = {"ki": Fixed.of(self.ki, bits), "b": Fixed.of(self.b, bits)}
        return words | {name: Fixed.of(value, bits, bits - 2) for name, value in poles.items()}

    def delta_form(self, bits: int) -> dict[str, Fixed]:
        """Each coefficient with a shift of its own."""
        return {name: Fixed.of(value, bits) for name, value in vars(self).items()}

    def resonance(self, rate: float) -> float:
        """The resonator's natural frequency in Hz; 0 where rounding has left it none."""
        return rate / math.pi * math.asin(math.sqrt(np.clip(self.d1 / (4 - 2 * self.d2), 0, 1)))

    def response(self, q: Array) -> Array:
        resonator = self.b * (1 + q) ** 2 / ((1 - q) ** 2 + self.d1 * q + self.d2 * q * (1 - q))
        return np.asarray(self.ki * (1 + q) / (1 - q) + resonator)

    def polynomials(self) -> tuple[Floats, Floats]:
        """Numerator and denominator, in rising powers of q."""
        poles = [1, self.d1 + self.d2 - 2, 1 - self.d2]
        numerator = self.ki * np.convolve([1, 1], poles) + self.b * np.convolve([1, 2, 1], [1, -1])
        return numerator, np.convolve([1.0, -1.0], poles)
