"""The small-sample corrections HC2 and CR2, which make up for residuals being smaller than errors."""

import numpy as np

from engine.types import FloatArray, IntArray


def corrected_for_leverage(
    design: FloatArray, inverse: FloatArray, people: IntArray, cluster: IntArray | None
) -> FloatArray:
    """(I − H)^(−½) X for each person, or for each cluster of `people`, where H = X `inverse` X'."""
    if cluster is None:
        return design * _inflation(((design @ inverse) * design).sum(axis=1, keepdims=True))
    corrected, order = np.zeros_like(design), people[np.argsort(cluster[people], kind="stable")]
    strength, directions = np.linalg.eigh(inverse)
    root = directions * np.sqrt(np.maximum(strength, 0))
    for own in np.split(order, np.flatnonzero(np.diff(cluster[order])) + 1):
        # H has no more directions than X has columns, however large the cluster.
        basis, singular, _ = np.linalg.svd(design[own] @ root, full_matrices=False)
        corrected[own] = design[own] + (basis * (_inflation(singular**2) - 1)) @ (basis.T @ design[own])
    return corrected


def _inflation(leverage: FloatArray) -> FloatArray:
    """A residual that the fit forces to zero says nothing."""
    return np.where(leverage < 1 - 1e-6, np.maximum(1 - leverage, 1e-6) ** -0.5, 0.0)
