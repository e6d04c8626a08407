"""Default fits of awkward and large trials must end with no warning: `python -m tests.validation.convergence`."""

from dataclasses import replace

import numpy as np

from engine import Arm, Assumptions, evaluate, fit, read_trial
from tests.conftest import DATA
from tests.validation.shapes import ordinary_trial

SEEDS = 20


def resampled(trial, times, seed=0):
    rng = np.random.default_rng(seed)
    picked = [(arm, rng.integers(arm.n, size=times * arm.n)) for arm in trial.arms]
    return replace(trial, arms=tuple(Arm(arm.name, arm.utility[rows], arm.cost[rows]) for arm, rows in picked))


def main():
    groups = {
        f"Ordinary, {SEEDS} seeds": [ordinary_trial(seed) for seed in range(SEEDS)],
        "Ordinary, 3,000 people": [ordinary_trial(SEEDS, people=1500)],
        "PBS resampled to ten times its size": [resampled(read_trial(DATA / "PBS.RData", months=(0, 6, 12)), 10)],
    }
    warned = 0
    for name, trials in groups.items():
        rows = []
        for posterior in map(fit, trials):
            diagnostics = evaluate(posterior, Assumptions(scenario="MNAR-M")).diagnostics
            in_use = max(arm.components_in_use() for arm in posterior.arms)
            rows.append((diagnostics.max_rhat, -diagnostics.min_ess, in_use, len(diagnostics.warnings)))
        rhat, ess, in_use, warnings = np.max(rows, axis=0)
        print(f"| {name} | {rhat:.3f} | {-ess:,.0f} | {in_use:.0f} | {warnings:.0f} |", flush=True)
        warned += warnings
    raise SystemExit(int(warned))


if __name__ == "__main__":
    main()
