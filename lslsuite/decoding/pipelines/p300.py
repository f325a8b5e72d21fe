"""Single evoked responses: xDAWN (Rivet et al., 2009) and the tangent space (Barachant and Congedo, 2014)."""

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.decoding.model.pipeline import Parameters, Pipeline, Predictor, linear_probabilities
from lslsuite.decoding.model.training_set import TrainingSet
from lslsuite.decoding.pipelines.calibration import inner_folds
from lslsuite.decoding.pipelines.matrices import matrix_function, shrunk_covariance, tangent_vector

CLIP_DEVIATIONS = 3.0
_FILTERS_A_CLASS = 3
_SAMPLES_A_CYCLE = 3.2


class P300(Pipeline):
    """The covariance of a window's xDAWN sources with each class's mean response, into a logistic regression.

    Windows are first thinned, and clipped softly at three robust standard deviations so that no blink dominates.
    The probabilities hold for the training's share of targets.
    """

    band = (1.0, 20.0)
    window = (0.0, 0.8)
    evoked = True
    imagery = False

    def fit(self, training: TrainingSet) -> Parameters:
        from sklearn.linear_model import LogisticRegression

        stride = max(1, int(training.rate / (_SAMPLES_A_CYCLE * training.band[1])))
        windows, labels = training.windows[:, :, ::stride], training.labels
        parameters = _fit(windows, labels)
        if len(training.classes) == 2:
            # The mean responses hold the very trials that the regression learns from, which makes it too sure.
            scores = np.empty((len(labels), 1))
            for held in inner_folds(labels, 3):
                inner = _fit(windows[~held], labels[~held])
                scores[held] = [inner["weights"] @ _features(window, inner) + inner["bias"] for window in windows[held]]
            slope = max(float(LogisticRegression().fit(scores, labels).coef_[0, 0]), 0.01)
            bias = slope * parameters["bias"] + _offset(slope * scores[:, 0], labels)
            parameters |= {"weights": slope * parameters["weights"], "bias": bias}
        return parameters | {"stride": np.array(float(stride))}

    def predictor(self, parameters: Parameters) -> Predictor:
        stride = int(parameters["stride"])
        return lambda window: linear_probabilities(_features(window[:, ::stride], parameters), parameters)


def _clipped(windows: Floats, limits: Floats) -> Floats:
    return limits[:, np.newaxis] * np.tanh(windows / limits[:, np.newaxis])


def _stacked(window: Floats, parameters: Parameters) -> Floats:
    return np.vstack([parameters["responses"], parameters["filters"] @ _clipped(window, parameters["limits"])])


def _features(window: Floats, parameters: Parameters) -> Floats:
    return tangent_vector(shrunk_covariance(_stacked(window, parameters)), parameters["whitener"])


def _fit(windows: Floats, labels: Array) -> dict[str, Floats]:
    from pyriemann.estimation import Covariances
    from pyriemann.spatialfilters import Xdawn
    from pyriemann.tangentspace import TangentSpace
    from sklearn.linear_model import LogisticRegression

    limits = CLIP_DEVIATIONS * 1.4826 * np.median(np.abs(windows), axis=(0, 2))
    count = min(_FILTERS_A_CLASS, max(1, windows.shape[1] // 2))
    xdawn = Xdawn(count, estimator="oas").fit(_clipped(windows, limits), labels)
    parameters = {"limits": limits, "filters": xdawn.filters_, "patterns": xdawn.patterns_, "responses": xdawn.evokeds_}
    # The reference is the log-Euclidean mean, which is close to the Riemannian one and takes no iteration.
    space = TangentSpace(metric={"mean": "logeuclid", "map": "riemann"})
    features = space.fit_transform(Covariances("oas").transform(np.array([_stacked(w, parameters) for w in windows])))
    parameters["whitener"] = matrix_function(space.reference_, lambda values: values**-0.5)
    regression = LogisticRegression(max_iter=1000).fit(features, labels)
    return parameters | {"weights": regression.coef_, "bias": regression.intercept_}


def _offset(scores: Floats, labels: Array) -> float:
    """What to add to log-odds so that their probabilities average to the share of the second class."""
    from scipy.optimize import brentq
    from scipy.special import expit

    reach = np.abs(scores).max() + 20
    return float(brentq(lambda offset: expit(scores + offset).mean() - labels.mean(), -reach, reach))
