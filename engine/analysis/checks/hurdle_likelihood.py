"""The BG and BLN models' density of what was observed, with gaps integrated out by simulation."""

import numpy as np
from scipy.special import betaln, expit, gammaln, log_expit, logsumexp

from engine.model.stan.hurdle import HurdleData, HurdlePosterior, runs
from engine.types import FloatArray, IntArray

# Simulated values of each gap, for each posterior draw.
PARTICLES = 256


def hurdle_log_likelihood(
    data: HurdleData, fitted: HurdlePosterior, people: IntArray, rng: np.random.Generator, particles: int = PARTICLES
) -> FloatArray:
    """log p(observed values) in the data's own units, shape (draws, len(people)).

    A value at its bound scores a probability, and any other a density.
    """
    values, in_run = data.values[people], data.in_run[people]
    total = np.zeros((len(fitted.precision), len(values)))
    for variable in range(values.shape[1]):
        known = ~np.isnan(values[:, variable]) & ~in_run[:, variable]
        parents = _parents(data, variable, values[known])
        total[:, known] += _log_density(data, fitted, variable, values[known, variable], parents)
    for person, first, end in zip(*runs(in_run), strict=True):
        total[:, person] += _run_log_density(data, fitted, values[person], range(first, end), rng, particles)
    continuous = ~np.isnan(values) & (values != data.bounds)
    return total - continuous @ np.log(data.unit)


def _run_log_density(
    data: HurdleData, fitted: HurdlePosterior, values: FloatArray, run: range, rng: np.random.Generator, particles: int
) -> FloatArray:
    """Draw one person's gaps from the model, and average the density of the values that follow. Shape (draws,)."""
    parents = _parents(data, run.start, values[None])
    log_weight = np.zeros((len(fitted.precision), particles))
    for variable in run:
        value = values[variable : variable + 1]
        if np.isnan(value[0]):
            value = _simulate(data, fitted, variable, parents, rng, log_weight.shape)
        else:
            log_weight += _log_density(data, fitted, variable, value, parents)
        parents = [data.predictor(variable, value), parents[0]]
    return logsumexp(log_weight, axis=1) - np.log(particles)


def _parents(data: HurdleData, variable: int, values: FloatArray) -> list[FloatArray]:
    """The variables one and two back as predictors, each of shape (people,); 0 where there is none."""
    return [
        data.predictor(parent, values[:, parent]) if parent >= 0 else np.zeros(len(values))
        for parent in (variable - 1, variable - 2)
    ]


def _regressions(
    fitted: HurdlePosterior, variable: int, parents: list[FloatArray]
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Log-odds of the bound, location and precision; the first axis is draws."""
    odds, location = (
        each[:, variable, :1] + each[:, variable, 1:2] * parents[0] + each[:, variable, 2:] * parents[1]
        for each in (fitted.bound, fitted.location)
    )
    return odds, location, fitted.precision[:, variable, None]


def _log_density(
    data: HurdleData, fitted: HurdlePosterior, variable: int, value: FloatArray, parents: list[FloatArray]
) -> FloatArray:
    odds, location, precision = _regressions(fitted, variable, parents)
    at_bound = value == data.bounds[variable]
    y = np.where(at_bound, 0.5, value)
    if not data.is_cost[variable]:
        a, b = precision * expit(location), precision * expit(-location)
        continuous = (a - 1) * np.log(y) + (b - 1) * np.log1p(-y) - betaln(a, b)
    elif fitted.family == "bln":
        continuous = 0.5 * (np.log(precision / (2 * np.pi)) - precision * (np.log(y) - location) ** 2) - np.log(y)
    else:
        scaled = precision * y * np.exp(-location)
        continuous = precision * np.log(scaled) - scaled - gammaln(precision) - np.log(y)
    return log_expit(np.where(at_bound, odds, -odds)) + np.where(at_bound, 0.0, continuous)


def _simulate(
    data: HurdleData,
    fitted: HurdlePosterior,
    variable: int,
    parents: list[FloatArray],
    rng: np.random.Generator,
    shape: tuple[int, ...],
) -> FloatArray:
    odds, location, precision = _regressions(fitted, variable, parents)
    if not data.is_cost[variable]:
        continuous = rng.beta(precision * expit(location), precision * expit(-location), shape)
    elif fitted.family == "bln":
        continuous = rng.lognormal(location, precision**-0.5, shape)
    else:
        continuous = rng.gamma(precision, np.exp(location) / precision, shape)
    return np.where(rng.random(shape) < expit(odds), data.bounds[variable], continuous)
