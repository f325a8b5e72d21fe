"""The features of `auto`: tangent matrices in several bands, about a centre that follows the signal."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.signal.windows import tukey

from lslsuite.core.arrays import Floats
from lslsuite.decoding.pipelines.matrices import matrix_function

SHRINKAGE = 0.1
TRAINING_WEIGHT = 20
"""The training's centre counts as this many observed windows."""
MEMORY = 120
"""The centre ends up as a leaky average over this many."""

_SPLIT_HZ = 13.0


def band_edges(band: tuple[float, float]) -> list[tuple[float, float]]:
    """The whole band, and its mu and beta parts where it has both."""
    low, high = band
    return [band, (low, _SPLIT_HZ), (_SPLIT_HZ, high)] if low < _SPLIT_HZ < high else [band]


def band_bins(band: tuple[float, float], rate: float, samples: int) -> Floats:
    """The first and the after-last Fourier bin of each of ``band_edges``, which has one bin at least."""
    first, last = np.ceil(np.array(band_edges(band)) * samples / rate - 1e-9).T
    return np.column_stack([first, np.maximum(last, first + 1)])


def band_covariances(window: Floats, spatial: Floats, bins: Floats) -> Floats:
    """From a window, shape (channels, samples), to the covariance of its sources in each band of ``band_bins``."""
    spectrum = np.fft.rfft((spatial @ window) * _taper(window.shape[1]))
    # With the real and imaginary parts side by side, a plain product gives the real part of the cross-spectrum.
    parts = [np.ascontiguousarray(spectrum[:, int(first) : int(last)]).view(np.float64) for first, last in bins]
    return np.array([part @ part.T for part in parts])


@cache
def _taper(samples: int) -> Floats:
    return np.asarray(tukey(samples, 0.1) / samples)


def typical(covariances: Floats) -> Floats:
    """A mean over the first axis that loud windows do not dominate."""
    traces = np.trace(covariances, axis1=-2, axis2=-1)[..., np.newaxis, np.newaxis]
    result: Floats = np.mean(covariances / traces, axis=0) * np.median(traces, axis=0)
    return result


def shrunk(covariances: Floats, share: float) -> Floats:
    size = covariances.shape[-1]
    level = np.trace(covariances, axis1=-2, axis2=-1)[..., np.newaxis, np.newaxis] / size
    result: Floats = (1 - share) * covariances + share * level * np.eye(size)
    return result


def tangents(covariances: Floats, whiteners: Floats) -> Floats:
    """``log(W C W)``, shrunk after whitening, where all directions are alike. NaN if the values overflowed."""
    whitened = shrunk(whiteners @ covariances @ whiteners, SHRINKAGE)
    return matrix_function(whitened, np.log) if np.isfinite(whitened).all() else whitened * np.nan


@dataclass
class Centre:
    """The running mean of tangent matrices. One further away than ``reach`` pulls only as if it were that far."""

    value: Floats
    reach: float
    weight: int = TRAINING_WEIGHT

    def observe(self, tangent: Floats) -> None:
        step = tangent - self.value
        if np.isfinite(distance := float(np.linalg.norm(step))):
            self.weight = min(self.weight + 1, MEMORY)
            self.value = self.value + step * self.reach / max(distance, self.reach) / self.weight
