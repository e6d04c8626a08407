"""Reported Monte Carlo error against the spread over seeds: `python -m tests.validation.monte_carlo_error`."""

import numpy as np

from engine import Assumptions, FitSettings, evaluate, fit, read_trial
from engine.trial.ordinary import ordinary_demo_trial
from tests.conftest import DATA

SEEDS = 20
SCENARIOS = ("BENCH", "MNAR-M", "MI")
# An SD from 20 seeds is within this factor of the truth 999 times in 1,000.
LIMITS = 0.5, 1.56


def figures(results):
    (comparison,) = results.to_dict()["comparisons"]
    values = [
        comparison[name] if name == "p_cost_effective" else comparison[name]["mean"] for name in comparison["mcse"]
    ]
    return values, list(comparison["mcse"].values())


def main():
    ratios = []
    for name, trial in {
        "PBS": read_trial(DATA / "PBS.RData", months=(0, 6, 12)),
        "Ordinary demo": ordinary_demo_trial(),
    }.items():
        posteriors = (fit(trial, FitSettings(seed=seed)) for seed in range(SEEDS))
        found = np.array([[figures(evaluate(each, Assumptions(scenario=s))) for s in SCENARIOS] for each in posteriors])
        spreads, reported = found[:, :, 0].std(axis=0, ddof=1), np.sqrt((found[:, :, 1] ** 2).mean(axis=0))
        for scenario, *pairs in zip(SCENARIOS, spreads, reported, strict=True):
            forms = ".5f", ".1f", ".1f", ".4f"
            cells = (f"{ours:{form}}, {spread:{form}}" for spread, ours, form in zip(*pairs, forms, strict=True))
            print(f"| {name} | {scenario} | {' | '.join(cells)} |", flush=True)
        ratios.append(spreads / reported)
    print(f"Spread over reported error: {np.min(ratios):.2f} to {np.max(ratios):.2f}")
    raise SystemExit(int(not LIMITS[0] < np.min(ratios) <= np.max(ratios) < LIMITS[1]))


if __name__ == "__main__":
    main()
