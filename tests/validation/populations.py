"""Populations with a known truth, and dropout from them. Values have shape (people, 3 visits, 2 outcomes)."""

from dataclasses import dataclass

import numpy as np

from engine.gcomp.shifts import mean_path

MONTHS = (0, 6, 12)
RHO = 0.5
SIZE = 400_000


def _latent(rng):
    """Standard normals that persist over time, with cost running against utility."""
    lasting, passing = (rng.multivariate_normal([0, 0], [[1, -0.35], [-0.35, 1]], (SIZE, n)) for n in (1, 3))
    for visit in (1, 2):
        passing[:, visit] = 0.3 * passing[:, visit - 1] + np.sqrt(1 - 0.3**2) * passing[:, visit]
    return np.sqrt(0.35) * lasting + np.sqrt(0.65) * passing


def normal(arm, rng):
    means = np.array([[0.3, 2500], [0.3 + 0.04 * arm, 2500 + 500 * arm], [0.3 + 0.05 * arm, 2500 + 400 * arm]])
    # The bounds are over four SDs out; they only keep the odd value from being refused.
    return (means + _latent(rng) * (0.15, 600)).clip((-np.inf, 0), (1, np.inf))


def log_normal(arm, rng):
    """Costs with log SD 1 and a tenth at zero; about a seventh of utilities at 1."""
    latent, followed = _latent(rng), np.array([0, arm, arm])
    utility = (0.6 + 0.05 * followed + 0.35 * latent[..., 0]).clip(-0.594, 1)
    cost = np.where(latent[..., 1] < -1.2816, 0, np.exp(6.9 + 0.3 * followed + latent[..., 1]))
    return np.stack([utility, cost], axis=-1)


def completers_of(trial):
    """Each arm's complete cases, equally often."""

    def population(arm, rng):
        people = trial.arms[arm].outcomes[trial.complete_cases(trial.arms[arm])]
        return np.tile(people, (SIZE // len(people), 1, 1))

    return population


@dataclass(frozen=True)
class Population:
    observed: np.ndarray  # NaN after dropout
    full: dict  # by "MAR" and "MNAR": what everyone's values would have been


def with_dropout(values, delta, rng, rate=0.1):
    """About `rate` leave after each visit, the odds doubling with each SD less of utility there.

    Under MNAR their values then move by the path of `delta`, and by what the population's regression on the
    visit before carries forward. What is observed is the same either way.
    """
    utility = values[:, :-1, 0]
    odds = rate / (1 - rate) * 0.85 * 2 ** (-(utility - utility.mean()) / utility.std())
    leaves = rng.random(utility.shape) < odds / (1 + odds)
    gone = np.column_stack([np.zeros(len(values), dtype=bool), np.logical_or.accumulate(leaves, axis=1)])

    path = np.vstack([np.zeros(2), mean_path(np.asarray(delta), RHO, 2).T])
    displacement = path[gone.cumsum(axis=1)]
    slopes = np.linalg.lstsq(values[:, 1] - values[:, 1].mean(axis=0), values[:, 2], rcond=None)[0]
    displacement[:, 2] += displacement[:, 1] @ slopes
    return Population(np.where(gone[..., None], np.nan, values), {"MAR": values, "MNAR": values + displacement})
