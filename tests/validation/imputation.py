"""Multiple imputation by chained equations with predictive mean matching, as mice does it, and Rubin's rules.

It shares no code with the engine. statsmodels' `MICEData` is the same method, but takes seconds a trial.
"""

import numpy as np
from scipy import stats

DONORS = 5


def impute(values, rng, imputations=30, iterations=8):
    """From one arm's (people, variables), NaN where missing, to (imputations, people, variables)."""
    missing = np.isnan(values)
    completed = np.tile(values, (imputations, 1, 1))
    incomplete = np.flatnonzero(missing.any(axis=0))
    for v in incomplete:
        completed[:, missing[:, v], v] = rng.choice(values[~missing[:, v], v], (imputations, missing[:, v].sum()))
    centre, scale = np.nanmean(values, axis=0), np.nanstd(values, axis=0) + 1e-12
    for v in np.tile(incomplete, iterations):
        design = (completed - centre) / scale
        design[..., v] = 1
        seen = ~missing[:, v]
        completed[:, ~seen, v] = _matched(design[:, seen], values[seen, v], design[:, ~seen], rng)
    return completed


def _matched(x, y, wanted, rng):
    """Donors are predicted by least squares, and recipients by a draw of the coefficients."""
    imputations, count, terms = x.shape
    gram = x.swapaxes(1, 2) @ x
    inverse = np.linalg.inv(gram + 1e-5 * count * np.eye(terms))
    estimate = inverse @ (y @ x)[..., None]
    fitted = (x @ estimate)[..., 0]
    sd = np.sqrt(((y - fitted) ** 2).sum(axis=1) / rng.chisquare(max(count - terms, 1), imputations))
    drawn = estimate + sd[:, None, None] * np.linalg.cholesky(inverse) @ rng.standard_normal(estimate.shape)
    predicted = (wanted @ drawn)[..., 0]
    # The jitter breaks ties between donors at random.
    order = np.argsort(fitted + 1e-9 * y.std() * rng.random(fitted.shape), axis=1)
    ordered, row = np.take_along_axis(fitted, order, axis=1), np.arange(imputations)[:, None]
    place = np.array([donors.searchsorted(each) for donors, each in zip(ordered, predicted, strict=True)])
    width = min(2 * DONORS, count)
    near = np.clip(place - DONORS, 0, count - width)[..., None] + np.arange(width)
    closest = np.argsort(abs(ordered[row[..., None], near] - predicted[..., None]), axis=2)
    pick = np.take_along_axis(closest, rng.integers(min(DONORS, count), size=(*place.shape, 1)), axis=2)
    return y[order[row, np.take_along_axis(near, pick, axis=2)[..., 0]]]


def rubin(estimates, variances, complete_freedom=np.inf):
    """The pooled estimate, its standard error and the half-width of its 95% interval, over the first axis."""
    count = len(estimates)
    between = (1 + 1 / count) * estimates.var(axis=0, ddof=1)
    total = variances.mean(axis=0) + between
    lost = np.maximum(between / total, 1e-9)
    freedom = 1 / (lost**2 / (count - 1) + 1 / (complete_freedom * (1 - lost)))
    return estimates.mean(axis=0), np.sqrt(total), stats.t.ppf(0.975, freedom) * np.sqrt(total)
