"""Learning one more trial, for `auto` and `starter`.

The trained weights are the expected ones of a new regression on the recent trials, which the model keeps. Once those
are too many, the older half goes into the expected weights for good. New trials can overrule these, so it forgets.
"""

import numpy as np

from lslsuite.core.arrays import Floats
from lslsuite.decoding.model.pipeline import Parameters
from lslsuite.decoding.pipelines.calibration import calibrate
from lslsuite.decoding.pipelines.regression import NOISE, Linear, Regression, Spread, one_against_rest
from lslsuite.decoding.pipelines.sites import SitePrior, no_prior

MOST_TRIALS = 60
CAUTION = 4.0
"""How much less a trial counts against weights that are the person's own than against those of other people."""

_USUAL_SLOPE = 2.0
"""Taken for a model of release 0.1.0, which does not state its own."""
_LEAST_EXPECTED_SLOPE = 0.5
"""A person who had no control in training may gain it."""
_DECIMALS = 3


def learning_arrays(spread: Spread, slope: float) -> dict[str, Floats]:
    """What a model needs, beyond its weights, to go on learning."""
    sites = spread.sites
    arrays = {"slope": np.array(slope), "gains": sites.gains, "band_variances": spread.band_variances}
    if sites.mirror is None or sites.laterality is None:
        return arrays
    lateral = {"mirror": sites.mirror, "laterality": sites.laterality}
    return arrays | lateral | {"laterality_variances": spread.laterality_variances}


def absorb_trial(parameters: Parameters, centred: Floats, label: int) -> Parameters:
    """``centred`` is the trial's tangent matrices less the live centre. One beyond the reach counts as that far."""
    distance, reach = float(np.linalg.norm(centred)), float(parameters["reach"])
    if not np.isfinite(distance):
        return parameters
    rows, columns = np.triu_indices(centred.shape[-1])
    newest = np.round(centred[:, rows, columns] * reach / max(distance, reach), _DECIMALS)
    triangles = np.array([*parameters.get("recent_trials", ()), newest])
    labels = np.array([*parameters.get("recent_labels", ()), label], dtype=int)
    trials = np.zeros((len(labels), *centred.shape))
    trials[..., rows, columns] = trials[..., columns, rows] = triangles
    targets, spread = one_against_rest(labels, len(parameters["bias"])), _spread(parameters)

    slope = float(parameters.get("slope", _USUAL_SLOPE))
    expected, expected_slope = Linear(parameters["weights"], parameters["bias"]).times(1 / slope), slope
    if "expected_weights" in parameters:
        expected = Linear(parameters["expected_weights"], parameters["expected_bias"])
        expected_slope = float(parameters["expected_slope"])
    caution = float(parameters.get("caution", CAUTION))
    old = MOST_TRIALS // 2 if len(labels) > MOST_TRIALS else 0
    if old:
        expected = Regression(trials[:old], targets[:old], expected, spread, caution * NOISE).solve()
        expected_slope, caution = slope, CAUTION

    regression = Regression(trials[old:], targets[old:], expected, spread, caution * NOISE)
    slope = calibrate(regression.leave_one_out(), labels[old:], max(expected_slope, _LEAST_EXPECTED_SLOPE)).slope
    learned = regression.solve().times(slope)
    return {
        **parameters,
        "weights": learned.weights,
        "bias": learned.bias,
        "slope": np.array(slope),
        "expected_weights": expected.weights,
        "expected_bias": expected.bias,
        "expected_slope": np.array(expected_slope),
        "caution": np.array(caution),
        "recent_trials": triangles[old:],
        "recent_labels": labels[old:].astype(np.float64),
    }


def _spread(parameters: Parameters) -> Spread:
    bands, count = parameters["centre"].shape[:2]
    # Without its own, as in release 0.1.0: all sites alike. A typical window lies at half the reach.
    variances = parameters.get("band_variances", np.full(bands, (2 / parameters["reach"]) ** 2))
    sites = no_prior(count)
    gains = parameters.get("gains", sites.gains)
    if "mirror" not in parameters:
        return Spread(SitePrior(sites.columns, gains), variances, np.zeros(bands))
    sites = SitePrior(sites.columns, gains, parameters["mirror"].astype(int), parameters["laterality"])
    return Spread(sites, variances, parameters["laterality_variances"])
