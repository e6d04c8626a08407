"""How many pseudo-people an answer needs, found by a pilot run so that it suits the trial."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.types import FloatArray, IntArray

_PILOT_DRAWS = 256
_FEWEST_BATCHES = 2
_OVERSHOOT = 1.15

# simulate(draws, batches_per_unit, stream) -> shape (len(draws), variables)
Simulation = Callable[[IntArray, float, int], FloatArray]


@dataclass(frozen=True)
class Effort:
    batches_per_unit: float  # of pattern probability
    error: float  # the largest Monte Carlo error per draw, as a share of the posterior SD


def find_effort(
    simulate: Simulation, draws: int, posterior_sd: FloatArray, probability: float, target: float, most_batches: float
) -> Effort:
    """Raise the effort until two independent runs agree to `target` × `posterior_sd`, or a draw takes `most_batches`.

    `probability` is the mean probability of the patterns that are simulated.
    """
    pilot = np.unique(np.linspace(0, draws - 1, _PILOT_DRAWS).astype(np.int64))
    batches = float(_FEWEST_BATCHES)
    while True:
        per_unit = batches / max(probability, 1e-3)
        difference = simulate(pilot, per_unit, 1) - simulate(pilot, per_unit, 2)
        error = float((np.sqrt((difference**2).mean(axis=0) / 2) / posterior_sd).max())
        if not error > target or batches >= most_batches:
            return Effort(per_unit, error)
        batches = min(most_batches, batches * _OVERSHOOT * (error / target) ** 2)
