"""The published model in the terms of stan/mixture.stan."""

from typing import Any

import numpy as np

from engine.model.priors import PRIORS, pattern_prior
from engine.model.published.layout import LAGS, OWN_LAG, free_slopes, standardised
from engine.model.published.likelihood import joint_log_densities
from engine.model.published.posterior import ArmPosterior
from engine.model.settings import FitSettings
from engine.model.stan.mixture import pattern_weights, people_data
from engine.trial.trial import Trial
from engine.types import FloatArray


def mixture_data(trial: Trial, index: int, settings: FitSettings) -> dict[str, Any]:
    """The program's data block. A baseline cost that was never collected is left out."""
    arm, modelled = trial.arms[index], trial.collected.ravel()
    position = np.cumsum(modelled)
    variable, lag_index = np.nonzero(free_slopes(trial.collected))
    own = lag_index + 1 == OWN_LAG
    return {
        **PRIORS._asdict(),
        **people_data(
            standardised(trial, arm)[:, modelled], arm.pattern, trial.visits**2, arm.covariates, arm.cluster, 0
        ),
        "K": settings.mixture_size,
        "outcome": np.flatnonzero(modelled) % 2 + 1,
        "S": len(variable),
        "slope_mean": np.where(own, PRIORS.own_slope_mean, 0.0),
        "slope_sd": np.where(own, PRIORS.own_slope_sd, PRIORS.other_slope_sd),
        "A": len(variable),
        "child": position[variable],
        "parent": position[variable - lag_index - 1],
        "slope_of": np.arange(len(variable)) + 1,
        "share": np.ones(len(variable)),
    }


def arm_posterior(
    trial: Trial, index: int, settings: FitSettings, draws: dict[str, FloatArray], rng: np.random.Generator
) -> ArmPosterior:
    """Lay Stan's draws out as the Gibbs sampler does, and add what is conjugate or prior-only."""
    count, components = len(draws["intercept"]), settings.mixture_size
    arm, modelled = trial.arms[index], trial.collected.ravel()
    intercept = np.zeros((count, components, len(modelled)))
    variance = np.ones_like(intercept)
    slope = np.zeros((*intercept.shape, LAGS))
    intercept[..., modelled] = draws["intercept"].swapaxes(1, 2)
    variance[..., modelled] = draws["variance"].swapaxes(1, 2)
    slope[..., free_slopes(trial.collected)] = draws["slope"].swapaxes(1, 2)

    people_by_pattern = np.bincount(arm.pattern, minlength=trial.visits**2)
    fitted = ArmPosterior(
        pattern_probability=rng.dirichlet(pattern_prior(trial.visits, settings) + people_by_pattern, count),
        weights=pattern_weights(standardised(trial, arm), arm.pattern, trial.visits**2, draws["log_weight"], rng),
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
