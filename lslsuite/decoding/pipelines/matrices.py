"""Covariance matrices and their tangent space, in plain NumPy, which is fast enough for each live decision."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from lslsuite.core.arrays import Floats


@cache
def triangle(size: int) -> tuple[Any, Any, Floats]:
    """The rows, columns and weights that make a symmetric matrix a vector of the same norm."""
    rows, columns = np.triu_indices(size)
    return rows, columns, np.where(rows == columns, 1.0, np.sqrt(2.0))


def matrix_function(matrix: Floats, function: Callable[[Any], Any]) -> Floats:
    """A function of symmetric matrices, shape (..., n, n), through their eigenvalues."""
    values, vectors = np.linalg.eigh(matrix)
    result: Floats = (vectors * function(values)[..., np.newaxis, :]) @ vectors.swapaxes(-1, -2)
    return result


def shrunk_covariance(window: Floats) -> Floats:
    """Oracle approximating shrinkage, equal to scikit-learn's, which a live decoder then need not import."""
    channels, samples = window.shape
    sums = window.sum(axis=1)
    covariance = (window @ window.T - np.outer(sums, sums) / samples) / samples
    level, square = np.trace(covariance) / channels, np.mean(covariance**2)
    spread = (samples + 1) * (square - level**2 / channels)
    shrinkage = min((square + level**2) / spread, 1.0) if spread > 0 else 1.0
    result: Floats = (1 - shrinkage) * covariance + shrinkage * level * np.eye(channels)
    return result


def tangent_vector(covariance: Floats, whitener: Floats) -> Floats:
    """As pyRiemann's, at the reference that ``whitener`` whitens."""
    rows, columns, scale = triangle(len(whitener))
    result: Floats = matrix_function(whitener @ covariance @ whitener, np.log)[rows, columns] * scale
    return result


def telling_filters(weights: Floats, whitener: Floats) -> Floats:
    """Six spatial filters from tangent weights as a symmetric matrix: its leading eigenvectors (Xu et al., 2020)."""
    values, vectors = np.linalg.eigh(weights)
    result: Floats = vectors[:, np.argsort(-np.abs(values))[:6]].T @ whitener
    return result
