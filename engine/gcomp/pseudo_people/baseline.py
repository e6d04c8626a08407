"""Adjustment for chance imbalance between the arms at baseline."""

import numpy as np

from engine.model.published.layout import LAGS
from engine.model.published.posterior import ArmPosterior
from engine.types import FloatArray


def mixture_slopes(posterior: ArmPosterior, component_means: FloatArray, weights: FloatArray) -> FloatArray:
    """Each variable's regression slope on its own baseline, shape (draws, variables).

    `weights`, shape (draws, variables, components), picks the people in whom each slope is taken.
    """
    variables = component_means.shape[-1]
    outcome = np.arange(variables) % 2
    within = _baseline_covariance(posterior)[..., np.arange(variables), outcome].transpose(0, 2, 1)
    weights = weights / weights.sum(axis=-1, keepdims=True)
    means = component_means.transpose(0, 2, 1)
    baseline = means[:, outcome] - (weights * means[:, outcome]).sum(axis=-1, keepdims=True)
    covariance = (weights * (within + baseline * means)).sum(axis=-1)
    return covariance / (weights * (within[:, outcome] + baseline**2)).sum(axis=-1)


def adjust_for_baseline(means: FloatArray, slopes: FloatArray, people: FloatArray) -> FloatArray:
    """Move every arm to the pooled baseline. `means` and `slopes` have shape (draws, arms, visits, 2)."""
    baseline = means[:, :, :1]
    pooled = np.average(baseline, axis=1, weights=people, keepdims=True)
    # With no baseline cost there is no gap to close.
    return means - slopes * np.nan_to_num(baseline - pooled)


def _baseline_covariance(posterior: ArmPosterior) -> FloatArray:
    """Within-component covariance of each variable with u_1 and c_1, shape (draws, components, variables, 2)."""
    slope, variance = posterior.slope, posterior.variance
    covariance = np.zeros((*variance.shape, 2))
    covariance[..., 0, 0] = variance[..., 0]
    covariance[..., 0, 1] = covariance[..., 1, 0] = slope[..., 1, 0] * variance[..., 0]
    covariance[..., 1, 1] = slope[..., 1, 0] ** 2 * variance[..., 0] + variance[..., 1]
    for variable in range(2, variance.shape[-1]):
        for lag in range(1, min(variable, LAGS) + 1):
            covariance[..., variable, :] += slope[..., variable, lag - 1, None] * covariance[..., variable - lag, :]
    return covariance
