"""The fast kernel's Monte Carlo error, measured by running it twice on different random numbers."""

import numpy as np

from engine.gcomp.pseudo_people.computation import PseudoPeopleComputation


def error_and_posterior_sd(posterior, assumptions):
    """Per draw and per visit mean, shape (arms, visits, 2). The two runs share their Δs, which belong to the draw."""
    first, second = (
        PseudoPeopleComputation(posterior.trial, posterior.arms, seed, shift_seed=0).visit_means(assumptions).means
        for seed in (1, 2)
    )
    return np.sqrt(((first - second) ** 2).mean(axis=0) / 2), first.std(axis=0)
