"""An arm's posterior, rearranged once into what the kernel reads. Nothing here depends on Δ."""

from typing import NamedTuple

import numpy as np

from engine.model.published.layout import LAGS
from engine.model.published.posterior import ArmPosterior
from engine.types import Float32Array, FloatArray

# The last axis of `Components`; positions 1 to LAGS hold the slopes.
INTERCEPT, SD, HALF_PRECISION, LOG_SCALE = 0, LAGS + 1, LAGS + 2, LAGS + 3
Components = Float32Array

_SMALLEST_PROBABILITY = 1e-100
_SMALLEST_WEIGHT = 1e-200


class Leavers(NamedTuple):
    """The model that generates people's values up to their dropout."""

    probability: FloatArray  # (draws, patterns)
    cumulative_weights: Float32Array  # (draws, patterns, components)
    components: Components  # (draws, variables, components, 7)


class Donors(NamedTuple):
    """The model that supplies values after dropout. Weights are logs, normalised within each pool."""

    gap_pools: Float32Array  # (draws, patterns, components): indexed like the pattern (visit needed of u, of c)
    later_pools: Float32Array  # (draws, visits, components): everyone with both outcomes through the visit
    components: Components


def leavers_of(posterior: ArmPosterior) -> Leavers:
    draws, components, variables = posterior.intercept.shape
    packed = np.empty((draws, variables, components, LOG_SCALE + 1), dtype=np.float32)
    variance = posterior.variance.transpose(0, 2, 1).astype(np.float32)
    packed[..., INTERCEPT] = posterior.intercept.transpose(0, 2, 1)
    packed[..., 1 : LAGS + 1] = posterior.slope.transpose(0, 2, 1, 3)
    packed[..., SD] = np.sqrt(variance)
    packed[..., HALF_PRECISION] = 0.5 / variance
    packed[..., LOG_SCALE] = -0.5 * np.log(variance)
    cumulative = np.cumsum(posterior.weights, axis=-1).astype(np.float32)
    return Leavers(np.ascontiguousarray(posterior.pattern_probability), cumulative, packed)


def donors_of(posterior: ArmPosterior, components: Components, available_cases: bool) -> Donors:
    """The pools of BENCH, or of IG when `available_cases`."""
    joint = joint_weights(posterior)
    visit = np.arange(joint.shape[1])
    pools = _from_here_on(_from_here_on(joint, axis=1), axis=2)
    later_pools = _log_normalised(pools[:, visit, visit])
    if not available_cases:
        # The later outcome ends exactly at `last`; the earlier one, anywhere from the visit needed to `last`.
        for last in visit:
            pools[:, : last + 1, last] = _from_here_on(joint[:, : last + 1, last], axis=1)
            pools[:, last, : last + 1] = _from_here_on(joint[:, last, : last + 1], axis=1)
    return Donors(_log_normalised(pools).reshape(posterior.weights.shape), later_pools, components)


def joint_weights(posterior: ArmPosterior) -> FloatArray:
    """π_d w_dk, shape (draws, last utility visit, last cost visit, components)."""
    draws, patterns, components = posterior.weights.shape
    visits = round(patterns**0.5)
    # A pool of patterns that nobody has can underflow to no weight at all.
    probability = np.maximum(posterior.pattern_probability, _SMALLEST_PROBABILITY)
    return (probability[..., None] * posterior.weights).reshape(draws, visits, visits, components)


def still_observed_weights(posterior: ArmPosterior) -> FloatArray:
    """Σ π_d w_dk over the patterns not yet dropped out at each variable, shape (draws, variables, components)."""
    joint = joint_weights(posterior)
    by_outcome = [_from_here_on(joint.sum(axis=other), axis=1) for other in (2, 1)]
    return np.stack(by_outcome, axis=2).reshape(len(joint), -1, joint.shape[-1])


def _from_here_on(values: FloatArray, axis: int) -> FloatArray:
    return np.flip(np.flip(values, axis).cumsum(axis=axis), axis)


def _log_normalised(weights: FloatArray) -> Float32Array:
    shares = np.maximum(weights / weights.sum(axis=-1, keepdims=True), _SMALLEST_WEIGHT)
    return np.ascontiguousarray(np.log(shares), dtype=np.float32)
