"""Gibbs against Stan on the PBS trial's visit means under BENCH: `python -m tests.validation.samplers`.

Exits with 1 if any two means differ by more than Monte Carlo error explains, or if a sampler has not converged.
"""

import argparse
import sys
import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from arviz_stats.base import array_stats

from engine import Arm, FitSettings, evaluate, fit, read_trial
from engine.model.settings import CHAINS
from tests.conftest import DATA

# Among 24 standard normal differences, one this large turns up about once in 90 runs.
Z_LIMIT = 3.5


class Agreement(NamedTuple):
    """Each sampler's posterior mean, its Monte Carlo standard error and the posterior SD, for every visit mean."""

    gibbs: np.ndarray
    gibbs_error: np.ndarray
    gibbs_sd: np.ndarray
    stan: np.ndarray
    stan_error: np.ndarray
    stan_sd: np.ndarray

    @property
    def z(self):
        return (self.stan - self.gibbs) / np.hypot(self.gibbs_error, self.stan_error)


def agreement(gibbs, stan):
    columns = []
    for posterior in (gibbs, stan):
        results = evaluate(posterior)
        # The bootstrap's part is the same for both samplers, and would hide a difference between them.
        means = results.means - (0 if results.balanced is None else results.balanced)
        incomplete = [np.isnan(arm.outcomes).any(axis=0) | (results.balanced is None) for arm in posterior.trial.arms]
        draws = means[:, incomplete & posterior.trial.collected].T.reshape(-1, CHAINS, len(means) // CHAINS)
        columns += [draws.mean(axis=(1, 2)), array_stats.mcse(draws, method="mean"), draws.std(axis=(1, 2))]
    return Agreement(*columns)


def timed_fit(trial, settings):
    start = time.perf_counter()
    posterior = fit(trial, settings)
    diagnostics = posterior.diagnostics
    print(
        f"{posterior.sampler}: {posterior.draws} draws in {time.perf_counter() - start:.0f} s, "
        f"worst R-hat {diagnostics.max_rhat:.3f}, least ESS {diagnostics.min_ess:.0f}",
        flush=True,
    )
    return posterior


def untied(trial):
    """Ties broken for good: Gibbs averages over their orders, where Stan is given one."""
    rng = np.random.default_rng(0)
    arms = [
        Arm(arm.name, arm.utility - 1e-5 * rng.random(arm.cost.shape), arm.cost + 0.1 * rng.random(arm.cost.shape))
        for arm in trial.arms
    ]
    return replace(trial, arms=arms)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", default="dpm-scores,mvn")
    parser.add_argument("--components", type=int, default=10)
    parser.add_argument("--draws", type=int, default=1000, help="for Stan; Gibbs takes four times as many")
    args = parser.parse_args()

    trial = untied(read_trial(DATA / "PBS.RData", months=(0, 6, 12)))
    largest, converged = 0.0, True
    for model in args.models.split(","):
        settings = FitSettings(model=model, components=args.components, draws=args.draws)
        print(f"{model.upper()}, K = {settings.mixture_size}", flush=True)
        gibbs = timed_fit(trial, settings.replace(draws=min(4 * args.draws, 20_000)))
        nuts = timed_fit(trial, settings.replace(sampler="stan"))
        compared, converged = (
            agreement(gibbs, nuts),
            converged and gibbs.diagnostics.converged and nuts.diagnostics.converged,
        )
        ratio = compared.stan_sd / compared.gibbs_sd
        print(f"Largest |z| of {len(ratio)}: {abs(compared.z).max():.2f}; SDs {ratio.min():.2f} to {ratio.max():.2f}×")
        largest = np.maximum(largest, np.abs(compared.z).max())
    return int(not (converged and largest <= Z_LIMIT))


if __name__ == "__main__":
    sys.exit(main())
