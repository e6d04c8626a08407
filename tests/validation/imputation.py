"""Multiple imputation as the yardstick, and Rubin's rules."""

import numpy as np
from scipy import stats

from engine.model import imputation


def impute(values, rng, imputations=25, iterations=6, predictors=None):
    """The engine's, which the tests hold to statsmodels' and to mice's; statsmodels' takes seconds a trial."""
    predictors = np.empty((len(values), 0)) if predictors is None else predictors
    return imputation.impute(values, predictors, np.ones(values.shape, dtype=bool), imputations, rng, iterations)


def rubin(estimates, variances, complete_freedom=np.inf):
    """The pooled estimate, its standard error and the half-width of its 95% interval, over the first axis."""
    count = len(estimates)
    between = (1 + 1 / count) * estimates.var(axis=0, ddof=1)
    total = variances.mean(axis=0) + between
    lost = np.maximum(between / total, 1e-9)
    freedom = 1 / (lost**2 / (count - 1) + 1 / (complete_freedom * (1 - lost)))
    return estimates.mean(axis=0), np.sqrt(total), stats.t.ppf(0.975, freedom) * np.sqrt(total)
