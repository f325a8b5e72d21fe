"""An IIR filter as one matrix product for each block, which for short blocks costs a fraction of a call to sosfilt."""

import numpy as np
from scipy import signal

from lslsuite.core.arrays import Floats

LONGEST_BLOCK = 128
"""The product's cost grows with the square of a block's length."""


def block_matrix(sections: Floats, length: int) -> Floats:
    """M such that ``[outputs, state after] = [inputs, state before] @ M``, for a block of ``length`` samples.

    The filter is linear, so each row of M is its answer to a one in that place.
    """
    ones = np.eye(length + 2 * len(sections))
    state = ones[:, length:].reshape(len(ones), -1, 2).swapaxes(0, 1)
    outputs, after = signal.sosfilt(sections, ones[:, :length], zi=state)
    return np.hstack([outputs, after.swapaxes(0, 1).reshape(len(ones), -1)])


def resting_state(sections: Floats) -> Floats:
    """The state after an endless input of 1. A filter that starts from it does not ring with an electrode's offset."""
    return np.asarray(signal.sosfilt_zi(sections).ravel())


class BlockFilter:
    """Gives what ``CausalFilter`` does, but for rounding, on arrays of shape (channels, samples)."""

    def __init__(self, sections: Floats) -> None:
        self._sections = sections
        self._at_rest = resting_state(sections)
        self._matrices: dict[int, Floats] = {}
        self._state: Floats | None = None

    def reset(self) -> None:
        self._state = None

    def process(self, data: Floats) -> Floats:
        length = data.shape[1]
        if length > LONGEST_BLOCK:
            return np.hstack([self.process(data[:, at : at + LONGEST_BLOCK]) for at in range(0, length, LONGEST_BLOCK)])
        if not length:
            return data
        if self._state is None:
            self._state = data[:, :1] * self._at_rest
        result: Floats = np.concatenate((data, self._state), axis=1).dot(self._matrix(length))
        self._state = result[:, length:]
        return result[:, :length]

    def _matrix(self, length: int) -> Floats:
        if length not in self._matrices:
            self._matrices[length] = block_matrix(self._sections, length)
        return self._matrices[length]
