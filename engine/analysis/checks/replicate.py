"""Replicates of an arm's observed data, dropout and gaps included."""

import numpy as np

from engine.model.published.layout import LAGS, centre_and_scale
from engine.model.published.posterior import ArmPosterior
from engine.trial.trial import Arm, Trial
from engine.types import BoolArray, FloatArray, IntArray


def replicate_observed(
    trial: Trial, arm: Arm, fitted: ArmPosterior, draw: int, people: int, rng: np.random.Generator
) -> FloatArray:
    """What a new arm would record under one draw, in the data's units: shape (people, variables), NaN if missing."""
    pattern = _categorical(fitted.pattern_probability[draw], people, rng)
    label = _categorical(fitted.weights[draw, pattern], people, rng)
    slope = fitted.slope[draw, label]
    noise = rng.standard_normal((people, 2 * trial.visits))
    values = fitted.intercept[draw, label] + np.sqrt(fitted.variance[draw, label]) * noise
    for variable in range(1, values.shape[1]):
        for lag in range(1, min(variable, LAGS) + 1):
            values[:, variable] += slope[:, variable, lag - 1] * values[:, variable - lag]
    centre, scale = centre_and_scale(trial, arm)
    return np.where(_recorded(trial, arm, pattern, rng), centre + scale * values, np.nan)


def _categorical(probability: FloatArray, people: int, rng: np.random.Generator) -> IntArray:
    """One category each, from `probability` of shape (categories,) or (people, categories)."""
    cumulative = probability.cumsum(axis=-1)
    return (rng.random((people, 1)) * cumulative[..., -1:] > cumulative).sum(axis=1)


def _recorded(trial: Trial, arm: Arm, pattern: IntArray, rng: np.random.Generator) -> BoolArray:
    """Which values are seen. The model is silent on gaps, so they are borrowed from real people in the pattern."""
    last_visit = np.column_stack(np.divmod(pattern, trial.visits))
    recorded = (np.arange(trial.visits)[:, None] <= last_visit[:, None]) & trial.collected

    size = np.bincount(arm.pattern, minlength=trial.visits**2)
    seen = size[pattern] > 0
    place = (size.cumsum() - size)[pattern[seen]] + rng.integers(size[pattern[seen]])
    recorded[seen] = ~np.isnan(arm.outcomes[np.argsort(arm.pattern, kind="stable")[place]])
    return recorded.reshape(len(pattern), -1)
