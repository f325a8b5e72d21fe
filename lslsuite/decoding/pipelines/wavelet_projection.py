"""All wavelet energies of a trial, projected to one score for each class.

Neighbouring electrodes share most of their signal, so their energies say much the same, and a few dozen trials
cannot tell which four of hundreds matter. Whitening parts the electrodes, and ridge regression needs no choice.
"""

from typing import NamedTuple

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.decoding.model.pipeline import Parameters
from lslsuite.decoding.pipelines.matrices import matrix_function
from lslsuite.decoding.pipelines.recentring import SHRINKAGE, shrunk, typical
from lslsuite.decoding.pipelines.regression import NOISE, one_against_rest
from lslsuite.dsp.wavelets import wavelet_bands

BANDS = ("theta", "alpha", "sigma", "beta")
"""Delta is left out: it is mostly the eyes."""


class Projection(NamedTuple):
    arrays: dict[str, Floats]
    fitted: Floats
    """The scores of the training trials, shape (trials, classes)."""
    held_out: Floats
    """The same, each by a regression on the other trials. New trials lie like these."""


def fit_projection(windows: Floats, rate: float, labels: Array, classes: int) -> Projection:
    bands = wavelet_bands(windows, rate)
    covariances = np.array([typical(bands[band] @ bands[band].swapaxes(1, 2)) for band in BANDS])
    whiteners = matrix_function(shrunk(covariances, SHRINKAGE), lambda values: values**-0.5)
    energies = _log_energies(bands, whiteners)
    centred = energies - energies.mean(axis=0)
    variance = 1 / np.sum(centred**2, axis=1).mean()
    targets = one_against_rest(labels, classes)
    # The 1 stands for the bias.
    precision = np.linalg.inv(variance * centred @ centred.T + 1 + NOISE * np.eye(len(labels)))
    duals = precision @ (targets - targets.mean(axis=0))
    projection = variance * duals.T @ centred
    offset = targets.mean(axis=0) - projection @ energies.mean(axis=0)
    return Projection(
        {"whiteners": whiteners, "projection": projection, "offset": offset},
        fitted=energies @ projection.T + offset,
        held_out=targets - duals / np.diag(precision)[:, np.newaxis],
    )


def project(window: Floats, parameters: Parameters) -> Floats:
    energies = _log_energies(wavelet_bands(window, float(parameters["rate"])), parameters["whiteners"])
    result: Floats = parameters["projection"] @ energies + parameters["offset"]
    return result


def _log_energies(bands: dict[str, Floats], whiteners: Floats) -> Floats:
    """The last two axes, channels and coefficients, become one of bands times channels."""
    whitened = [whitener @ bands[band] for band, whitener in zip(BANDS, whiteners, strict=True)]
    return np.concatenate([np.log(np.mean(band**2, axis=-1)) for band in whitened], axis=-1)
