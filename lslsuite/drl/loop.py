"""The loop's response and margins: as the continuous formula has them, and as a sampled controller does."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy import signal

from lslsuite.core.arrays import Array, Floats
from lslsuite.drl.controller import Controller
from lslsuite.drl.options import DrlSettings


class Loop(Protocol):
    """Frequencies are in Hz. The body is taken to follow the drive at once."""

    def gain(self, frequencies: Floats) -> Array:
        """The complex loop gain."""

    def phase(self, frequencies: Floats) -> Floats:
        """Its angle in degrees, unwrapped along frequencies that rise from near 0."""

    def rejection(self, frequencies: Floats) -> Floats:
        """By what factor the loop cuts a sine on the body."""

    def is_stable(self) -> bool: ...


class IdealLoop:
    """``G = 1/(τs) + K ω² / (s² + ωs/Q + ω²)``, which never lags by 180°."""

    def __init__(self, settings: DrlSettings, *, resonator: bool) -> None:
        self._settings = settings
        self._k = settings.k if resonator else 0.0

    def gain(self, frequencies: Floats) -> Array:
        s = 1j * frequencies / self._settings.mains
        return np.asarray(self._settings.crossover / (1j * frequencies) + self._k / (s**2 + s / self._settings.q + 1))

    def phase(self, frequencies: Floats) -> Floats:
        return np.asarray(np.angle(self.gain(frequencies), deg=True))

    def rejection(self, frequencies: Floats) -> Floats:
        return np.asarray(np.abs(1 + self.gain(frequencies)))

    def is_stable(self) -> bool:
        return True


class SampledLoop:
    """Controller, delay, hold and anti-alias filter, the last two by their exact step-invariant equivalent."""

    def __init__(self, settings: DrlSettings, controller: Controller) -> None:
        self._rate = settings.rate
        self._delay = settings.delay
        self._controller = controller
        # Time counts in samples, which keeps the polynomials well scaled.
        corner = 2 * np.pi * settings.anti_alias / settings.rate
        self._filter = signal.butter(settings.anti_alias_order, corner, analog=True)
        state_space = signal.cont2discrete(signal.tf2ss(*self._filter), 1.0, "zoh")[:4]
        numerator, self._denominator = signal.ss2tf(*state_space)
        self._numerator = np.concatenate([np.zeros(settings.delay), numerator[0]])

    def gain(self, frequencies: Floats) -> Array:
        q = self._shift(frequencies)
        return np.asarray(self._controller.response(q) * self._plant(q))

    def phase(self, frequencies: Floats) -> Floats:
        q = self._shift(frequencies)
        # The controller lags by 0 to 180°, and may step by nearly that at a sharp resonance.
        lag = np.abs(np.angle(self._controller.response(q)))
        return np.asarray(np.degrees(np.unwrap(np.angle(self._plant(q))) - lag))

    def rejection(self, frequencies: Floats) -> Floats:
        """The controller nulls its samples, not the body: the hold's ripple aliases into them and sets a limit."""
        q, s = self._shift(frequencies), 2j * np.pi * frequencies / self._rate
        unaliased = np.polyval(self._filter[0], s) / np.polyval(self._filter[1], s) * (1 - q) / s * q**self._delay
        aliased = self._controller.response(q) * (self._plant(q) - unaliased)
        return np.asarray(np.abs((1 + self.gain(frequencies)) / (1 + aliased)))

    def is_stable(self) -> bool:
        """Whether every pole of the closed loop lies inside the unit circle."""
        numerator, denominator = self._controller.polynomials()
        forward = np.convolve(numerator, self._numerator)
        around = np.pad(np.convolve(denominator, self._denominator), (0, self._delay))
        return bool(np.abs(np.roots(forward + around)).max() < 1 - 1e-10)

    def _shift(self, frequencies: Floats) -> Array:
        return np.exp(-2j * np.pi * frequencies / self._rate)

    def _plant(self, q: Array) -> Array:
        return np.asarray(polyval(q, self._numerator) / polyval(q, self._denominator))


class Margins(NamedTuple):
    """None where there is no such point below half the rate."""

    crossover_hz: float | None
    phase_margin_deg: float | None
    gain_margin_db: float | None
    """By how much the gain may rise; None for an unstable loop too."""


def sweep(settings: DrlSettings) -> Floats:
    """Frequencies up to half the rate, dense at the resonance."""
    near = settings.mains * (1 + np.linspace(-0.04, 0.04, 800))
    wide = np.geomspace(0.1, 0.499 * settings.rate, 8000)
    return np.union1d(wide, near[near < wide[-1]])


def decibels(ratio: Array | float) -> Floats:
    with np.errstate(divide="ignore"):
        return np.asarray(20 * np.log10(np.abs(ratio)))


def margins(loop: Loop, frequencies: Floats) -> Margins:
    """The smallest, where the response has several crossings."""
    level, slack = decibels(loop.gain(frequencies)), loop.phase(frequencies) + 180
    crossings = zip(_where_zero(level, slack), _where_zero(level, frequencies), strict=True)
    phase_margin, crossover = min(crossings, default=(None, None))
    room = [-gain for gain in _where_zero(slack, level) if gain < 0 and loop.is_stable()]
    return Margins(crossover, phase_margin, min(room, default=None))


def _where_zero(curve: Floats, other: Floats) -> list[float]:
    """The values of ``other`` where ``curve`` changes sign."""
    before = np.flatnonzero(np.diff(curve > 0))
    share = curve[before] / (curve[before] - curve[before + 1])
    return [float(value) for value in other[before] + share * (other[before + 1] - other[before])]
