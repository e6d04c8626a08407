"""Results with chosen QALYs and costs and no fit behind them, so that a test knows the right words."""

import numpy as np

from engine import Assumptions, FitSettings, Posterior, Results
from engine.model.posterior import Diagnostics, SamplerReport
from tests.trials import simulated_trial

DRAWS = 1000


def made_up_results(effects, costs, *, effect_sd=0.0, trial=None, **assumptions):
    """Each active arm's mean difference from the control over one year, spread evenly with the given SD."""
    trial = trial or simulated_trial(names=("Control", "Intervention", "Drug", "Surgery")[: len(effects) + 1])
    spread = np.linspace(-(3**0.5), 3**0.5, DRAWS)[:, None, None] * effect_sd
    means = np.zeros((DRAWS, len(trial.arms), trial.visits, 2)) + np.array([0.5, 1000.0])
    means[:, 1:, :, 0] += np.array(effects)[:, None] + spread
    means[:, 1:, -1, 1] += costs
    fine = Diagnostics(1.0, DRAWS)
    posterior = Posterior("made-up", trial, FitSettings(), (), SamplerReport("gibbs", 0), fine, fine)
    return Results(posterior, Assumptions(**assumptions), means, means.mean(axis=0), means.mean(axis=0))
