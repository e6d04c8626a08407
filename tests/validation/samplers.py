"""Gibbs against Stan on the PBS trial's visit means under BENCH: `python -m tests.validation.samplers`.

Exits with 1 if any two means differ by more than Monte Carlo error explains.
"""

import argparse
import sys
import time
from typing import NamedTuple

import numpy as np
from arviz_stats.base import array_stats

from engine import FitSettings, fit, read_trial
from engine.analysis.checks.chains import chain_details
from engine.trial.trial import OUTCOME_NAMES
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
        draws = np.stack([trace.draws for trace in chain_details(posterior).traces])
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


def print_agreement(trial, compared):
    print("\n| Arm | Mean | Month | Gibbs (MCSE) | Stan (MCSE) | z | Gibbs SD | Stan SD |\n" + "|---" * 8 + "|")
    means = [(arm, visit, outcome) for arm in trial.arm_names for visit, outcome in np.argwhere(trial.collected)]
    for place, (arm, visit, outcome) in enumerate(means):
        gibbs, gibbs_error, gibbs_sd, stan, stan_error, stan_sd = (
            f"{column[place]:,.{0 if outcome else 4}f}" for column in compared
        )
        print(
            f"| {arm} | {OUTCOME_NAMES[outcome]} | {trial.months[visit]:g} | {gibbs} ({gibbs_error}) | "
            f"{stan} ({stan_error}) | {compared.z[place]:.1f} | {gibbs_sd} | {stan_sd} |"
        )
    print(f"\nLargest |z|: {np.abs(compared.z).max():.2f} (limit {Z_LIMIT})\n", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", default="mvn,dpm")
    parser.add_argument("--components", type=int, default=10)
    parser.add_argument("--draws", type=int, default=2000, help="for Stan; Gibbs takes four times as many")
    args = parser.parse_args()

    trial = read_trial(DATA / "PBS.RData", months=(0, 6, 12))
    largest = 0.0
    for model in args.models.split(","):
        settings = FitSettings(model=model, components=args.components, draws=args.draws)
        print(f"{model.upper()}, K = {settings.mixture_size}", flush=True)
        gibbs = timed_fit(trial, settings.replace(draws=min(4 * args.draws, 20_000)))
        compared = agreement(gibbs, timed_fit(trial, settings.replace(sampler="stan")))
        print_agreement(trial, compared)
        largest = np.maximum(largest, np.abs(compared.z).max())
    return int(not largest <= Z_LIMIT)


if __name__ == "__main__":
    sys.exit(main())
