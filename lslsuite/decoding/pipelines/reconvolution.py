"""Reconvolution CCA (Thielen et al., 2015): the response to any code, from the response to a short and a long flash.

The model is ``filters(EEG now and in the last 67 ms) = sum of the kernels of the recent flashes + white noise``. The
EEG's own past is partialled out of the CCA, which whitens the noise, so that a likelihood is a sum over samples.
Everything here is on a grid of two samples a bit, whatever the amplifier's rate.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lslsuite.core.arrays import Array, Floats
from lslsuite.markers.codes import BIT_RATE, CODES, gold_codes

SAMPLES_A_BIT = 2
RATE = SAMPLES_A_BIT * BIT_RATE
PAST = 8
"""How many earlier samples predict the noise."""
KERNEL = 42
"""The samples of one response: 0.35 s."""
EVENTS = ("short flash", "long flash", "start")

_COMPONENTS, _FOLDS = 3, 6
_NOISE_FLOOR, _RIDGE, _DISPLAY_RIDGE = 1e-4, 1e-3, 3e-2
_POWER_SAMPLES = 30


class Reconvolution(NamedTuple):
    whiteners: Floats
    """From the EEG and its past to components whose noise has a variance of 1: ((PAST + 1) * channels, components)."""
    kernels: Floats
    """Each component's response to each of ``EVENTS``, shape (events, KERNEL, components)."""

    def components(self, signal: Floats) -> Floats:
        """Shape (samples - PAST, components), less the response to the start, which all codes share."""
        found = _with_past(signal) @ self.whiteners
        start = self.kernels[-1, PAST : len(signal)]
        found[: len(start)] -= start
        return found

    def templates(self, samples: int) -> Floats:
        """What each code adds to the components from its first bit on, shape (codes, samples, components)."""
        from scipy.signal import fftconvolve

        flashes = _events(samples)[:, :-1, :, np.newaxis]
        responses: Floats = fftconvolve(flashes, self.kernels[np.newaxis, :-1], axes=2)
        return np.ascontiguousarray(responses[:, :, :samples].sum(axis=1))


def on_grid(window: Floats, rate: float) -> Floats:
    """From (channels, samples) at ``rate`` to (samples, channels) at ``RATE``."""
    from scipy.ndimage import map_coordinates

    places = np.arange(int((window.shape[1] - 1) * RATE / rate) + 1) * rate / RATE
    return np.column_stack([map_coordinates(channel, [places], order=3, mode="nearest") for channel in window])


def sample_weights(components: Floats) -> Floats:
    """1 where the EEG is as quiet as in training, and the inverse of its power in a blink or a movement."""
    from scipy.ndimage import uniform_filter1d

    weights: Floats = 1 / np.maximum(uniform_filter1d(np.mean(components**2, axis=1), _POWER_SAMPLES), 1)
    return weights


