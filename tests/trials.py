"""Simulated trials of any shape, for tests and benchmarks."""

import numpy as np

from engine.trial.trial import Arm, Trial


def simulated_trial(months=(0, 6, 12), names=("Control", "Treatment"), people=100, dropout=0.2, unequal=0.3, seed=0):
    """Skewed costs and capped utilities. A share `unequal` of dropouts stop the two outcomes at different visits."""
    rng = np.random.default_rng(seed)
    visits = len(months)
    arms = []
    for index, name in enumerate(names):
        frailty = rng.normal(size=(people, 1))
        followed = np.arange(visits) > 0
        utility = 0.6 + 0.04 * index * followed - 0.18 * frailty + rng.normal(0, 0.15, (people, visits))
        cost = np.exp(6.5 + 0.2 * index * followed + 0.5 * frailty + rng.normal(0, 0.5, (people, visits)))
        leaves = rng.random(people) < dropout
        last = np.where(leaves, rng.integers(0, visits - 1, people), visits - 1)[:, None].repeat(2, axis=1)
        for person in np.flatnonzero(leaves & (rng.random(people) < unequal)):
            last[person, rng.integers(2)] = rng.integers(last[person, 0] + 1, visits)
        utility = np.where(np.arange(visits) > last[:, :1], np.nan, utility.clip(-0.594, 1))
        arms.append(Arm(name, utility, np.where(np.arange(visits) > last[:, 1:], np.nan, cost)))
    return Trial(tuple(months), tuple(arms), name="Simulated trial", simulated=True)
