"""The engine: slider updates, maps, fits, and how they grow."""

import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

from engine import Assumptions, FitSettings, evaluate, fit
from engine.analysis.tipping.maps import arm_map, outcome_map
from engine.gcomp.shifts import draw_shifts, shift_innovations
from tests.benchmarks.measuring import peak_megabytes, seconds
from tests.monte_carlo import error_and_posterior_sd
from tests.oracle import Mixture, simulate_means
from tests.trials import simulated_trial

USUAL = Assumptions(scenario="MNAR-M")
_PLAIN_DRAWS = 40


def update_ms(posterior, assumptions=USUAL, rounds=60, preview=False):
    """Median time to every number that `results --json` prints. Each Δ0 is new, so nothing is remembered."""
    start = assumptions.as_custom(posterior.trial)
    moves = [start.replace(delta_utility=start.delta_utility * (1 + step / 1000)) for step in range(rounds + 1)]
    times = [seconds(lambda move=move: evaluate(posterior, move, preview=preview).to_dict()) for move in moves]
    return 1000 * statistics.median(times[1:])


def against_plain(posterior):
    """The plain simulator gets the fewest people that bring its worst error down to the kernel's worst."""
    trial, rng = posterior.trial, np.random.default_rng(0)
    error, sd = error_and_posterior_sd(posterior, USUAL)
    worst, (deltas, sigmas) = (error / sd).max(), USUAL.shift_table(trial)
    innovations = shift_innovations(0, len(trial.arms), _PLAIN_DRAWS, trial.visits - 1)
    plain_seconds = 0.0
    for arm, fitted in enumerate(posterior.arms):
        shifts = draw_shifts(innovations, arm, deltas[arm], sigmas[arm], np.array(USUAL.rhos), 0.0)

        def run(people, arm=arm, fitted=fitted, shifts=shifts):
            mixtures = (Mixture.of(trial, arm, fitted, draw) for draw in range(_PLAIN_DRAWS))
            return [simulate_means(m, people, rng, shifts=s)[1] for m, s in zip(mixtures, shifts, strict=True)]

        error_at_5000 = np.sqrt(np.mean(np.square(run(5000)), axis=0)) / sd[arm].ravel()
        plain_seconds += seconds(run, round(5000 * (error_at_5000.max() / worst) ** 2)) * posterior.draws / _PLAIN_DRAWS
    fast = update_ms(posterior)
    return {
        "update_ms": fast,
        "monte_carlo_error_over_sd": worst,
        "plain_update_s": plain_seconds,
        "plain_over_fast": 1000 * plain_seconds / fast,
    }


def maps(posterior):
    arm_map(posterior, USUAL, 0)
    unseen = [Assumptions(rho=rho) for rho in (0.51, 0.52, 0.53)]
    return {
        "arm_map_s": statistics.median(seconds(arm_map, posterior, a, 0) for a in unseen),
        "utility_by_cost_map_s": statistics.median(seconds(outcome_map, posterior, a) for a in unseen),
    }


def against_stan(trial):
    """Effective samples a second, for the visit mean with the fewest. K = 10 keeps Stan to minutes."""
    fit(trial, FitSettings(model="mvn", sampler="stan", draws=40))
    rates = {}
    for sampler, draws in (("gibbs", 2000), ("stan", 600)):
        started = time.perf_counter()
        posterior = fit(trial, FitSettings(components=10, sampler=sampler, draws=draws))
        rates[f"{posterior.sampler.backend}_ess_per_s"] = posterior.diagnostics.min_ess / (
            time.perf_counter() - started
        )
    gibbs, stan = rates.values()
    return rates | {"gibbs_over_stan": gibbs / stan}


def growth():
    """Simulated trials of PBS's size and 10 and 100 times it, each in a new process.

    Resampling PBS would not do: near-copies form more clumps than there are components, and the chains never agree.
    """
    figures = {}
    for times in (1, 10, 100):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            figures |= {f"x{times}_{name}": value for name, value in pool.submit(_grown, times).result().items()}
    return figures


def _grown(times):
    fit(simulated_trial(), FitSettings(model="mvn"))
    trial = simulated_trial(people=122 * times, dropout=0.1)
    started = time.perf_counter()
    posterior = fit(trial)
    return {
        "fit_s": time.perf_counter() - started,
        "iterations": posterior.sampler.iterations,
        "max_rhat": posterior.diagnostics.max_rhat,
        "update_ms": update_ms(posterior),
        "peak_mb": peak_megabytes(),
    }


def many_visits():
    """8 visits, 3 arms of 136 and 40% dropout. With σ = 0 the posterior is narrow, so exact answers take longest."""
    trial = simulated_trial((0, 1, 2, 3, 6, 9, 12, 18), ("A", "B", "C"), people=136, dropout=0.4)
    posterior, certain = fit(trial), Assumptions(sigma_utility=0, sigma_cost=0)
    error, sd = error_and_posterior_sd(posterior, USUAL)
    return {
        "update_ms": update_ms(posterior, rounds=10),
        "monte_carlo_error_over_sd": (error / sd).max(),
        "preview_ms": update_ms(posterior, rounds=10, preview=True),
        "no_sigma_preview_ms": update_ms(posterior, certain, rounds=10, preview=True),
        "no_sigma_exact_ms": update_ms(posterior, certain, rounds=5),
    }