class Calibration:
    """Trials of one length, shape (trials, samples, channels), and the code that was attended in each."""

    def __init__(self, signals: Floats, codes: Array) -> None:
        self._signals, self._codes = signals, codes
        self._channels = signals.shape[2]
        self._lagged = (PAST + 1) * self._channels
        trials = range(len(codes))
        rough = self._solve(np.mean([self._moments(trial) for trial in trials], axis=0))
        self._weights = [sample_weights(rough.components(signal)) for signal in signals]
        self._each = np.array([self._moments(trial, self._weights[trial]) for trial in trials])

    def fit(self) -> Reconvolution:
        """A fit flatters itself, so each component is scaled to what it shows in trials that were left out.

        A component that is only noise thereby loses its kernels, and adds nothing to a likelihood.
        """
        folds = np.array_split(np.arange(len(self._codes)), min(_FOLDS, len(self._codes)))
        held_out = [pair for fold in folds for pair in self._held_out(fold)]
        matches, energies = (np.array(part) for part in zip(*held_out, strict=True))
        own = np.arange(len(self._codes)), self._codes
        gains = np.clip(matches[own].sum(axis=0) / energies[own].sum(axis=0), 0, 1)
        # What whitening leaves of the noise's rhythms makes the other codes match more than white noise would.
        others = np.ones(matches.shape[:2], dtype=bool)
        others[own] = False
        spread = np.sqrt(np.maximum(np.mean(matches[others] ** 2 / energies[others], axis=0), 1))
        model = self._solve(self._each.mean(axis=0))
        kernels = np.concatenate([model.kernels[:-1] * gains, model.kernels[-1:]])
        return Reconvolution(model.whiteners / spread, kernels / spread)

    def patterns(self, model: Reconvolution) -> Floats:
        """How each component shows at the electrodes, shape (components, channels)."""
        patterns: Floats = model.whiteners.T @ self._each.mean(axis=0)[: self._lagged, : self._channels]
        return patterns

    def responses(self) -> Floats:
        """The EEG's own response to each kind of flash, shape (channels, 2, KERNEL). It is only for looking at."""
        moments, events = self._each.mean(axis=0), slice(self._lagged, None)
        among_events = _loaded(moments[events, events], _DISPLAY_RIDGE)
        responses = np.linalg.solve(among_events, moments[events, : self._channels])
        return responses.T.reshape(self._channels, len(EVENTS), KERNEL)[:, :-1]

    def _moments(self, trial: int, weights: Floats | None = None) -> Floats:
        """The mean products of the EEG, its past and the recent events."""
        signal = self._signals[trial]
        events = np.pad(_events(len(signal))[self._codes[trial]], ((0, 0), (KERNEL - 1, 0)))
        recent = sliding_window_view(events, KERNEL, axis=1)[:, PAST:, ::-1]
        table = np.hstack([_with_past(signal), *recent])
        moments: Floats = (table.T if weights is None else table.T * weights) @ table / len(table)
        return moments

    def _solve(self, moments: Floats) -> Reconvolution:
        """The CCA of the EEG with the events, given the EEG's past."""
        from scipy.linalg import eigh

        count, lagged, moments = self._channels, self._lagged, moments.copy()
        moments[:lagged, :lagged] = _loaded(moments[:lagged, :lagged], _NOISE_FLOOR)
        moments[lagged:, lagged:] = _loaded(moments[lagged:, lagged:], _RIDGE)
        past, present = np.r_[count:lagged], np.r_[:count, lagged : len(moments)]
        from_past = np.linalg.solve(moments[np.ix_(past, past)], moments[np.ix_(past, present)])
        partial = moments[np.ix_(present, present)] - moments[np.ix_(present, past)] @ from_past
        responses = np.linalg.solve(partial[count:, count:], partial[count:, :count])
        explained = partial[:count, count:] @ responses
        filters = eigh(explained, partial[:count, :count] - explained)[1][:, ::-1][:, :_COMPONENTS]
        kernels = responses @ filters
        whiteners = np.vstack([filters, from_past @ np.vstack([-filters, kernels])])
        return Reconvolution(whiteners, kernels.reshape(len(EVENTS), KERNEL, -1))

    def _held_out(self, fold: Array) -> Iterator[tuple[Floats, Floats]]:
        """For each trial, each code's match and energy, shape (codes, components), under a fit to the other trials.

        Only what tells the codes apart counts. The other codes are matched with what the attended one leaves.
        """
        model = self._solve(np.delete(self._each, fold, axis=0).mean(axis=0))
        templates = model.templates(self._signals.shape[1])[:, PAST:]
        contrasts = templates - templates.mean(axis=0)
        for trial in fold:
            code, weights = self._codes[trial], self._weights[trial]
            residual = model.components(self._signals[trial]) - templates[code]
            matches = np.einsum("ktc,tc->kc", contrasts, weights[:, np.newaxis] * residual)
            energies = weights @ contrasts**2
            matches[code] += energies[code]
            yield matches, energies


@cache
def _events(samples: int) -> Floats:
    """1 where one of ``EVENTS`` begins, shape (codes, events, samples).

    After the keys' codes come the spare ones and their opposites, which stand for any other flicker.
    """
    gold, bits = np.array(gold_codes()), np.arange(samples // SAMPLES_A_BIT + 2)
    codes = np.vstack([gold, 1 - gold[len(CODES) :]])
    lit = codes[:, bits % codes.shape[1]]
    rises, stays = np.diff(lit, prepend=0)[:, :-1] > 0, lit[:, 1:] > 0
    events = np.zeros((len(codes), len(EVENTS), SAMPLES_A_BIT * rises.shape[1]))
    events[:, 0, ::SAMPLES_A_BIT] = rises & ~stays
    events[:, 1, ::SAMPLES_A_BIT] = rises & stays
    events[:, 2, 0] = 1
    return events[:, :, :samples]


def _with_past(signal: Floats) -> Floats:
    """Each sample beside the ``PAST`` before it, shape (samples - PAST, (PAST + 1) * channels)."""
    return np.hstack([signal[PAST - lag : len(signal) - lag] for lag in range(PAST + 1)])


def _loaded(matrix: Floats, share: float) -> Floats:
    """With a share of its typical diagonal added to the diagonal."""
    return matrix + share * float(np.median(np.diag(matrix))) * np.eye(len(matrix))
