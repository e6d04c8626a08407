"""Each component's regressions and variances, given who is in it."""

import numpy as np

from engine.compiled import inlined, kernel
from engine.model.priors import Priors
from engine.model.published.layout import LAGS, OWN_LAG
from engine.model.published.state import TERMS, ArmData, State
from engine.types import BoolArray, FloatArray

_RESPONSE = TERMS


@kernel
def update_components(data: ArmData, state: State, priors: Priors, rng: np.random.Generator) -> None:
    variables, components = state.variance.shape
    variance, mixing, spread = state.variance, state.intercept_mixing, state.spread
    moments = _cross_products(data, state)
    factor, drawn = np.empty((TERMS, TERMS)), np.empty(TERMS)
    for k in range(components):
        is_empty = moments[k, 0, 0, 0] == 0
        for outcome in range(2):
            if is_empty:
                # Fresh from the prior, so that an empty component offers people something new at every sweep.
                spread[outcome, k] = rng.gamma(priors.spread_shape, priors.spread_mean / priors.spread_shape)
            rate = priors.variance_floor + priors.variance_shape * spread[outcome, k]
            visits, precision_sum = 0, 0.0
            for v in range(outcome, variables, 2):
                if not data.free[v, 0]:
                    continue
                if is_empty:
                    variance[v, k] = rate / rng.standard_gamma(priors.variance_shape)
                    mixing[v, k] = priors.intercept_df / (2 * rng.standard_gamma(priors.intercept_df / 2))
                _draw_regression(moments[k, v], data.free[v], variance[v, k], mixing[v, k], priors, factor, drawn, rng)
                for term in range(TERMS):
                    state.coefficient[v, term, k] = drawn[term]
                if not is_empty:
                    variance[v, k] = _draw_variance(
                        moments[k, v], drawn, variance[v, k], mixing[v, k], rate, priors, rng
                    )
                    squared = drawn[0] ** 2 / _intercept_variance(variance[v, k], priors)
                    shape = (priors.intercept_df + 1) / 2
                    mixing[v, k] = (priors.intercept_df + squared) / (2 * rng.standard_gamma(shape))
                visits += 1
                precision_sum += 1 / variance[v, k]
            if not is_empty:
                spread[outcome, k] = _draw_spread(visits, precision_sum, priors, rng)


@kernel
def _cross_products(data: ArmData, state: State) -> FloatArray:
    """Lower triangles of Σ x x' for x = (1, lags, response), shape (components, variables, TERMS + 1, TERMS + 1)."""
    variables, components = state.variance.shape
    values = state.values
    moments = np.zeros((components, variables, TERMS + 1, TERMS + 1))
    for person in range(len(values)):
        k = state.label[person]
        for v in range(data.length[person]):
            row = (1.0, values[person, v + 2], values[person, v + 1], values[person, v], values[person, v + LAGS])
            for a in range(TERMS + 1):
                for b in range(a + 1):
                    moments[k, v, a, b] += row[a] * row[b]
    return moments


@inlined
def _intercept_variance(variance: float, priors: Priors) -> float:
    return priors.intercept_scale**2 + priors.intercept_widening * variance


@inlined
def _draw_regression(
    moments: FloatArray,
    free: BoolArray,
    variance: float,
    mixing: float,
    priors: Priors,
    factor: FloatArray,
    drawn: FloatArray,
    rng: np.random.Generator,
) -> None:
    """The conjugate normal draw of the intercept and slopes into `drawn`, through the Cholesky factor."""
    for a in range(TERMS):
        drawn[a] = 0.0
        if not free[a]:
            factor[a] = 0.0
            continue
        if a == 0:
            prior_mean, prior_variance = 0.0, mixing * _intercept_variance(variance, priors)
        elif a == OWN_LAG:
            prior_mean, prior_variance = priors.own_slope_mean, priors.own_slope_sd**2
        else:
            prior_mean, prior_variance = 0.0, priors.other_slope_sd**2
        diagonal = moments[a, a] / variance + 1 / prior_variance
        target = moments[_RESPONSE, a] / variance + prior_mean / prior_variance
        for b in range(a):
            entry = moments[a, b] / variance
            for c in range(b):
                entry -= factor[a, c] * factor[b, c]
            factor[a, b] = entry / factor[b, b] if free[b] else 0.0
            diagonal -= factor[a, b] ** 2
            target -= factor[a, b] * drawn[b]
        factor[a, a] = np.sqrt(diagonal)
        drawn[a] = target / factor[a, a]
    for a in range(TERMS - 1, -1, -1):
        if free[a]:
            remainder = drawn[a] + rng.standard_normal()
            for b in range(a + 1, TERMS):
                remainder -= factor[b, a] * drawn[b]
            drawn[a] = remainder / factor[a, a]


@inlined
def _draw_variance(
    moments: FloatArray,
    coefficient: FloatArray,
    current: float,
    mixing: float,
    rate: float,
    priors: Priors,
    rng: np.random.Generator,
) -> float:
    """Propose from the conjugate inverse gamma; accept by the intercept's prior, which widens with the variance."""
    squares = moments[_RESPONSE, _RESPONSE]
    for a in range(TERMS):
        squares += coefficient[a] * (coefficient[a] * moments[a, a] - 2 * moments[_RESPONSE, a])
        for b in range(a):
            squares += 2 * coefficient[a] * coefficient[b] * moments[a, b]
    proposed = (rate + squares / 2) / rng.standard_gamma(priors.variance_shape + moments[0, 0] / 2)
    old, new = mixing * _intercept_variance(current, priors), mixing * _intercept_variance(proposed, priors)
    ratio = np.sqrt(old / new) * np.exp(0.5 * coefficient[0] ** 2 * (1 / old - 1 / new))
    return proposed if rng.random() < ratio else current


@kernel
def _draw_spread(visits: int, precision_sum: float, priors: Priors, rng: np.random.Generator) -> float:
    """s given the variances. Expanding (floor + shape × s)^power binomially makes it a finite mixture of gammas.

    The expansion needs a whole `variance_shape`.
    """
    power = int(priors.variance_shape) * visits
    rate = priors.spread_shape / priors.spread_mean + priors.variance_shape * precision_sum
    growth = priors.variance_shape / (priors.variance_floor * rate)
    cumulative = np.ones(power + 1)
    weight = 1.0
    for term in range(power):
        weight *= (power - term) / (term + 1) * (priors.spread_shape + term) * growth
        cumulative[term + 1] = cumulative[term] + weight
    threshold, chosen = rng.random() * cumulative[power], 0
    while cumulative[chosen] < threshold:
        chosen += 1
    return rng.standard_gamma(priors.spread_shape + chosen) / rate
