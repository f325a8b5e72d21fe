"""A training set as the features of `auto`."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from lslsuite.core.arrays import Floats
from lslsuite.decoding.model.training_set import TrainingSet
from lslsuite.decoding.pipelines.matrices import matrix_function
from lslsuite.decoding.pipelines.recentring import Centre, band_bins, band_covariances, shrunk, tangents, typical


@dataclass(frozen=True)
class TangentTrials:
    """The windows through one set of spatial filters. No label goes into anything else of it."""

    spatial: Floats
    bins: Floats
    whiteners: Floats
    start: Centre
    trials: Floats
    """Each less the centre at its time, shape (trials, bands, n, n)."""
    windows: Floats
    """The background and the trials, less their mean."""

    @classmethod
    def of(cls, training: TrainingSet, spatial: Floats) -> Self:
        used = [run for run in training.runs if len(run.background) or len(run.trials)]
        windows = [[*run.background, *run.trials] for run in used]
        bins = band_bins(training.band, training.rate, windows[0][0].shape[1])
        runs = [np.array([band_covariances(window, spatial, bins) for window in run]) for run in windows]
        whiteners = matrix_function(shrunk(typical(np.concatenate(runs)), 1e-4), lambda values: values**-0.5)
        runs = [tangents(covariances, whiteners) for covariances in runs]
        every = np.concatenate(runs)
        mean = every.mean(axis=0)
        reach = 2 * float(np.median(np.linalg.norm((every - mean).reshape(len(every), -1), axis=1)))
        trials = []
        for run, matrices in zip(used, runs, strict=True):
            centre, done = Centre(mean, reach), 0
            for matrix, due in zip(matrices[len(run.background) :], run.observed, strict=True):
                for earlier in matrices[done:due]:
                    centre.observe(earlier)
                done = due
                trials.append(matrix - centre.value)
        return cls(spatial, bins, whiteners, Centre(mean, reach), np.reshape(trials, (-1, *mean.shape)), every - mean)

    def arrays(self) -> dict[str, Floats]:
        """What a model needs to make the same features of a new window."""
        return {
            "spatial": self.spatial,
            "bins": self.bins,
            "whiteners": self.whiteners,
            "centre": self.start.value,
            "reach": np.array(self.start.reach),
        }
