"""Baseline variables, and the columns that stand for them in a regression."""

from dataclasses import dataclass

import numpy as np

from engine.types import FloatArray


@dataclass(frozen=True)
class Covariate:
    """A baseline variable. A category has `levels`, its labels, and `codes` where the file writes them otherwise.

    `is_strata` marks sites that were given as clusters but hold more than one arm.
    """

    name: str
    levels: tuple[str, ...] = ()
    codes: tuple[str, ...] = ()
    is_strata: bool = False


def design_columns(covariate: Covariate, values: FloatArray) -> FloatArray:
    """From everyone's values to standardised columns, shape (people, columns). None of them is constant.

    A missing number takes the mean, and a missing category is a level of its own.
    """
    missing = np.isnan(values)
    if missing.all():
        return np.zeros((len(values), 0))
    if covariate.levels:
        level = np.where(missing, len(covariate.levels), values)
        columns = (level[:, None] == np.unique(level)[1:]).astype(np.float64)
    elif np.nanmin(values) == np.nanmax(values):
        return np.zeros((len(values), 0))
    else:
        columns = np.where(missing, np.nanmean(values), values)[:, None]
    return (columns - columns.mean(axis=0)) / columns.std(axis=0)
