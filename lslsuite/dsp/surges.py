"""Measuring blinks, movement and muscle against the signal's own recent past, which needs no labelled trials."""

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.dsp.block_filter import block_matrix, resting_state
from lslsuite.dsp.filters import band_pass

SLOW_BAND, FAST_BAND = (1.0, 5.0), (30.0, 45.0)
"""Eyes and movement lie below the rhythms that we decode, and muscle between them and the mains."""

STEP_SECONDS = 0.1
_PROBES = 14
"""How many of a step's filtered samples are worked out. So many are enough for the power at 45 Hz."""
_STEPS_A_LEVEL = 3
_STEPS_A_BASELINE = 10
_MEMORY_LEVELS = 200
_FIRST_GUESS, _GUESSED_LEVELS = 8.0, 9


class SurgeMeter:
    """Every 0.1 s, the power of the last 0.3 s in each band and channel, over its lower quartile in the last minute.

    The quartile holds while artifacts fill up to three quarters of that minute. That minute starts with under
    three seconds of an ordinary 8 µV, or a stream that opens with blinks would take them for its baseline.
    """

    def __init__(self, rate: float, channels: int) -> None:
        top = min(FAST_BAND[1], 0.45 * rate)
        slow = band_pass(min(SLOW_BAND[0], top / 10), min(SLOW_BAND[1], top / 2), rate, order=2)
        bands = slow, band_pass(top * 2 / 3, top, rate)
        self._step = step = max(1, round(STEP_SECONDS * rate))
        probes = np.unique(np.linspace(0, step, _PROBES, endpoint=False).astype(int))
        self._matrix = _both_bands(bands, step, probes)
        self._at_rest = np.concatenate([resting_state(band) for band in bands])[:, np.newaxis]
        self._block = np.empty((self._matrix.shape[1], channels))
        """The samples of the step under way, and below them the filters' state."""
        self._squares = np.zeros((_STEPS_A_LEVEL, 2 * len(probes), channels))
        self._all_squares = self._squares.reshape(-1, channels)
        self._mean = np.tile(np.repeat(np.eye(2), len(probes), axis=1), _STEPS_A_LEVEL) / len(probes) / _STEPS_A_LEVEL
        self._levels = np.full((_MEMORY_LEVELS, 2, channels), _FIRST_GUESS**2)
        self._baseline: Floats = self._levels[0].copy()
        self._filled = self._measured = 0
        self._steps = 0
        """How many have been whole since the last break; -1 while the one under way is not."""

    def skip(self, count: int) -> None:
        """Pass over samples that are not sound. Measuring starts afresh with the next whole step."""
        self._filled = (self._filled + count) % self._step
        self._steps = -1 if self._filled else 0

    def process(self, data: Floats) -> list[tuple[int, Floats]]:
        """For each level that ends in ``data``: the index of its last sample, and ratios of shape (2, channels)."""
        surges, start = [], 0
        while start < len(data):
            end = min(len(data), start + self._step - self._filled)
            self._block[self._filled : self._filled + end - start] = data[start:end]
            self._filled, start = (self._filled + end - start) % self._step, end
            if not self._filled and (ratios := self._measure()) is not None:
                surges.append((end - 1, ratios))
        return surges

    def _measure(self) -> Floats | None:
        self._steps += 1
        if not self._steps:
            return None
        if self._steps == 1:
            self._block[self._step :] = self._at_rest * self._block[0]
        result, probed = self._matrix.dot(self._block), self._squares.shape[1]
        self._block[self._step :] = result[probed:]
        np.square(result[:probed], out=self._squares[self._steps % _STEPS_A_LEVEL])
        if self._steps < _STEPS_A_LEVEL:
            return None
        level: Floats = self._mean.dot(self._all_squares)
        ratios = level / self._baseline
        self._measured += 1
        kept = _GUESSED_LEVELS + self._measured // _STEPS_A_LEVEL
        if self._measured % _STEPS_A_LEVEL == 0:
            self._levels[(kept - 1) % _MEMORY_LEVELS] = level
        if self._measured % _STEPS_A_BASELINE == 0:
            quartile = min(kept, _MEMORY_LEVELS) // 4
            self._baseline = np.maximum(np.partition(self._levels[:kept], quartile, axis=0)[quartile], 1e-60)
        return ratios


def _both_bands(bands: tuple[Floats, Floats], step: int, probes: Array) -> Floats:
    """From a step's samples and both states, to each band's output at the probes and both new states."""
    sizes = [2 * len(band) for band in bands]
    outputs, states = [], []
    for band, first in zip(bands, (step, step + sizes[0]), strict=True):
        own = block_matrix(band, step).T
        widened = np.zeros((len(own), step + sum(sizes)))
        widened[:, np.r_[:step, first : first + 2 * len(band)]] = own
        outputs.append(widened[probes])
        states.append(widened[step:])
    return np.vstack(outputs + states)
