"""The usual practice, as a comparator: multiple imputation by chained equations with predictive mean matching."""

import numpy as np

from engine.types import BoolArray, FloatArray

DONORS = 5
ITERATIONS = 10

_RIDGE = 1e-5


def imputations_for(people: int) -> int:
    """A larger trial's imputations differ less, and each takes longer."""
    return 100 if people <= 1000 else 50 if people <= 5000 else 25


def impute(
    values: FloatArray,
    predictors: FloatArray,
    applies: BoolArray,
    imputations: int,
    rng: np.random.Generator,
    iterations: int = ITERATIONS,
) -> FloatArray:
    """From one arm's `values`, shape (people, variables) with NaN where missing, to (imputations, people, variables).

    Each variable is predicted from all the others and from `predictors`, which are standardised and complete. A value
    that does not apply, as after death, is neither a donor nor imputed, and comes back as 0.
    """
    seen, wanted = applies & ~np.isnan(values), applies & np.isnan(values)
    known = np.where(seen, values, np.nan)
    centre, scale = np.nanmean(known, axis=0), np.nanstd(known, axis=0)
    scale = np.where(scale > 0, scale, 1)
    completed, incomplete = np.tile(np.nan_to_num(known), (imputations, 1, 1)), np.flatnonzero(wanted.any(axis=0))
    design = np.tile(np.hstack([np.nan_to_num((known - centre) / scale), predictors]), (imputations, 1, 1))

    def fill(v: int, drawn: FloatArray) -> None:
        completed[:, wanted[:, v], v] = drawn
        design[..., v] = (completed[..., v] - centre[v]) / scale[v] * applies[:, v]

    for v in incomplete.tolist():
        fill(v, rng.choice(values[seen[:, v], v], (imputations, wanted[:, v].sum())))
    for v in np.tile(incomplete, iterations):
        # Its own column serves as the intercept meanwhile.
        design[..., v] = 1
        fill(v, _matched(design[:, seen[:, v]], values[seen[:, v], v], design[:, wanted[:, v]], rng))
    return completed


def _matched(x: FloatArray, y: FloatArray, wanted: FloatArray, rng: np.random.Generator) -> FloatArray:
    """As in mice, donors are predicted by least squares and recipients by a draw of the coefficients."""
    imputations, count, terms = x.shape
    # A column that is 0 for every donor says nothing, and must not get a slope from the ridge alone.
    wanted = wanted * x.any(axis=(0, 1))
    inverse = np.linalg.inv(x.swapaxes(1, 2) @ x + _RIDGE * count * np.eye(terms))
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
