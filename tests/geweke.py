"""Geweke's (2004) joint-distribution test of the Gibbs sampler.

Alternately simulating data from the parameters and sweeping the sampler leaves the prior unchanged only if every
conditional is right. The prior and the data are simulated here in plain NumPy.
"""

import numpy as np

from engine.model.gibbs.weights import update_weights
from engine.model.priors import PRIORS
from engine.model.published.components import update_components
from engine.model.published.labels import update_labels
from engine.model.published.layout import LAGS
from engine.model.published.state import arm_data, starting_state

VISITS, COMPONENTS = 3, 3
# Completers, one and several gaps, both orders of dropout, and someone with nothing.
PEOPLE = ["111111", "011011", "110011", "110000", "110000", "110101", "111010", "000000"]
OBSERVED = np.array([[mark == "1" for mark in person] for person in PEOPLE])
PATTERN = np.array([8, 8, 8, 0, 0, 2, 6, 0])
SLOPES = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [1, 1, 1], [1, 1, 0], [1, 1, 1]])


def draw_mixing(state, rng, p):
    patterns = len(state.weights)
    state.concentration[:] = rng.gamma(p.concentration_shape, 1 / p.concentration_rate)
    state.stick_order[:] = rng.permutation(COMPONENTS)
    breaks = np.append(rng.beta(1, state.concentration[0], COMPONENTS - 1), 1)
    shared = np.empty(COMPONENTS)
    shared[state.stick_order] = breaks * np.append(1, np.cumprod(1 - breaks[:-1]))
    own_share = np.append(rng.beta(p.own_share_a, p.own_share_b, patterns - 1), 0)[:, None]
    state.shared_part[:] = (1 - own_share) * shared
    state.weights[:] = state.shared_part + own_share * rng.dirichlet(np.full(COMPONENTS, 1 / COMPONENTS), patterns)

    state.label[:] = (state.weights[state.pattern].cumsum(axis=1)[:, :-1] < rng.random((len(state.pattern), 1))).sum(
        axis=1
    )
    chosen = state.pattern, state.label
    state.uses_own[:] = rng.random(len(state.pattern)) * state.weights[chosen] > state.shared_part[chosen]


def draw_prior(state, rng, p=PRIORS):
    shape = state.variance.shape
    state.spread[:] = rng.gamma(p.spread_shape, p.spread_mean / p.spread_shape, state.spread.shape)
    rate = p.variance_floor + p.variance_shape * np.tile(state.spread, (VISITS, 1))
    state.variance[:] = rate / rng.standard_gamma(p.variance_shape, shape)
    state.intercept_mixing[:] = p.intercept_df / rng.chisquare(p.intercept_df, shape)
    width = p.intercept_scale**2 + p.intercept_widening * state.variance
    state.coefficient[:, 0] = rng.normal(0, np.sqrt(state.intercept_mixing * width))
    for lag in range(1, LAGS + 1):
        mean, sd = (p.own_slope_mean, p.own_slope_sd) if lag == 2 else (0, p.other_slope_sd)
        state.coefficient[:, lag] = rng.normal(mean, sd, shape) * SLOPES[:, lag - 1, None]

    draw_mixing(state.mixing, rng, p)


def draw_values(state, rng):
    coefficient, sd = state.coefficient[..., state.mixing.label], np.sqrt(state.variance[:, state.mixing.label])
    for v in range(2 * VISITS):
        lags = state.values[:, v : v + LAGS][:, ::-1]
        state.values[:, v + LAGS] = rng.normal(coefficient[v, 0] + (coefficient[v, 1:].T * lags).sum(axis=1), sd[v])


def mixing_statistics(state):
    k, gappy = state.label[[0, 2]]
    return np.concatenate(
        [
            np.log(state.concentration),
            [state.weights[-1, k], state.weights[-1, state.stick_order[0]], state.weights[0, state.label[3]]],
            [state.shared_part[0].sum(), state.shared_part[-2].sum(), state.uses_own.sum()],
            [len(set(state.label)), k == gappy, state.label[3] == state.label[4], state.label[5] == state.label[6]],
        ]
    )


def statistics(state):
    """Label-free and light-tailed: of the first person's component, the weights, and the imputed values."""
    k, gappy = state.mixing.label[[0, 2]]
    residuals = [
        (state.values[2, v + LAGS] - state.coefficient[v, :, gappy] @ [1, *state.values[2, v : v + LAGS][::-1]])
        / np.sqrt(state.variance[v, gappy])
        for v in (2, 3, 4)
    ]
    return np.concatenate(
        [
            np.log1p(abs(state.coefficient[:, 0, k])),
            state.coefficient[[1, 2, 3, 5], [1, 2, 2, 3], k],
            state.coefficient[[1, 2, 3, 5], [1, 2, 2, 3], k] ** 2,
            np.log(state.variance[:, k]),
            np.sqrt(state.spread[:, k]),
            mixing_statistics(state.mixing),
            np.log1p(np.square(residuals)),
        ]
    )


def z_scores(chains, sweeps, seed=0, priors=PRIORS, labels=update_labels):
    """Each statistic's drift over many short chains that start from the prior, in standard errors.

    The chains are independent, so no autocorrelation has to be estimated. `priors` and `labels` go to the sampler
    alone, to plant a fault.
    """
    rng = np.random.default_rng(seed)
    blank = np.where(OBSERVED, 0.0, np.nan)
    data, state = arm_data(blank, np.ones((VISITS, 2), bool)), starting_state(blank, PATTERN, COMPONENTS, rng)

    def sweep():
        update_components(data, state, priors, rng)
        update_weights(state.mixing, priors, True, rng)
        labels(data, state, rng)

    return drift(chains, sweeps, state, rng, draw_prior, draw_values, sweep, statistics)


def drift(chains, sweeps, state, rng, draw_parameters, draw_data, sweep, measure):
    drifts = []
    for _ in range(chains):
        draw_parameters(state, rng)
        draw_data(state, rng)
        before = measure(state)
        for _ in range(sweeps):
            draw_data(state, rng)
            sweep()
        drifts.append(measure(state) - before)
    return np.mean(drifts, axis=0) / np.std(drifts, axis=0) * np.sqrt(chains)
