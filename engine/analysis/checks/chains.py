"""Traces, rank histograms, R-hat and ESS of quantities that do not depend on the components' labels."""

from dataclasses import dataclass

import numpy as np

from engine.evaluation import evaluate
from engine.model.posterior import Posterior
from engine.model.settings import CHAINS
from engine.types import FloatArray, IntArray

RANK_BINS = 20


@dataclass(frozen=True, eq=False)
class Trace:
    """One visit mean under BENCH, in the data's units. `arm`, `visit` and `outcome` are positions."""

    arm: int
    visit: int
    outcome: int
    draws: FloatArray  # (chains, draws per chain)
    rank_counts: IntArray  # (chains, bins): flat when the chains agree
    rhat: float
    ess_bulk: float
    ess_tail: float


@dataclass(frozen=True, eq=False)
class ChainDetails:
    """A trace for every collected visit mean, by arm, visit and outcome; and how many components were in use."""

    traces: tuple[Trace, ...]
    occupied: IntArray  # (arms, chains, draws per chain)
    components: int  # K


def chain_details(posterior: Posterior) -> ChainDetails:
    """The detail behind `posterior.diagnostics`."""
    trial = posterior.trial
    means = evaluate(posterior).means
    traces = tuple(
        _trace(arm, visit, outcome, means[:, arm, visit, outcome].astype(np.float64).reshape(CHAINS, -1))
        for arm in range(len(trial.arms))
        for visit, outcome in np.argwhere(trial.collected).tolist()
    )
    occupied = np.stack([fitted.occupied.reshape(CHAINS, -1) for fitted in posterior.arms])
    return ChainDetails(traces, occupied, posterior.settings.mixture_size)


def rank_counts(draws: FloatArray) -> IntArray:
    """How many of each chain's draws fall in each equal share of all the draws, shape (chains, bins)."""
    bins = min(RANK_BINS, draws.shape[1])
    rank = draws.argsort(axis=None).argsort().reshape(draws.shape)
    return np.stack([np.bincount(chain * bins // draws.size, minlength=bins) for chain in rank])


def _trace(arm: int, visit: int, outcome: int, draws: FloatArray) -> Trace:
    from arviz_stats.base import array_stats

    if not np.ptp(draws):
        # The mean of a value that is the same for everyone has nothing to converge.
        return Trace(arm, visit, outcome, draws, rank_counts(draws), 1.0, draws.size, draws.size)
    return Trace(
        arm,
        visit,
        outcome,
        draws,
        rank_counts(draws),
        rhat=float(array_stats.rhat(draws)),
        ess_bulk=float(array_stats.ess(draws, method="bulk")),
        ess_tail=float(array_stats.ess(draws, method="tail", prob=(0.05, 0.95))),
    )
