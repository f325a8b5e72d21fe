"""Measuring the spectral lines of a flicker, each against the frequencies beside it."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.core.errors import UserError
from lslsuite.markers.ssvep import HARMONICS, near_mains

NEIGHBOURS = 24
"""How many frequencies beside a line measure its background. In a window of 4 s they reach 3 Hz to each side."""

SPANS = np.array([[1, 1, 1, 1], [0, 1, 1, 1], [0, 0, 1, 1], [0, 0, 0, 1], [1, 1, 1, 0], [1, 1, 0, 0], [1, 0, 0, 0]])
"""The quarters of a window that a response may fill: all of it, its end, or its beginning."""

_ENOUGH_RATE = 250
"""The windows are band-passed to below 50 Hz, so a faster signal is thinned."""
_WINDOW_SHARE = 0.3
_RIDGE = 1e-6


class Lines(NamedTuple):
    """The fundamentals come first, in the order of their targets, and then the harmonics."""

    frequencies: Floats
    targets: Array
    neighbours: Floats
    """Shape (lines, NEIGHBOURS), in Hz."""


class Spectra(NamedTuple):
    """Of one window. A stack of windows has another axis in front."""

    coefficients: Array
    """Fourier coefficients of each span, scaled to equal noise power, shape (lines, spans, channels)."""
    background: Array
    """The cross-spectral matrix of each line's neighbours, shape (lines, channels, channels)."""

    def select(self, windows: Array) -> "Spectra":
        return Spectra(self.coefficients[windows], self.background[windows])


def choose_lines(flickers: Sequence[float], band: tuple[float, float], seconds: float) -> Lines:
    """A harmonic is left out where it is outside the band, near mains, or on a line of another target."""
    resolution = 1 / seconds
    every = np.outer(np.arange(1, HARMONICS + 1), flickers)

    def usable(frequency: float, shared_with: int) -> bool:
        sharing = int(np.sum(np.abs(every - frequency) < 0.9 * resolution))
        return band[0] <= frequency <= band[1] and not near_mains(frequency) and sharing <= shared_with

    def beside(line: float) -> list[float]:
        steps = np.arange(1, round((band[1] - band[0]) * seconds) + 1)
        nearest_first = line + resolution * np.column_stack([-steps, steps]).ravel()
        found = [frequency for frequency in nearest_first if usable(frequency, 0)]
        if len(found) < NEIGHBOURS:
            raise UserError("too few frequencies lie between the targets; give a longer --window or a wider --band")
        return found[:NEIGHBOURS]

    chosen = [(line, target) for (order, target), line in np.ndenumerate(every) if order == 0 or usable(line, 1)]
    frequencies, targets = map(np.array, zip(*chosen, strict=True))
    return Lines(frequencies, targets, np.array([beside(line) for line in frequencies]))


def measure(windows: Floats, lines: Lines, rate: float) -> Spectra:
    """``windows`` has the shape (channels, samples), or is a stack of such."""
    count, stride = len(lines.frequencies), max(1, int(rate // _ENOUGH_RATE))
    windows, rate = np.ascontiguousarray(windows[..., ::stride]), rate / stride
    waves = _waves(tuple(lines.frequencies), tuple(lines.neighbours.ravel()), rate, windows.shape[-1])
    sums = (windows @ waves).view(complex).reshape(*windows.shape[:-1], count, -1)
    sums = np.moveaxis(sums, -3, -1)
    beside = sums[..., len(SPANS) :, :]
    coefficients = sums[..., : len(SPANS), :] / np.sqrt(_loudness(windows))[..., np.newaxis, :, np.newaxis]
    return Spectra(coefficients, beside.swapaxes(-1, -2) @ beside.conj() / NEIGHBOURS)


def power(background: Array) -> Floats:
    """Summed over the channels. It is never zero."""
    total: Floats = np.einsum("...ii", background).real + 1e-200
    return total


def unit_power(background: Array) -> Array:
    """Only the spatial structure, so that a loud window counts no more in an average than a quiet one."""
    return background / power(background)[..., np.newaxis, np.newaxis]


def regularised(background: Array) -> Array:
    """Invertible even where channels are bridged, or referenced to their average."""
    return unit_power(background) + _RIDGE * np.eye(background.shape[-1])


def power_ratios(spectra: Spectra, sources: Array, usual: Array) -> Floats:
    """Each line's power over that of its neighbours, shape (2, lines, spans). Both are about 1 with no response.

    The first is behind the spatial filter ``w = N^-1 a``, which passes the source's pattern a with the least of the
    noise N. The second is the mean of all other directions, once the noise is white. It needs no training, and so
    catches further sources and a cap that has moved.

    N is mostly the ``usual`` background, and partly the window's own, so that an electrode which turns noisy loses
    its weight at once.
    """
    levels = np.einsum("...ii->...i", spectra.background).real / np.einsum("...ii->...i", usual).real
    typical = np.exp(np.median(np.log(levels + 1e-200), axis=-1))[..., np.newaxis, np.newaxis]
    coefficients, background = spectra.coefficients / np.sqrt(typical), spectra.background / typical
    inverse = np.linalg.inv(regularised((1 - _WINDOW_SHARE) * usual + _WINDOW_SHARE * background))
    filters = inverse @ sources[..., np.newaxis]
    along = filters @ filters.conj().swapaxes(-1, -2) / (sources.conj()[..., np.newaxis, :] @ filters)
    ratios = []
    for form in (along, inverse - along):
        line = np.sum((coefficients.conj() @ form) * coefficients, axis=-1).real
        beside = np.einsum("...ij,...ji", form, background).real + _RIDGE
        ratios.append(np.maximum(line, 0) / beside[..., np.newaxis])
    return np.stack(ratios, axis=-3)


def _loudness(windows: Floats) -> Floats:
    """Each span's broadband power over the whole window's, at the worst channel, and at least 1.

    The background is that of the whole window, so a burst of muscle in one span would otherwise pass for a response.
    """
    parts = np.array_split(np.diff(windows) ** 2, SPANS.shape[1], axis=-1)
    levels = np.stack([part.mean(axis=-1) for part in parts], axis=-1) @ (SPANS.T / SPANS.sum(axis=1)) + 1e-200
    loudness: Floats = np.maximum((levels / levels[..., :1]).max(axis=-2), 1)
    return loudness


@lru_cache(maxsize=4)
def _waves(lines: tuple[float, ...], neighbours: tuple[float, ...], rate: float, samples: int) -> Floats:
    """For each line, a complex wave for each span and each neighbour, as pairs of real columns."""
    times = np.arange(samples)[:, np.newaxis, np.newaxis] / rate
    inside = SPANS.T[np.arange(samples) * SPANS.shape[1] // samples]
    spans = np.exp(-2j * np.pi * times * np.reshape(lines, (-1, 1))) * (inside / np.sqrt(inside.mean(axis=0)))[:, None]
    beside = np.exp(-2j * np.pi * times * np.reshape(neighbours, (len(lines), -1)))
    return np.concatenate([spans, beside], axis=-1).reshape(samples, -1).view(np.float64)
