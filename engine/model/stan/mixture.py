"""The working model in the terms of stan/mixture.stan: its data going in, and its draws coming out."""

from typing import Any

import numpy as np

from engine.model.priors import PRIORS, pattern_prior
from engine.model.published.layout import LAGS, OWN_LAG, free_slopes, standardised
from engine.model.published.likelihood import informative_people, joint_log_densities
from engine.model.published.posterior import ArmPosterior
from engine.model.settings import FitSettings
from engine.trial.trial import Arm, Trial
from engine.types import FloatArray, IntArray

VARIABLES = ("intercept", "slope", "variance", "log_weight")


def mixture_data(trial: Trial, arm: Arm, components: int) -> dict[str, Any]:
    """The program's data block. A baseline cost that was never collected, and people with no values, are left out."""
    modelled = trial.collected.ravel()
    position = np.cumsum(modelled)
    variable, lag_index = np.nonzero(free_slopes(trial.collected))
    own = lag_index + 1 == OWN_LAG

    informative = informative_people(arm)
    values = standardised(trial, arm)[np.ix_(informative, modelled)]
    masks, example, group, size = np.unique(
        ~np.isnan(values), axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    dropout_patterns = _dropout_patterns(trial, arm)
    pattern_number = np.zeros(trial.visits**2, dtype=int)
    pattern_number[dropout_patterns] = np.arange(len(dropout_patterns)) + 1
    return {
        **PRIORS._asdict(),
        "K": components,
        "V": int(modelled.sum()),
        "outcome": np.flatnonzero(modelled) % 2 + 1,
        "S": len(variable),
        "child": position[variable],
        "parent": position[variable - lag_index - 1],
        "slope_mean": np.where(own, PRIORS.own_slope_mean, 0.0),
        "slope_sd": np.where(own, PRIORS.own_slope_sd, PRIORS.other_slope_sd),
        "N": len(values),
        "D": len(dropout_patterns),
        "G": len(masks),
        "first": np.cumsum(size) - size + 1,
        "last": np.cumsum(size),
        "pattern": pattern_number[arm.pattern[informative][example]],
        "n_observed": masks.sum(axis=1),
        "observed": np.argsort(~masks, axis=1, kind="stable") + 1,
        "y": np.nan_to_num(values[np.argsort(group, kind="stable")]).T,
    }


def arm_posterior(
    trial: Trial, arm: Arm, settings: FitSettings, draws: dict[str, FloatArray], rng: np.random.Generator
) -> ArmPosterior:
    """Lay Stan's draws of `VARIABLES` out as the Gibbs sampler does, and add what is conjugate or prior-only."""
    count, components = len(draws["intercept"]), settings.mixture_size
    modelled = trial.collected.ravel()
    intercept = np.zeros((count, components, len(modelled)))
    variance = np.ones_like(intercept)
    slope = np.zeros((*intercept.shape, LAGS))
    intercept[..., modelled] = draws["intercept"].swapaxes(1, 2)
    variance[..., modelled] = draws["variance"].swapaxes(1, 2)
    slope[..., free_slopes(trial.collected)] = draws["slope"].swapaxes(1, 2)

    people_by_pattern = np.bincount(arm.pattern, minlength=trial.visits**2)
    fitted = ArmPosterior(
        pattern_probability=rng.dirichlet(pattern_prior(trial.visits, settings) + people_by_pattern, count),
        weights=_pattern_weights(trial, arm, draws["log_weight"], rng),
        intercept=intercept,
        slope=slope,
        variance=variance,
        occupied=np.zeros(count, dtype=np.int64),
    )
    values = standardised(trial, arm)
    for draw in range(count):
        log_joint = joint_log_densities(fitted, draw, values, arm.pattern)
        labels = np.argmax(log_joint + rng.gumbel(size=log_joint.shape), axis=1)
        fitted.occupied[draw] = len(np.unique(labels))
    return fitted


def _pattern_weights(trial: Trial, arm: Arm, log_weight: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Every pattern's weights, shape (draws, patterns, components). Those with no data follow their prior."""
    sampled = np.exp(log_weight).swapaxes(1, 2)
    # CmdStan writes a limited number of digits.
    sampled /= sampled.sum(axis=-1, keepdims=True)
    count, _, components = sampled.shape
    shape = (count, trial.visits**2)
    own_share = rng.beta(PRIORS.own_share_a, PRIORS.own_share_b, (*shape, 1))
    weights = (1 - own_share) * sampled[:, :1] + own_share * rng.dirichlet(np.full(components, 1 / components), shape)
    weights[:, [-1, *_dropout_patterns(trial, arm)]] = sampled
    return weights


def _dropout_patterns(trial: Trial, arm: Arm) -> IntArray:
    """The patterns, completers aside, whose weights the data say something about."""
    return np.setdiff1d(arm.pattern[informative_people(arm)], [trial.visits**2 - 1])
