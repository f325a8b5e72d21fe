"""The two networks of the five-task system as plain arrays: a probabilistic neural network, and a perceptron."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from lslsuite.core.arrays import Array, Floats
from lslsuite.decoding.model.pipeline import Parameters, softmax

Network = Literal["pnn", "mlp"]

_HIDDEN_UNITS = 12
_FLOOR = 1e-3
"""In a choice by likelihood no trial counts as less likely than this, or one outlier would make the choice."""


def squared_distances(points: Floats, others: Floats) -> Floats:
    squares: Floats = np.sum(points**2, axis=1)[:, np.newaxis] + np.sum(others**2, axis=1) - 2 * points @ others.T
    return np.maximum(squares, 0)


def pnn_probabilities(distances: Floats, labels: Array, classes: int, sigma: float) -> Floats:
    """From squared distances to the stored trials, shape (points, trials), to shape (points, classes).

    A class's density is the mean of ``exp(-distance² / 2 sigma²)`` over its trials, and all are equally likely.
    """
    members = labels[:, np.newaxis] == np.arange(classes)
    densities = softmax(-distances / (2 * sigma**2)) @ members / np.maximum(members.sum(axis=0), 1)
    result: Floats = densities / densities.sum(axis=1, keepdims=True)
    return result


def held_out_likelihood(distances: Floats, labels: Array, sigma: float) -> float:
    """The log-likelihood of the labels, each by the network of all other trials."""
    others = distances + np.diag(np.full(len(labels), np.inf))
    probabilities = pnn_probabilities(others, labels, int(labels.max()) + 1, sigma)
    return float(np.log(probabilities[np.arange(len(labels)), labels] + _FLOOR).sum())


def make_network(network: Network) -> Any:
    """A scikit-learn classifier for standardised features."""
    from sklearn.neural_network import MLPClassifier

    from lslsuite.decoding.pipelines.pnn import ProbabilisticNeuralNetwork

    if network == "pnn":
        return ProbabilisticNeuralNetwork()
    return MLPClassifier((_HIDDEN_UNITS,), "tanh", solver="lbfgs", alpha=1.0, max_iter=2000, tol=1e-3, random_state=0)


def export_network(fitted: Any, prefix: str = "") -> dict[str, Floats]:
    if hasattr(fitted, "exemplars_"):
        arrays = {"exemplars": fitted.exemplars_, "labels": fitted.labels_, "sigma": fitted.sigma_}
    else:
        (hidden, output), (hidden_bias, output_bias) = fitted.coefs_, fitted.intercepts_
        arrays = {"hidden": hidden, "hidden_bias": hidden_bias, "output": output, "output_bias": output_bias}
    return {prefix + name: np.asarray(array, dtype=np.float64) for name, array in arrays.items()}


def prefixed(parameters: Parameters, prefix: str) -> Mapping[str, Floats]:
    return {name.removeprefix(prefix): array for name, array in parameters.items() if name.startswith(prefix)}


def network_probabilities(features: Floats, network: Parameters) -> Floats:
    """From one trial's features and the arrays of ``export_network``."""
    if "exemplars" in network:
        labels, distances = network["labels"].astype(int), squared_distances(features[np.newaxis], network["exemplars"])
        result: Floats = pnn_probabilities(distances, labels, len(np.unique(labels)), float(network["sigma"]))[0]
        return result
    scores = np.tanh(features @ network["hidden"] + network["hidden_bias"]) @ network["output"] + network["output_bias"]
    return softmax(scores if len(scores) > 1 else np.array([0.0, scores[0]]))
