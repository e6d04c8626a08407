"""The sensitivity prior: an AR(1) mean path and a normal copula over the steps after dropout."""

import numpy as np

from engine.types import FloatArray

_STREAM = 101


def mean_path(delta: float | FloatArray, rho: float | FloatArray, steps: int) -> FloatArray:
    """m_t = Δ0 + ρ m_(t−1) with m_0 = 0, for t = 1..steps along a new last axis.

    >>> mean_path(-0.2, 0.5, 3).round(2).tolist()
    [-0.2, -0.3, -0.35]
    """
    return np.asarray(delta)[..., None] * np.cumsum(np.asarray(rho)[..., None] ** np.arange(steps), axis=-1)


def shift_innovations(seed: int, arms: int, draws: int, steps: int) -> FloatArray:
    """Standard normals, shape (arms + 1, draws, 2 classes, 2 outcomes, steps); the last row is common to the arms.

    They come in antithetic pairs, so that σ widens the posterior without moving it by chance.
    """
    rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAM,)))
    half = rng.standard_normal((arms + 1, -(-draws // 2), 2, 2, steps))
    return np.concatenate([half, -half], axis=1)[:, :draws]


def draw_shifts(
    innovations: FloatArray, arm: int, delta: FloatArray, sigma: FloatArray, rho: FloatArray, arm_correlation: float
) -> FloatArray:
    """One arm's Δ, shape (draws, 2 classes, 2 outcomes, steps). `delta` and `sigma` are by class and outcome."""
    deviation = np.sqrt(1 - arm_correlation) * innovations[arm] + np.sqrt(arm_correlation) * innovations[-1]
    steps = deviation.shape[-1]
    for step in range(1, steps):
        deviation[..., step] = rho * deviation[..., step - 1] + np.sqrt(1 - rho**2) * deviation[..., step]
    return mean_path(delta, rho, steps) + sigma[..., None] * deviation
